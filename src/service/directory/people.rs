//! SCIM's Users. The directory sees every person, and no service account.

use std::collections::BTreeSet;

use serde_json::Value;

use super::mappings::mapped;
use super::{Directory, Found, as_taken};
use crate::auth::Credential;
use crate::model::audit::{Event, Target, kind};
use crate::model::directory::{DirectoryEntry, user_name_key};
use crate::model::user::{User, UserKind, UserQuery};
use crate::model::words::quoted;
use crate::model::{Error, Result, Window, names};
use crate::policy;
use crate::scim::{Attribute, Filter, Person, Problem, Update};
use crate::service::authority::edit::{AttributesChange, Edit, SetUp};
use crate::service::change::Change;
use crate::service::not_found::no_such_user;
use crate::service::users::email::replace_email;
use crate::service::users::{attributes, delete_account, invite, update_account};
use crate::service::{Caller, NewUser};
use crate::store::Db;

pub const PEOPLE_AT_ONCE: usize = 1_000;

/// Those of `ids` who are people, by id.
pub async fn people_among(db: &mut Db, caller: &Caller, ids: &[String]) -> Result<Vec<User>> {
    let org_id = &caller.org().id;
    let mut users = match ids {
        [] => Vec::new(),
        [id] => db.user(org_id, id).await?.into_iter().filter(|user| !user.is_service_account()).collect(),
        _ => {
            let query = UserQuery { ids: ids.to_vec(), kind: Some(UserKind::Person), ..UserQuery::default() };
            db.users(org_id, &query, &policy::Filter::Always, caller.now(), Window::ALL).await?.items
        }
    };
    users.sort_unstable_by(|a, b| a.id.cmp(&b.id));
    Ok(users)
}

fn is_indexed(attribute: &Attribute) -> bool {
    matches!(attribute.keys()[..], ["id" | "username" | "externalid" | "emails"] | ["emails", "value"])
}

impl Directory {
    pub async fn person(&self, id: &str) -> Result<Value> {
        let found = self.resources(&mut self.service.store.reader(), &[id.into()]).await?.pop();
        found.ok_or_else(|| no_such_user(id))
    }

    /// By id.
    pub async fn people(&self, filter: Option<&Filter>, window: Window) -> Result<Found> {
        let db = &mut self.service.store.reader();
        let Some(filter) = filter else {
            let ids = db.ids_of_people(self.org_id(), "", window).await?;
            return Ok(Found {
                resources: self.resources(db, &ids).await?,
                total: db.count_people(self.org_id()).await?,
            });
        };
        let mut found = Found::default();
        let mut sift = |resources: Vec<Value>| {
            for resource in resources.into_iter().filter(|resource| filter.matches(resource)) {
                if found.total >= window.offset && found.resources.len() < window.limit {
                    found.resources.push(resource);
                }
                found.total += 1;
            }
        };
        let leads = filter.leads(&is_indexed);
        if let Some(leads) = leads {
            for ids in self.ids_by(db, &leads).await?.chunks(PEOPLE_AT_ONCE) {
                sift(self.resources(db, ids).await?);
            }
            return Ok(found);
        }
        let (mut last, batch) = (String::new(), Window { offset: 0, limit: PEOPLE_AT_ONCE });
        loop {
            let mut ids = db.ids_of_people(self.org_id(), &last, batch).await?;
            sift(self.resources(db, &ids).await?);
            let Some(next) = ids.pop() else { return Ok(found) };
            last = next;
        }
    }

    async fn ids_by(&self, db: &mut Db, leads: &[(Attribute, &str)]) -> Result<Vec<String>> {
        let mut ids = BTreeSet::new();
        for (attribute, text) in leads {
            ids.extend(match attribute.keys()[..] {
                ["id"] => vec![(*text).to_owned()],
                ["username"] => db.ids_by_user_name(self.org_id(), text).await?,
                ["externalid"] => db.ids_by_external_id(self.org_id(), text).await?,
                _ => {
                    let holders = db.users_by_email_key(self.org_id(), &[names::email_key(text)]).await?;
                    holders.into_values().flatten().map(|user| user.id).collect()
                }
            });
        }
        Ok(ids.into_iter().collect())
    }

    async fn resources(&self, db: &mut Db, ids: &[String]) -> Result<Vec<Value>> {
        let users = people_among(db, &self.caller, ids).await?;
        let resource = |user: &User, entry| Person::of(user, entry).resource(user, &self.base);
        Ok(match &users[..] {
            [] => Vec::new(),
            [only] => vec![resource(only, db.directory_entry(only).await?)],
            _ => {
                let mut entries = db.directory_entries(self.org_id(), ids).await?;
                users.iter().map(|user| resource(user, entries.remove(&user.id))).collect()
            }
        })
    }

