//! An id or an address names one user. These checks run under the organization's lock, so no other write slips past.

use foldhash::{HashMap, HashSet};

use crate::model::names::{email_key, id_as_email};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::Caller;
use crate::service::change::Change;

pub(super) fn email_taken(holder: &User) -> Error {
    Error::Conflict(format!("There is already a user with the email {}.", holder.email))
}

fn already_a_user(caller: &Caller, user: &User) -> Error {
    if user.active || !caller.sees_user(user) {
        return email_taken(user);
    }
    let message = format!(
        "{} is already a user, but is deactivated. Reactivate them instead, and they have their old role again. \
         In the API, set active to true on the user.",
        user.email
    );
    Error::Deactivated { message, user_id: user.id.clone() }
}

/// For people who are about to become users.
pub(super) async fn require_free_names(change: &mut Change, users: &[&User]) -> Result<()> {
    let org_id = &change.caller.org().id.clone();
    let emails: Vec<String> = users.iter().map(|user| email_key(&user.email)).collect();
    let keys: Vec<String> = users.iter().filter_map(|user| id_as_email(&user.id)).chain(emails.clone()).collect();
    let mut by_email = change.db().users_by_email_key(org_id, &keys).await?;
    for (&user, key) in users.iter().zip(emails) {
        let holders = by_email.entry(key).or_default();
        if let Some(holder) = holders.iter().max_by_key(|holder| (holder.active, holder.email == user.email)) {
            return Err(already_a_user(&change.caller, holder));
        }
        holders.push(user.clone());
    }

    let new_ids: Vec<&str> = users.iter().map(|user| user.id.as_str()).collect();
    let taken = change.db().taken_user_ids(org_id, &new_ids).await?;
    let mut ids: HashSet<&str> = HashSet::default();
    if let Some(id) = taken.iter().map(String::as_str).chain(new_ids).find(|id| !ids.insert(id)) {
        let message = format!("The id {} is taken. An id is never reused, even after deletion.", quoted(id));
        return Err(Error::Conflict(message));
    }
    for user in users {
        let holders = id_as_email(&user.id).and_then(|key| by_email.get(&key));
        if holders.into_iter().flatten().any(|holder| holder.id != user.id) {
            return Err(Error::Conflict(format!("The id {} is another user's email.", quoted(&user.id))));
        }
    }
    require_no_id_like_email(change, users).await
}

/// Otherwise a question about that id could be answered for one of `users`.
pub(super) async fn require_no_id_like_email(change: &mut Change, users: &[&User]) -> Result<()> {
    let org_id = &change.caller.org().id.clone();
    let by_email: HashMap<String, &User> = users.iter().map(|&user| (email_key(&user.email), user)).collect();
    let keys: Vec<String> = by_email.keys().cloned().collect();
    for (key, id) in change.db().ids_like_emails(org_id, &keys).await? {
        if let Some(user) = by_email.get(&key).filter(|user| user.id != id) {
            return Err(Error::Conflict(format!("The email {} is, or was, another user's id.", user.email)));
        }
    }
    Ok(())
}
