//! An owner is a person, by their primary role, and one remains.

use foldhash::HashSet;
use jiff::Timestamp;

use crate::model::built_in::OWNER_ROLE;
use crate::model::holding::Holdable;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery, UserState};
use crate::model::{Error, Result, Window};
use crate::policy::Filter;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::Edit;
use crate::store::Db;

pub fn require_owners_to_be_people(caller: &Caller, edit: &Edit<'_>, now: Timestamp) -> Result<()> {
    let owner_key = &caller.definition().named(OWNER_ROLE)?.key;
    let only_primary = "The owners' role can only be someone's primary role.";
    let never_owner = "A service account cannot be an owner.";
    let (is_wrong, field, message) = match edit {
        Edit::Definition(redefinition) => {
            let mut groups = redefinition.groups.iter().flat_map(|change| &change.after);
            (groups.any(|group| group.role_keys.contains(owner_key)), "role_names", only_primary)
        }
        Edit::Holdings(changes) => {
            let role = Holdable::Role(caller.definition().keyed(owner_key)?.clone());
            (changes.iter().any(|change| change.after.holding(&role, now).is_some()), "role_name", only_primary)
        }
        Edit::Assignments(moves) => {
            (moves.iter().any(|(user, role)| user.is_service_account() && role.is_owner()), "role_name", never_owner)
        }
        Edit::Invitations(invited) => {
            let mut users = invited.iter().map(|each| &each.user);
            (users.any(|user| user.is_service_account() && user.role_key == *owner_key), "role_name", never_owner)
        }
        _ => return Ok(()),
    };
    if is_wrong { Err(Error::invalid(field, message)) } else { Ok(()) }
}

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
    let before = db.users(&caller.org().id, &query, &Filter::Always, caller.now(), Window::ALL).await?.items;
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
