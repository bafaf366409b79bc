//! Finding, editing, deactivating and deleting users.

pub mod attributes;
pub(super) mod email;
pub mod invite;
pub(super) mod taken;

use std::sync::Arc;

use super::authority::Edit;
use super::change::Change;
use super::not_found::no_such_user;
use super::{ActionTarget, Caller, Service, UserAccess};
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::{DEACTIVATE_USER, GET_USER};
use crate::model::error::Faults;
use crate::model::paging::{Continued, PageRequest};
use crate::model::user::{User, UserQuery};
use crate::model::words::quoted;
use crate::model::{Error, Page, Result, Window, names, user_attribute};
use crate::policy::Filter;

/// What is `None` stays as it is.
#[derive(Clone, Debug, Default)]
pub struct UserEdit {
    pub first_name: Option<String>,
    pub last_name: Option<String>,
    pub active: Option<bool>,
    /// The revision that the caller last saw.
    pub if_revision: Option<i64>,
}

/// Some people have only one name, so either half may be empty.
pub(super) fn person_name(text: &str) -> names::Checked {
    if text.trim().is_empty() { Ok(String::new()) } else { names::line(text) }
}

impl Service {
    /// Only those that the caller may see. The database does the filtering.
    pub async fn users(&self, caller: &Caller, query: &UserQuery, window: Window) -> Result<Page<User>> {
        self.store.reader().users(&caller.org().id, query, &caller.visible_users(), self.now(), window).await
    }

    /// As [`Self::users`], for reading a list to its end while it changes.
    pub async fn page_of_users(
        &self,
        caller: &Caller,
        query: UserQuery,
        request: PageRequest,
    ) -> Result<Continued<User>> {
        self.filtered_page_of_users(caller, query, &caller.visible_users(), request).await
    }

    pub(super) async fn filtered_page_of_users(
        &self,
        caller: &Caller,
        query: UserQuery,
        filter: &Filter,
        request: PageRequest,
    ) -> Result<Continued<User>> {
        let start = self.resume(caller, &format!("users {:?}", query.sort), request).await?;
        let query = UserQuery { after: start.after.clone(), ..query };
        let page = match self.searched_in_memory(caller, &query, filter, start.window).await? {
            Some(page) => page,
            None => self.store.reader().users(&caller.org().id, &query, filter, self.now(), start.window).await?,
        };
        self.continued(start, page, |user| query.position_of(user)).await
    }

    pub async fn user(&self, caller: &Caller, id_or_email: &str) -> Result<Arc<UserAccess>> {
        caller.require_reach()?;
        let access = self.user_access(caller, id_or_email).await?.ok_or_else(|| no_such_user(id_or_email))?;
        caller.require(GET_USER, ActionTarget::user(&access.user)).map(|()| access)
    }

    pub async fn update_user(&self, caller: &Caller, id: &str, edit: &UserEdit) -> Result<()> {
        let mut faults = Faults::default();
        let first_name = edit.first_name.as_deref().map(|name| faults.check("first_name", person_name(name)));
        let last_name = edit.last_name.as_deref().map(|name| faults.check("last_name", person_name(name)));
        faults.finish()?;
        let mut change = self.begin(caller, kind::UPDATE_USER, Target::user_id(id)).await?;
        let caller = change.caller.clone();
        let result = async {
            let before = change.user(id).await?;
            // Asking for what is already so takes the same rights as changing it.
            if edit.active.is_some() {
                caller.require_on_user(DEACTIVATE_USER, &before)?;
            }
            if edit.active.is_none() || first_name.is_some() || last_name.is_some() {
                caller.require_renaming(&before)?;
            }
            require_revision(&before, edit.if_revision)?;
            let mut after = before.clone();
            after.first_name = first_name.unwrap_or(after.first_name);
            after.last_name = last_name.unwrap_or(after.last_name);
            after.active = edit.active.unwrap_or(after.active);
            if after.is_service_account() && after.first_name.is_empty() {
                return Err(Error::invalid("first_name", "A service account needs a name."));
            }
            update_account(&mut change, &before, after).await.map(drop)
        }
        .await;
        change.finish(result).await
    }

    pub async fn delete_user(&self, caller: &Caller, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_USER, Target::user_id(id)).await?;
        let result = async {
            let user = change.user(id).await?;
            delete_account(&mut change, &user).await
        }
        .await;
        change.finish(result).await
    }

    /// The API keys that would stop if this user were deactivated or deleted.
    pub async fn keys_stopped_by_leaving(&self, caller: &Caller, user: &User) -> Result<Vec<String>> {
        self.keys_stopped(caller, caller.org_snapshot(), &|creator| creator.active &= creator.id != user.id).await
    }
}

/// Judges and writes a new name or state, unless it is already so. Gives the user as they then are.
pub(super) async fn update_account(change: &mut Change, before: &User, mut after: User) -> Result<User> {
    if after == *before {
        return Ok(after);
    }
    after.revision += 1;
    if before.active && !after.active {
        // Reactivating must not bring old logins, tokens or links back.
        (after.login_epoch, after.token_epoch) = (after.login_epoch + 1, after.token_epoch + 1);
    }
    change.make(Edit::Account { before, after: Some(&after) }).await?;
    let verb = match (before.active, after.active) {
        (true, false) => "Deactivated",
        (false, true) => "Reactivated",
        _ => "Renamed",
    };
    let event = Event::new(kind::UPDATE_USER, Target::user(&after), format!("{verb} {}.", after.label()));
    change.record(event.between(in_words(before), in_words(&after)));
    Ok(after)
}

/// Judges and writes.
pub(super) async fn delete_account(change: &mut Change, user: &User) -> Result<()> {
    change.make(Edit::Account { before: user, after: None }).await?;
    let event = Event::new(kind::DELETE_USER, Target::user(user), format!("Deleted {}.", user.label()));
    change.record(event.between(in_words(user), ""));
    Ok(())
}

pub(super) fn in_words(user: &User) -> String {
    let account =
        format!("{}, {}, {}", user.display_name(), user.role_name, if user.active { "active" } else { "deactivated" });
    let names: Vec<&str> = user.attributes.keys().map(String::as_str).collect();
    [vec![account], user_attribute::in_words(&user.attributes, &names)].concat().join("\n")
}

pub(super) fn require_revision(user: &User, seen: Option<i64>) -> Result<()> {
    if seen.is_none_or(|seen| seen == user.revision) {
        return Ok(());
    }
    let (who, role) = (user.display_name(), quoted(&user.role_name));
    Err(Error::Stale(format!(
        "Someone else changed {who} after this page was loaded; their role is now {role}. Nothing was changed."
    )))
}
