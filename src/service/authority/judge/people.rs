//! Who may act on a person: their role, their account, their temporary grants and their links.

use std::sync::Arc;

use jiff::Timestamp;

use crate::model::built_in::{
    ASSIGN_ROLE, CREATE_TEMPORARY, DEACTIVATE_USER, DELETE_TEMPORARY, DELETE_USER, INVITE_USER, RESET_PASSWORD,
    UPDATE_USER,
};
use crate::model::rank::Rank;
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::{Grant, Policy, Side};
use crate::service::authority::caller::{ActionTarget, Caller};
use crate::service::authority::edit::{Invited, Move, Presence};
use crate::service::authority::held_role::within_budget;
use crate::service::authority::user_access::UserAccess;
use crate::store::Db;

impl Caller {
    pub(in crate::service) fn require_assignment(&self, user: &User, role: &Arc<Role>) -> Result<()> {
        self.require(ASSIGN_ROLE, ActionTarget::giving(&role.name, user))?;
        self.require_rank_over_role(role)?;
        self.require_rank_over_user(user)
    }

    /// Why the caller's permissions or rank keep them from giving `user` this role.
    pub fn refusal_to_assign(&self, user: &User, role: &Arc<Role>) -> Option<Error> {
        self.require_assignment(user, role).err()
    }

    pub(in crate::service) fn require_renaming(&self, user: &User) -> Result<()> {
        match self.is(user) {
            true => self.require(UPDATE_USER, ActionTarget::user(user)),
            false => self.require_on_user(UPDATE_USER, user),
        }
    }
}

/// A refusal says which of many users it is about.
pub fn require_assignments(caller: &Caller, moves: &[Move]) -> Result<()> {
    moves.iter().try_for_each(|(user, role)| {
        let naming = |message: String| match moves.len() > 1 && caller.sees_user(user) {
            true => format!("Nobody was changed, because of {}. {message}", user.email),
            false => message,
        };
        caller.require_assignment(user, role).map_err(|error| match error {
            Error::Forbidden(message) => Error::Forbidden(naming(message)),
            Error::NotOutranked { message, witness } => Error::NotOutranked { message: naming(message), witness },
            other => other,
        })
    })
}

pub fn require_invitation(caller: &Caller, invited: &Invited) -> Result<()> {
    caller.require_on_role(INVITE_USER, caller.definition().keyed(&invited.user.role_key)?)?;
    if invited.has_chosen_id {
        // An application may already keep records under that id.
        require_takeover(caller, &UserAccess::new(caller.org_snapshot(), invited.user.clone(), Vec::new())?)?;
    }
    Ok(())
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
    caller.require(permission, ActionTarget::user_id(&user.id))?;
    caller.require_rank_over_user(user)?;
    given.map_or(Ok(()), |grant| require_cover(caller, grant))
}

/// Equal is enough here: the grant must be covered, not outranked.
fn require_cover(caller: &Caller, grant: &Grant) -> Result<()> {
    let alone = Policy::new(vec![grant.clone()]);
    for held in caller.held_roles() {
        if let Rank::FallsShort(example) = held.rank_over(caller.comparison_context(), &alone)? {
            let message =
                format!("Your role does not cover this grant: it allows {}, and yours does not.", example.text);
            return Err(Error::NotOutranked { message, witness: Some(Box::new(example.witness)) });
        }
    }
    Ok(())
}

pub async fn require_password_link(db: &mut Db, now: Timestamp, caller: &Caller, user: &User) -> Result<()> {
    caller.require_on_user(RESET_PASSWORD, user)?;
    let temporary = db.live_grants_of(user, now).await?;
    require_takeover(caller, &UserAccess::new(caller.org_snapshot(), user.clone(), temporary)?)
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
    let access = UserAccess::new(caller.org_snapshot(), after.clone(), db.live_grants_of(before, now).await?)?;
    require_all_of(caller, &access, "With that email this user would be")
}

/// Whoever holds a link can become its user, so the issuer must already be allowed all that this very user is.
pub fn require_takeover(issuer: &Caller, access: &UserAccess) -> Result<()> {
    require_all_of(issuer, access, "The link would let you act as this user, who is")
}

/// `opening` starts the refusal, which goes on with "allowed".
fn require_all_of(issuer: &Caller, access: &UserAccess, opening: &str) -> Result<()> {
    let user = Side { policy: &access.held_role.policy, holder: Some(&access.held_role.holder) };
    for held in issuer.held_roles() {
        let own = Side { policy: held.role.policy(), holder: Some(&held.holder) };
        let Some(example) = within_budget(issuer.comparison_context(), |context| context.find_uncovered(user, own))?
        else {
            continue;
        };
        let example = issuer.sees_role(access.role()).then_some(example);
        let more = example.as_ref().map_or("something", |example| &example.text);
        let message = format!("{opening} allowed {more}, and you are not.");
        return Err(Error::NotOutranked { message, witness: example.map(|example| Box::new(example.witness)) });
    }
    Ok(())
}