    /// They get the token's role, and no password or link.
    pub async fn add_person(&self, update: &Update) -> Result<Value> {
        let person = Person::default().updated(update)?;
        let email = person.email()?;
        let mut change = self.service.begin(&self.caller, kind::INVITE_USER, Target::user_id(&email)).await?;
        let result = async {
            require_free_user_name(&mut change, &person.entry.user_name, "").await?;
            let (first_name, last_name) = (person.first_name.clone(), person.last_name.clone());
            let new = NewUser {
                email,
                first_name,
                last_name,
                role_name: default_role(&mut change).await?,
                ..NewUser::default()
            };
            let mut invited = invite::invited(&change.caller, new, change.audited.now)?;
            invited.user.active = person.active;
            invited.user.attributes = mapped(&mut change, &person.entry.profile, &invited.user.attributes).await?;
            let user = &mut invited.user;
            if !user.attributes.is_empty() && change.skips(None, user, "the attributes").await? {
                user.attributes.clear();
            }
            invite::add(&mut change, std::slice::from_ref(&invited), &|_| {}).await.map_err(as_taken)?;
            change.make(Edit::SetUp(SetUp::DirectoryEntry(&invited.user, &person.entry))).await?;
            Ok(person.resource(&invited.user, &self.base))
        }
        .await;
        change.finish(result).await
    }

    /// From here on the directory manages them, also if someone else made their account.
    pub async fn update_person(&self, id: &str, update: &Update) -> Result<Value> {
        let mut change = self.service.begin(&self.caller, kind::UPDATE_USER, Target::user_id(id)).await?;
        let result = async {
            let mut user = person_in(&mut change, id).await?;
            let stored = change.db().directory_entry(&user).await?;
            let before = Person::of(&user, stored.clone());
            let mut after = before.updated(update)?;
            if user_name_key(&after.entry.user_name) != user_name_key(&before.entry.user_name) || stored.is_none() {
                require_free_user_name(&mut change, &after.entry.user_name, id).await?;
            }
            // An email that the directory may not change must not keep a leaver in.
            let is_leaving_owner = user.is_owner() && !after.active;
            let email = after.email()?;
            if names::email_key(&email) != names::email_key(&user.email)
                && !is_leaving_owner
                && !change.skips(Some(&user), &User { email: email.clone(), ..user.clone() }, "the new email").await?
            {
                user = replace_email(&mut change, &user, &email, None).await.map_err(as_taken)?;
            }
            if after.active && !user.active {
                after.active =
                    !change.skips(Some(&user), &User { active: true, ..user.clone() }, "the reactivation").await?;
            }
            let (first_name, last_name) = (after.first_name.clone(), after.last_name.clone());
            user = update_account(
                &mut change,
                &user,
                User { first_name, last_name, active: after.active, ..user.clone() },
            )
            .await?;
            after = Person::of(&user, Some(after.entry));
            if stored.as_ref() != Some(&after.entry) {
                change.make(Edit::SetUp(SetUp::DirectoryEntry(&user, &after.entry))).await?;
                change.record(entry_event(&user, stored.as_ref(), &after.entry));
            }
            let attributes = mapped(&mut change, &after.entry.profile, &user.attributes).await?;
            if attributes != user.attributes {
                let changes = [AttributesChange { before: user.clone(), after: User { attributes, ..user.clone() } }];
                attributes::apply(&mut change, &changes, &|_| {}).await?;
            }
            Ok(after.resource(&user, &self.base))
        }
        .await;
        change.finish(result).await
    }

    pub async fn delete_person(&self, id: &str) -> Result<()> {
        let mut change = self.service.begin(&self.caller, kind::DELETE_USER, Target::user_id(id)).await?;
        let result = async {
            let user = person_in(&mut change, id).await?;
            delete_account(&mut change, &user).await
        }
        .await;
        change.finish(result).await
    }
}

async fn person_in(change: &mut Change, id: &str) -> Result<User> {
    Some(change.user(id).await?).filter(|user| !user.is_service_account()).ok_or_else(|| no_such_user(id))
}

async fn default_role(change: &mut Change) -> Result<String> {
    let caller = change.caller.clone();
    let tokens = change.db().directory_tokens(&caller.org().id).await?;
    let is_used = |id: &String| matches!(caller.credential(), Credential::Directory { token_id, .. } if token_id == id);
    let token = tokens
        .iter()
        .find(|token| is_used(&token.id))
        .ok_or_else(|| Error::internal("a directory without its token"))?;
    Ok(caller.definition().keyed(&token.role_key)?.name.clone())
}

async fn require_free_user_name(change: &mut Change, user_name: &str, own_id: &str) -> Result<()> {
    let org_id = change.caller.org().id.clone();
    match change.db().ids_by_user_name(&org_id, user_name).await?.iter().any(|id| id != own_id) {
        true => Err(Problem::Uniqueness.because(format!("There is already a user named {}.", quoted(user_name)))),
        false => Ok(()),
    }
}

fn entry_event(user: &User, before: Option<&DirectoryEntry>, after: &DirectoryEntry) -> Event {
    let in_words = |entry: &DirectoryEntry| {
        let ids = [("userName", Some(&entry.user_name)), ("externalId", entry.external_id.as_ref())];
        let fields = entry.profile.fields.iter().map(|(name, text)| (name.as_str(), Some(text)));
        let lines = ids.into_iter().chain(fields).filter_map(|(name, text)| Some(format!("{name}: {}", text?)));
        lines.collect::<Vec<_>>().join("\n")
    };
    let summary = match before {
        Some(_) => format!("Changed the directory's record of {}.", user.email),
        None => format!("Began to manage {}.", user.email),
    };
    Event::new(kind::UPDATE_USER, Target::user(user), summary)
        .between(before.map(in_words).unwrap_or_default(), in_words(after))
}
