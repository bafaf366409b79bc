//! Who may act on a person: their role, their account, their temporary grants and their links.

use std::sync::Arc;

use jiff::Timestamp;

use super::{about_one_of, introduced};
use crate::model::built_in::{
    ASSIGN_ROLE, CREATE_KEY, CREATE_TEMPORARY, DEACTIVATE_USER, DELETE_TEMPORARY, DELETE_USER, INVITE_USER,
    RESET_PASSWORD, SET_ATTRIBUTES, UPDATE_USER,
};
use crate::model::holding::distinct_roles;
use crate::model::rank::{ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::{Grant, Policy, Side};
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::{Invited, Move, Presence};
use crate::service::authority::held_access::{as_holder, within_budget};
use crate::service::authority::permission::ActionTarget;
use crate::store::Db;

const BY_LINK: &str = "The link would let you act as this user, who is";

impl Caller {
    pub(in crate::service) fn require_assignment(&self, user: &User, role: &Arc<Role>) -> Result<()> {
        self.require(ASSIGN_ROLE, ActionTarget::giving(&role.name, user))?;
        self.require_rank_to_give(user, role)?;
        self.require_rank_over_user(user)
    }

    /// Why the caller's permissions or rank keep them from giving `user` this role.
    pub fn refusal_to_assign(&self, user: &User, role: &Arc<Role>) -> Option<Error> {
        self.require_assignment(user, role).err()
    }

    /// The part of every assignment to `user` that can be told before the role is chosen. It reads no database.
    pub fn require_reassigning(&self, user: &User) -> Result<()> {
        self.require_rank_over_user(user)?;
        let may_give = |role: &Arc<Role>| self.may(ASSIGN_ROLE, ActionTarget::giving(&role.name, user));
        match self.definition().roles().iter().any(|role| role.key != user.role_key && may_give(role)) {
            true => Ok(()),
            false => {
                Err(Error::Forbidden(format!("Your role does not allow {ASSIGN_ROLE} for this user and another role.")))
            }
        }
    }

    pub(in crate::service) fn require_renaming(&self, user: &User) -> Result<()> {
        match self.is(user) {
            true => self.require(UPDATE_USER, ActionTarget::user(user)),
            false => self.require_on_user(UPDATE_USER, user),
        }
    }
}

pub fn require_assignments(caller: &Caller, moves: &[Move]) -> Result<()> {
    moves.iter().try_for_each(|(user, role)| {
        caller.require_assignment(user, role).map_err(|error| about_one_of(moves.len(), caller, user, error))
    })
}

pub fn require_invitation(caller: &Caller, invited: &Invited) -> Result<()> {
    let user = &invited.user;
    caller.require(INVITE_USER, ActionTarget::invitee(user))?;
    if !user.attributes.is_empty() {
        caller.require_at_all(SET_ATTRIBUTES)?;
        require_leaving_them_so(caller, user, &Vec::from_iter(user.attributes.keys().map(String::as_str)))?;
    }
    caller.require_rank_to_give(user, caller.definition().keyed(&user.role_key)?)?;
    if invited.user.has_holdings() {
        return Err(Error::internal("an invitation with extra roles or groups"));
    }
    if invited.has_chosen_id {
        // An application may already keep records under that id.
        require_all_of(caller, &invited.user, Vec::new(), BY_LINK)?;
    }
    Ok(())
}

/// Nobody moves a person out of their own reach, or invites one there.
pub fn require_leaving_them_so(caller: &Caller, after: &User, names: &[&str]) -> Result<()> {
    let require = |name: &&str| caller.require(SET_ATTRIBUTES, ActionTarget::attribute(name, after));
    names
        .iter()
        .try_for_each(require)
        .map_err(|error| introduced("With these values the user would not be yours to change.", error))
}

pub fn require_account_edit(caller: &Caller, before: &User, after: Option<&User>) -> Result<()> {
    let Some(after) = after else { return caller.require_on_user(DELETE_USER, before) };
    let is_switched = before.active != after.active;
    if is_switched {
        caller.require_on_user(DEACTIVATE_USER, before)?;
    }
    let is_renamed = (&before.first_name, &before.last_name) != (&after.first_name, &after.last_name);
    if is_renamed || !is_switched { caller.require_renaming(before) } else { Ok(()) }
}

pub fn require_temporary_grant(caller: &Caller, user: &User, temporary: &Presence<TemporaryGrant>) -> Result<()> {
    let (permission, given) = match temporary {
        Presence::Added(temporary) => (CREATE_TEMPORARY, Some(&temporary.grant)),
        Presence::Removed(_) => (DELETE_TEMPORARY, None),
    };
    caller.require(permission, ActionTarget::person(user))?;
    caller.require_rank_over_user(user)?;
    given.map_or(Ok(()), |grant| require_cover(caller, user, grant))
}

/// Equal is enough here: the grant must be covered, not outranked.
pub fn require_cover(caller: &Caller, user: &User, grant: &Grant) -> Result<()> {
    let alone = Policy::new(Vec::from_iter(grant.bound(&user.attributes)));
    for held in caller.held() {
        if let Rank::FallsShort(example) = held.rank_over(caller.comparison_context(), &alone)? {
            let message =
                format!("Your role does not cover this grant: it allows {}, and yours does not.", example.text);
            return Err(Error::NotOutranked { message, witness: Some(Box::new(example.witness)) });
        }
    }
    Ok(())
}

/// Whoever holds a link can become its user, so the issuer must already be allowed all that this very user is.
pub async fn require_password_link(db: &mut Db, now: Timestamp, caller: &Caller, user: &User) -> Result<()> {
    caller.require_on_user(RESET_PASSWORD, user)?;
    require_all_of(caller, user, db.live_grants_of(user, now).await?, BY_LINK)
}

/// Taking away what guards an account has a password link's conditions.
pub async fn require_opening_account(db: &mut Db, now: Timestamp, caller: &Caller, user: &User) -> Result<()> {
    caller.require_on_user(RESET_PASSWORD, user)?;
    require_all_of(caller, user, db.live_grants_of(user, now).await?, "This would open the account of a user who is")
}

/// A link works only while its issuer could issue it again, permissions aside.
pub async fn require_standing_behind_link(db: &mut Db, issuer: &Caller, user: &User, takes_over: bool) -> Result<()> {
    let issuer = issuer.0.lasting.as_ref().unwrap_or(issuer);
    issuer.require_rank_over_user(user)?;
    match takes_over {
        true => require_all_of(issuer, user, db.live_grants_of(user, issuer.now()).await?, BY_LINK),
        false => Ok(()),
    }
}

pub async fn require_service_key(db: &mut Db, now: Timestamp, caller: &Caller, account: &User) -> Result<()> {
    caller.require_on_user(CREATE_KEY, account)?;
    let opening = "The key would let you act as this service account, which is";
    require_all_of(caller, account, db.live_grants_of(account, now).await?, opening)
}

/// The email is what the user signs in with, and what `{self_user_email}` stands for in their grants.
pub async fn require_email_change(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    before: &User,
    after: &User,
) -> Result<()> {
    caller.require_on_user(UPDATE_USER, before)?;
    require_all_of(caller, after, db.live_grants_of(before, now).await?, "With that email this user would be")
}

/// Each of the user's roles is taken alone, the primary one with the temporary grants. `opening` starts the refusal,
/// which goes on with "allowed".
fn require_all_of(issuer: &Caller, user: &User, mut temporary: Vec<TemporaryGrant>, opening: &str) -> Result<()> {
    let holder = as_holder(issuer.org(), user);
    for role in distinct_roles(&issuer.definition().held_by(user, issuer.now())?) {
        let grants = role.policy().grants().iter().cloned().chain(temporary.drain(..).map(|each| each.grant));
        let theirs = Side { policy: &Policy::new(grants.collect()).bound(&user.attributes), holder: Some(&holder) };
        for held in issuer.held() {
            let search = |context: ComparisonContext| context.find_uncovered(theirs, held.side());
            let Some(example) = within_budget(issuer.comparison_context(), search)? else { continue };
            let example = issuer.sees_role(&role).then_some(example);
            let more = example.as_ref().map_or("something", |example| &example.text);
            let message = format!("{opening} allowed {more}, and you are not.");
            return Err(Error::NotOutranked { message, witness: example.map(|example| Box::new(example.witness)) });
        }
    }
    Ok(())
}
