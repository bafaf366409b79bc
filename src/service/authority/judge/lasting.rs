//! An hour's rank cannot be made to last: what the caller could keep is judged without the Allows of roles that end.

use std::sync::Arc;

use jiff::Timestamp;

use super::introduced;
use crate::model::holding::HeldRole;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::{Edit, Presence, SignInEdit};
use crate::store::Db;

/// Whether the edit gives a way into an account, writes resources, or changes the access of an account that the caller can act as.
pub async fn would_outlast_roles(db: &mut Db, now: Timestamp, caller: &Caller, edit: &Edit<'_>) -> Result<bool> {
    match edit {
        Edit::Key(Presence::Added(_)) | Edit::ServiceKey(_, Presence::Added(_)) | Edit::PasswordLink(..) => Ok(true),
        Edit::SignIn(SignInEdit::ResetFactors(_) | SignInEdit::Unlink(_)) => Ok(true),
        // A forgotten password or single sign-on opens the account to whoever has the address.
        Edit::Email { .. } => Ok(true),
        // New attributes could bring a record within what the caller's lasting roles reach.
        Edit::Resources(_) => Ok(true),
        Edit::Invitations(invited) => Ok(invited.iter().any(|each| each.link.is_some())),
        _ => Ok(own_accounts(db, now, caller).await?.iter().any(|own| reaches(edit, own, caller, now))),
    }
}

pub fn explained(error: Error) -> Error {
    introduced("This would outlast your roles that end, so what they allow does not count here.", error)
}

/// The caller's own, and each service account with a live key that the caller made.
pub async fn own_accounts(db: &mut Db, now: Timestamp, caller: &Caller) -> Result<Vec<User>> {
    let (me, org_id) = (&caller.me()?.user, &caller.org().id);
    let mut accounts = Vec::from_iter((me.org_id == *org_id).then(|| me.clone()));
    for key in db.service_keys(org_id, &[], now).await? {
        if key.creator == me.reference() {
            accounts.extend(db.user(org_id, &key.account.user_id).await?);
        }
    }
    Ok(accounts)
}

fn reaches(edit: &Edit<'_>, own: &User, caller: &Caller, now: Timestamp) -> bool {
    match edit {
        Edit::Definition(redefinition) => {
            let [before, after] = [caller.definition(), &redefinition.after].map(|each| each.still_held_by(own, now));
            let is_unchanged = |(old, new): (&HeldRole, &HeldRole)| {
                old.is_same_as(new) && old.max_duration == new.max_duration && Arc::ptr_eq(&old.role, &new.role)
            };
            before.len() != after.len() || !before.iter().zip(&after).all(is_unchanged)
        }
        Edit::Assignments(moves) => moves.iter().any(|(user, _)| user.id == own.id),
        Edit::Holdings(changes) => changes.iter().any(|change| change.before.id == own.id),
        Edit::Attributes(changes) => changes.iter().any(|change| change.before.id == own.id),
        Edit::TemporaryGrant(user, Presence::Added(_)) => user.id == own.id,
        Edit::Account { before, after: Some(after) } => before.id == own.id && after.active && !before.active,
        Edit::Account { .. }
        | Edit::Renaming(_)
        | Edit::Invitations(_)
        | Edit::Email { .. }
        | Edit::TemporaryGrant(..)
        | Edit::Key(_)
        | Edit::ServiceKey(..)
        | Edit::PasswordLink(..)
        | Edit::Password { .. }
        | Edit::MailedLink(_)
        | Edit::SetUp(_)
        | Edit::SignIn(_)
        | Edit::Governance(_)
        | Edit::Resources(_)
        | Edit::OrgName(_)
        | Edit::SubjectTypes(_)
        | Edit::Founding { .. } => false,
    }
}
