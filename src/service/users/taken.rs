//! An id or an address names one user. These checks run under the organization's lock, so no other write slips past.

use foldhash::{HashMap, HashSet};

use crate::model::names::{email_key, id_as_email};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::Caller;
use crate::service::change::Change;
use crate::store::Db;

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
    let caller = change.caller.clone();
    first_of(taken_names(change.db(), &caller, users).await?)
}

/// Otherwise a question about that id could be answered for one of `users`.
pub(super) async fn require_no_id_like_email(change: &mut Change, users: &[&User]) -> Result<()> {
    let org_id = change.caller.org().id.clone();
    first_of(emails_like_ids(change.db(), &org_id, users).await?)
}

fn first_of(clashes: Vec<(usize, Error)>) -> Result<()> {
    clashes.into_iter().next().map_or(Ok(()), |(_, error)| Err(error))
}

/// Every clash of these newcomers with a user or with each other, each with the newcomer's position.
pub(in crate::service) async fn taken_names(
    db: &mut Db,
    caller: &Caller,
    users: &[&User],
) -> Result<Vec<(usize, Error)>> {
    let (org_id, mut clashes) = (&caller.org().id, Vec::new());
    let emails: Vec<String> = users.iter().map(|user| email_key(&user.email)).collect();
    let keys: Vec<String> = users.iter().filter_map(|user| id_as_email(&user.id)).chain(emails.clone()).collect();
    let mut by_email = db.users_by_email_key(org_id, &keys).await?;
    for (position, (&user, key)) in users.iter().zip(emails).enumerate() {
        let holders = by_email.entry(key).or_default();
        match holders.iter().max_by_key(|holder| (holder.active, holder.email == user.email)) {
            Some(holder) => clashes.push((position, already_a_user(caller, holder))),
            None => holders.push(user.clone()),
        }
    }

    let new_ids: Vec<&str> = users.iter().map(|user| user.id.as_str()).collect();
    let taken = db.taken_user_ids(org_id, &new_ids).await?;
    let mut ids: HashSet<&str> = taken.iter().map(String::as_str).collect();
    for (position, id) in new_ids.into_iter().enumerate().filter(|(_, id)| !ids.insert(id)) {
        let message = format!("The id {} is taken. An id is never reused, even after deletion.", quoted(id));
        clashes.push((position, Error::Conflict(message)));
    }
    for (position, user) in users.iter().enumerate() {
        let holders = id_as_email(&user.id).and_then(|key| by_email.get(&key));
        if holders.into_iter().flatten().any(|holder| holder.id != user.id) {
            clashes.push((position, Error::Conflict(format!("The id {} is another user's email.", quoted(&user.id)))));
        }
    }
    clashes.extend(emails_like_ids(db, org_id, users).await?);
    Ok(clashes)
}

async fn emails_like_ids(db: &mut Db, org_id: &str, users: &[&User]) -> Result<Vec<(usize, Error)>> {
    let positions: HashMap<String, usize> = users.iter().map(|user| email_key(&user.email)).zip(0..).collect();
    let keys: Vec<String> = positions.keys().cloned().collect();
    let clash = |(key, id): (String, String)| {
        let position = *positions.get(&key).filter(|&&position| users[position].id != id)?;
        let message = format!("The email {} is, or was, another user's id.", users[position].email);
        Some((position, Error::Conflict(message)))
    };
    Ok(db.ids_like_emails(org_id, &keys).await?.into_iter().filter_map(clash).collect())
}
