//! An owner remains.

use foldhash::HashSet;

use crate::model::built_in::OWNER_ROLE;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery, UserState};
use crate::model::{Error, Result, Window};
use crate::policy::Filter;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::Edit;
use crate::store::Db;

/// Each user whose role the edit takes, with their next one, or `None` if they are deactivated or deleted.
fn outcomes<'a>(edit: &Edit<'a>) -> Vec<(&'a User, Option<&'a Role>)> {
    match *edit {
        Edit::Assignments(moves) => moves.iter().map(|(user, role)| (user, Some(role.as_ref()))).collect(),
        Edit::Account { before, after } if after.is_none_or(|after| !after.active) => vec![(before, None)],
        _ => Vec::new(),
    }
}

/// Refuses to leave the organization without an active owner, or without one who can sign in.
pub async fn require_an_owner_after(db: &mut Db, caller: &Caller, edit: &Edit<'_>) -> Result<()> {
    let outcomes = outcomes(edit);
    let owner_key = &caller.definition().named(OWNER_ROLE)?.key;
    let active = || outcomes.iter().filter(|(user, _)| user.active);
    let leaving: HashSet<&str> =
        active().filter(|(user, _)| user.role_key == *owner_key).map(|(user, _)| &*user.id).collect();
    if leaving.is_empty() {
        return Ok(());
    }
    let query = UserQuery { role_key: Some(owner_key.clone()), state: Some(UserState::Active), ..UserQuery::default() };
    let before = db.users(&caller.org().id, &query, &Filter::Always, Window::ALL).await?.items;
    let arriving = active().filter(|(_, role)| role.is_some_and(Role::is_owner)).map(|(user, _)| *user);
    let after: Vec<&User> = before.iter().filter(|owner| !leaving.contains(&*owner.id)).chain(arriving).collect();
    let last = if after.is_empty() {
        "active owner"
    } else if before.iter().any(|owner| owner.has_password) && !after.iter().any(|owner| owner.has_password) {
        "owner who has set a password"
    } else {
        return Ok(());
    };
    Err(Error::Conflict(format!("This would remove the organization's last {last}. Appoint another owner first.")))
}
