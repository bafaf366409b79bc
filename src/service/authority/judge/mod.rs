//! The one judge. Only it makes a [`Permit`], and only what a permit holds is ever written.

mod attributes;
mod denies;
mod each;
mod governance;
mod groups;
mod guardrails;
mod holdings;
mod lasting;
mod managed;
mod owners;
mod people;
mod provisioners;
mod resources;
mod roles;
mod sign_in;

use std::ops::Range;

pub use each::refused_users;
use foldhash::HashMap;
pub use guardrails::{Cleared, Passage, clear_as_a_whole, offences};
use jiff::Timestamp;
pub use lasting::own_accounts;
pub use managed::{manages_group, manages_person};
pub use owners::require_an_owner_after;
pub use people::require_standing_behind_link;

use super::caller::Caller;
use super::edit::{Edit, Governance, Presence, SignInEdit};
use super::permission::ActionTarget;
use crate::model::built_in::{CREATE_KEY, DELETE_KEY, MODIFY_ORG};
use crate::model::org::Org;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::Grant;
use crate::service::run_blocking;
use crate::store::Db;

/// On whose say a change is made.
#[derive(Clone, Copy)]
pub enum Authority<'a> {
    Role(&'a Caller),
    /// The same for one of several edits, whose outcome together is known to break no guardrail.
    RoleCleared(&'a Caller, &'a Cleared),
    /// Someone who has just shown that the account is theirs, with its password, a link or single sign-on.
    AccountHolder(&'a User),
    /// One of the operator's people, read under the operator's lock, in the organization that they are creating.
    Founder(&'a Caller),
    /// The command line, the set-up page, "forgot my password" and the schedule of reviews, which answer to no role.
    Installation,
}

/// An edit that has been judged, and may be written.
pub struct Permit<'a> {
    edit: Edit<'a>,
    /// The organization and revision that the verdict rests on, if a role was judged.
    basis: Option<(String, i64)>,
}

impl<'a> Permit<'a> {
    /// The edit, unless `org` is not the one that it was judged in, or has changed since.
    pub fn edit_for(&self, org: &Org) -> Result<&Edit<'a>> {
        match &self.basis {
            Some((id, revision)) if *id != org.id || *revision != org.revision => {
                Err(Error::internal("a permit for another organization or revision"))
            }
            _ => Ok(&self.edit),
        }
    }

    /// A permit for many users as several, each with the positions of the at most `size` users that it is for.
    pub fn in_strides(&self, size: usize) -> Vec<(Self, Range<usize>)> {
        let strides = |count: usize| (0..count).step_by(size).map(move |start| start..count.min(start + size));
        let part = |edit, rows| (Self { edit, basis: self.basis.clone() }, rows);
        match self.edit {
            Edit::Assignments(moves) => {
                strides(moves.len()).map(|rows| part(Edit::Assignments(&moves[rows.clone()]), rows)).collect()
            }
            Edit::Holdings(changes) => {
                strides(changes.len()).map(|rows| part(Edit::Holdings(&changes[rows.clone()]), rows)).collect()
            }
            Edit::Attributes(changes) => {
                strides(changes.len()).map(|rows| part(Edit::Attributes(&changes[rows.clone()]), rows)).collect()
            }
            Edit::Invitations(invited) => {
                strides(invited.len()).map(|rows| part(Edit::Invitations(&invited[rows.clone()]), rows)).collect()
            }
            _ => vec![part(self.edit.clone(), 0..1)],
        }
    }
}

/// Decides whether `authority` may make `edit`. `db` shows the organization as it is before the edit.
pub async fn judge<'a>(db: &mut Db, now: Timestamp, authority: Authority<'_>, edit: Edit<'a>) -> Result<Permit<'a>> {
    let caller = match (authority, &edit) {
        (Authority::Role(caller) | Authority::RoleCleared(caller, _), _) => caller,
        (Authority::Installation, Edit::Governance(Governance::OpenReview(..) | Governance::Review(_))) => {
            return Ok(Permit { edit, basis: None });
        }
        (Authority::AccountHolder(holder), Edit::Password { user, .. }) if holder.reference() == user.reference() => {
            return Ok(Permit { edit, basis: None });
        }
        (Authority::AccountHolder(holder), Edit::SignIn(own)) => {
            return sign_in::require_own_edit(holder, *own).map(|()| Permit { edit, basis: None });
        }
        (Authority::Installation, Edit::SignIn(SignInEdit::ResetFactors(_))) => {
            return Ok(Permit { edit, basis: None });
        }
        (
            Authority::Installation,
            Edit::Founding { .. } | Edit::MailedLink(_) | Edit::PasswordLink(..) | Edit::Password { .. },
        ) => {
            return Ok(Permit { edit, basis: None });
        }
        (Authority::Founder(caller), Edit::Founding { .. } | Edit::PasswordLink(..)) => {
            return caller.require_founding().map(|()| Permit { edit, basis: None });
        }
        _ => return Err(unthinkable()),
    };

    match caller.provisioner() {
        Some(by) => provisioners::require_within_limits(db, now, caller, by, &edit).await?,
        None => {
            require_rights(db, now, caller, &edit).await?;
            managed::require_unmanaged(db, now, caller, &edit).await?;
        }
    }
    if let Some(lasting) = &caller.0.lasting
        && lasting::would_outlast_roles(db, now, caller, &edit).await?
    {
        require_rights(db, now, lasting, &edit).await.map_err(lasting::explained)?;
    }
    owners::require_owners_to_be_people(caller, &edit, now)?;
    require_an_owner_after(db, caller, &edit).await?;
    if !matches!(authority, Authority::RoleCleared(_, cleared) if cleared.is_for(caller)) {
        guardrails::require_kept(db, now, caller, &edit).await?;
    }

    let org = caller.org();
    Ok(Permit { edit, basis: Some((org.id.clone(), org.revision)) })
}

