//! The one judge. Only it makes a [`Permit`], and only what a permit holds is ever written.

mod lifting;
mod owners;
mod people;
mod roles;

use jiff::Timestamp;
pub use lifting::refused_moves;
pub use owners::require_an_owner_after;
pub use people::require_takeover;

use super::caller::{ActionTarget, Caller};
use super::edit::{Edit, Move, Presence};
use crate::model::built_in::{CREATE_KEY, DELETE_KEY, MODIFY_ORG};
use crate::model::org::Org;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::service::run_blocking;
use crate::store::Db;

/// On whose say a change is made.
#[derive(Clone, Copy)]
pub enum Authority<'a> {
    Role(&'a Caller),
    /// Someone who has just shown that the account is theirs, with its password or a link.
    AccountHolder(&'a User),
    /// The command line and the set-up page, which answer to no role.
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

    /// A permit for many assignments as several, each for at most `size` of them.
    pub fn in_strides(&self, size: usize) -> Vec<(Self, &'a [Move])> {
        let Edit::Assignments(moves) = self.edit else { return Vec::new() };
        let part = |stride| (Self { edit: Edit::Assignments(stride), basis: self.basis.clone() }, stride);
        moves.chunks(size).map(part).collect()
    }
}

/// Decides whether `authority` may make `edit`. `db` shows the organization as it is before the edit.
pub async fn judge<'a>(db: &mut Db, now: Timestamp, authority: Authority<'_>, edit: Edit<'a>) -> Result<Permit<'a>> {
    let unthinkable = || Error::internal("an edit that its authority can never make");
    let caller = match (authority, &edit) {
        (Authority::Role(caller), _) => caller,
        (Authority::AccountHolder(holder), Edit::Password { user, .. }) if holder.reference() == user.reference() => {
            return Ok(Permit { edit, basis: None });
        }
        (Authority::Installation, Edit::Founding { .. } | Edit::PasswordLink(..) | Edit::Password { .. }) => {
            return Ok(Permit { edit, basis: None });
        }
        _ => return Err(unthinkable()),
    };

    // The permission, and rank over all that the edit touches.
    match &edit {
        Edit::Definition(redefinition) => run_blocking(|| roles::require_redefinition(caller, redefinition))?,
        Edit::Assignments(moves) => people::require_assignments(caller, moves)?,
        Edit::Invitations(invited) => invited.iter().try_for_each(|each| people::require_invitation(caller, each))?,
        Edit::Account { before, after } => people::require_account_edit(caller, before, *after)?,
        Edit::Email { before, after } => people::require_email_change(db, now, caller, before, after).await?,
        Edit::TemporaryGrant(user, grant) => people::require_temporary_grant(caller, user, grant)?,
        Edit::PasswordLink(user, _) => people::require_password_link(db, now, caller, user).await?,
        Edit::Key(Presence::Added(key)) => {
            caller.require_on_role(CREATE_KEY, caller.definition().keyed(&key.role_key)?)?
        }
        Edit::Key(Presence::Removed(key)) => {
            caller.require_on_role(DELETE_KEY, caller.definition().keyed(&key.role_key)?)?
        }
        Edit::OrgName(_) | Edit::SubjectTypes(_) => caller.require(MODIFY_ORG, ActionTarget::ORG)?,
        Edit::Password { .. } | Edit::Founding { .. } => return Err(unthinkable()),
    }
    // What must hold for the people whom it reaches, whatever kind of edit it is.
    lifting::require_cover_of_lifted(db, now, caller, &edit).await?;
    require_an_owner_after(db, caller, &edit).await?;

    let org = caller.org();
    Ok(Permit { edit, basis: Some((org.id.clone(), org.revision)) })
}
