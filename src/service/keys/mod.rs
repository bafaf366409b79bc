//! API keys.

use std::sync::Arc;

use jiff::SignedDuration;

use super::authority::edit::{Edit, Presence};
use super::authority::identify::{KeyCreator, key_works};
use super::snapshot::OrgSnapshot;
use super::{ActionTarget, Caller, Service, UserAccess};
use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::GET_KEY;
use crate::model::clock::days;
use crate::model::error::Faults;
use crate::model::key::ApiKey;
use crate::model::limits::LIVE_KEYS;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result, names};

#[derive(Clone, Debug)]
pub struct NewKey {
    pub name: Option<String>,
    pub role_name: String,
    pub duration: SignedDuration,
}

pub struct ListedKey {
    pub key: ApiKey,
    pub role: Arc<Role>,
    /// If they still exist and the caller may see them.
    pub creator: Option<User>,
    /// Whether its creator is active and outranks its role.
    pub is_backed: bool,
}

fn target(key: &ApiKey) -> Target {
    Target::new("api_key", &key.id, key.label())
}

pub(super) fn in_words(caller: &Caller, key: &ApiKey) -> String {
    match caller.role_by_key(&key.role_key).is_some_and(|role| caller.may(GET_KEY, ActionTarget::role(&role.name))) {
        true => format!("the API key {}", quoted(key.label())),
        false => "an API key".into(),
    }
}

impl Service {
    /// Gives the key's text too, which is never shown again.
    pub async fn create_key(&self, caller: &Caller, new: &NewKey) -> Result<(ApiKey, String)> {
        let mut faults = Faults::default();
        let name = new.name.as_deref().map(|name| faults.check("name", names::line(name)));
        if !(days(1)..=days(90)).contains(&new.duration) {
            faults.add("duration", "A key lasts from 1 to 90 days.");
        }
        faults.finish()?;
        let attempt = Target::new("api_key", "", name.as_deref().unwrap_or_default());
        let mut change = self.begin(caller, kind::CREATE_KEY, attempt).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let role = caller.definition().named(&new.role_name)?;
            let id = secrets::new_id()?;
            let text = secrets::new_api_key(&id)?;
            let key = ApiKey {
                id,
                org_id: caller.org().id.clone(),
                name,
                secret_hash: secrets::hash(&text),
                role_key: role.key.clone(),
                creator: caller.reference()?,
                created_at: now,
                expires_at: now + new.duration,
                last_used_at: None,
            };
            let permit = change.judge(Edit::Key(Presence::Added(&key))).await?;
            if change.db().keys(&caller.org().id, now).await?.len() >= LIVE_KEYS {
                return Err(Error::BadRequest(format!("An organization can have at most {LIVE_KEYS} live API keys.")));
            }
            change.write(permit).await?;
            let event =
                Event::new(kind::CREATE_KEY, target(&key), format!("Created the API key {}.", quoted(key.label())));
            change.record(event.between("", format!("{}, until {:.0}", role.name, key.expires_at)));
            Ok((key, text))
        }
        .await;
        change.finish(result).await
    }

    pub async fn delete_key(&self, caller: &Caller, id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_KEY, Target::new("api_key", id, id)).await?;
        let caller = change.caller.clone();
        let result = async {
            let key = change.db().key(id).await?.filter(|key| key.org_id == caller.org().id);
            let key = key.ok_or_else(|| Error::NotFound(format!("There is no API key {}.", quoted(id))))?;
            let role = caller.definition().keyed(&key.role_key)?;
            change.make(Edit::Key(Presence::Removed(&key))).await?;
            let event =
                Event::new(kind::DELETE_KEY, target(&key), format!("Revoked the API key {}.", quoted(key.label())));
            change.record(event.between(&role.name, ""));
            Ok(())
        }
        .await;
        change.finish(result).await
    }

    /// Those that the caller may see, expired ones too, newest first.
    pub async fn keys(&self, caller: &Caller) -> Result<Vec<ListedKey>> {
        let mut listed = Vec::new();
        for (key, creator) in self.keys_and_creators(caller, jiff::Timestamp::UNIX_EPOCH).await? {
            let role =
                caller.role_by_key(&key.role_key).filter(|role| caller.may(GET_KEY, ActionTarget::role(&role.name)));
            let Some(role) = role.cloned() else { continue };
            let is_backed = creator.as_ref().is_some_and(|creator| key_works(caller.org_snapshot(), &role, creator));
            let creator = creator.map(|creator| creator.access.user);
            let creator =
                creator.filter(|user| caller.is(user) || (user.org_id == key.org_id && caller.sees_user(user)));
            listed.push(ListedKey { key, role, creator, is_backed });
        }
        Ok(listed)
    }

    async fn keys_and_creators(
        &self,
        caller: &Caller,
        after: jiff::Timestamp,
    ) -> Result<Vec<(ApiKey, Option<KeyCreator>)>> {
        let mut snapshot = self.store.snapshot().await?;
        let mut found = Vec::new();
        for key in snapshot.keys(&caller.org().id, after).await? {
            let creator = self.creator(&mut snapshot, &key).await?;
            found.push((key, creator));
        }
        snapshot.discard().await;
        Ok(found)
    }

    /// The keys, in words, that work now and would not in `after`, once `change` is made to each local creator.
    pub(super) async fn keys_stopped(
        &self,
        caller: &Caller,
        after: &OrgSnapshot,
        change: &(dyn Fn(&mut User) + Sync),
    ) -> Result<Vec<String>> {
        let works = |org_snapshot: &OrgSnapshot, key: &ApiKey, creator: &KeyCreator| {
            org_snapshot.definition.get(&key.role_key).is_some_and(|role| key_works(org_snapshot, role, creator))
        };
        let mut stopped = Vec::new();
        for (key, creator) in self.keys_and_creators(caller, self.now()).await? {
            let Some(creator) = creator.filter(|creator| works(caller.org_snapshot(), &key, creator)) else { continue };
            let mut user = creator.access.user.clone();
            let then = if user.org_id == after.org.id {
                change(&mut user);
                user.groups.retain(|membership| after.definition.group(&membership.key).is_some());
                let access = UserAccess::new(after, user, Vec::new(), self.now());
                access.ok().map(|access| KeyCreator { origin: after.clone(), access })
            } else {
                Some(creator)
            };
            if !then.is_some_and(|creator| works(after, &key, &creator)) {
                stopped.push(in_words(caller, &key));
            }
        }
        Ok(stopped)
    }
}