async fn require_rights(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Edit<'_>) -> Result<()> {
    // The permission, and rank over all that the edit touches.
    match edit {
        Edit::Definition(redefinition) => run_blocking(|| {
            roles::require_redefinition(caller, redefinition)?;
            redefinition
                .groups
                .iter()
                .try_for_each(|change| groups::require_change(caller, change, &redefinition.after))
        })?,
        Edit::Renaming(renaming) => caller.require_new_name(renaming.subject(), renaming.name())?,
        Edit::Assignments(moves) => people::require_assignments(caller, moves)?,
        Edit::Holdings(changes) => holdings::require_changes(caller, changes, now)?,
        Edit::Attributes(changes) => attributes::require_changes(db, now, caller, changes).await?,
        Edit::Invitations(invited) => invited.iter().try_for_each(|each| people::require_invitation(caller, each))?,
        Edit::Account { before, after } => people::require_account_edit(caller, before, *after)?,
        Edit::Email { before, after } => people::require_email_change(db, now, caller, before, after).await?,
        Edit::TemporaryGrant(user, grant) => people::require_temporary_grant(caller, user, grant)?,
        Edit::PasswordLink(user, _) => people::require_password_link(db, now, caller, user).await?,
        Edit::ServiceKey(account, Presence::Added(_)) => people::require_service_key(db, now, caller, account).await?,
        Edit::ServiceKey(account, Presence::Removed(_)) => caller.require_on_user(DELETE_KEY, account)?,
        Edit::Key(Presence::Added(key)) => {
            caller.require_on_role(CREATE_KEY, caller.definition().keyed(&key.role_key)?)?
        }
        Edit::Key(Presence::Removed(key)) => {
            caller.require_on_role(DELETE_KEY, caller.definition().keyed(&key.role_key)?)?
        }
        Edit::SetUp(_) => caller.require_owner()?,
        Edit::Governance(edit) => governance::require_edit(db, now, caller, *edit).await?,
        Edit::SignIn(edit) => sign_in::require_edit(db, now, caller, *edit).await?,
        Edit::Resources(Presence::Added(resources) | Presence::Removed(resources)) => {
            resources::require_writing(caller, resources)?;
        }
        Edit::OrgName(_) | Edit::SubjectTypes(_) => caller.require(MODIFY_ORG, ActionTarget::ORG)?,
        Edit::Password { .. } | Edit::MailedLink(_) | Edit::Founding { .. } => return Err(unthinkable()),
    }
    // What must hold for the people whom it reaches, whatever kind of edit it is.
    denies::require_rights_over_denies(db, now, caller, edit).await
}

fn unthinkable() -> Error {
    Error::internal("an edit that its authority can never make")
}

/// Puts `opening` before a refusal for lack of permission or rank.
fn introduced(opening: &str, error: Error) -> Error {
    match error {
        Error::Forbidden(message) => Error::Forbidden(format!("{opening} {message}")),
        Error::NotOutranked { message, witness } => {
            Error::NotOutranked { message: format!("{opening} {message}"), witness }
        }
        other => other,
    }
}

/// A refusal says which of `count` users it is about.
fn about_one_of(count: usize, caller: &Caller, user: &User, error: Error) -> Error {
    match count > 1 && caller.sees_user(user) {
        true => introduced(&format!("Nobody was changed, because of {}.", user.label()), error),
        false => error,
    }
}

/// By user id. Without `user_ids`, everyone's.
async fn live_grants(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    user_ids: Vec<String>,
) -> Result<HashMap<String, Vec<Grant>>> {
    let by_user = db.live_grants_by_user(&caller.org().id, user_ids, now).await?.into_iter();
    Ok(by_user.map(|(id, all)| (id, all.into_iter().map(|each| each.grant).collect())).collect())
}
