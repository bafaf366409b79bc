//! Service accounts: users who are programs, and their keys. They get roles, and are deactivated and deleted, like anyone.

use jiff::{SignedDuration, Timestamp};

use super::authority::edit::{Edit, Invited, Presence};
use super::change::Change;
use super::users::invite::NewUser;
use super::{ActionTarget, Caller, Service};
use crate::auth::secrets;
use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::GET_KEY;
use crate::model::clock::{after, days};
use crate::model::error::Faults;
use crate::model::key::ServiceKey;
use crate::model::limits::LIVE_KEYS_PER_SERVICE_ACCOUNT;
use crate::model::user::{User, UserQuery};
use crate::model::words::quoted;
use crate::model::{Error, Result, Window, names};

/// No mail reaches this domain.
const EMAIL_DOMAIN: &str = "service-account.invalid";
pub(super) const USUAL_LIFE: SignedDuration = days(365);
const LONGEST_LIFE: SignedDuration = days(731);

#[derive(Clone, Debug, Default)]
pub struct NewServiceAccount {
    pub name: String,
    pub description: String,
    pub role_name: String,
}

#[derive(Clone, Debug, Default)]
pub struct NewServiceKey {
    pub name: String,
    /// A year, unless given.
    pub duration: Option<SignedDuration>,
}

pub struct ListedServiceKey {
    pub key: ServiceKey,
    /// If they still exist and the caller may see them.
    pub creator: Option<User>,
}

fn service_account(user: User) -> Result<User> {
    match user.is_service_account() {
        true => Ok(user),
        false => Err(Error::NotFound(format!("There is no service account {}.", quoted(&user.id)))),
    }
}

impl Service {
    pub async fn create_service_account(&self, caller: &Caller, new: &NewServiceAccount) -> Result<User> {
        let mut faults = Faults::default();
        let name = faults.check("name", names::line(&new.name));
        let purpose = faults.check("description", names::description(&new.description));
        faults.finish()?;
        let mut change = self.begin(caller, kind::CREATE_SERVICE_ACCOUNT, Target::user_id(&name)).await?;
        let result = add_account(&mut change, name, purpose, &new.role_name).await;
        change.finish(result).await
    }

    /// Gives the key's text too, which is never shown again.
    pub async fn create_service_key(
        &self,
        caller: &Caller,
        account_id: &str,
        new: &NewServiceKey,
    ) -> Result<(ServiceKey, String)> {
        let mut faults = Faults::default();
        let (name, duration) = (faults.check("name", names::line(&new.name)), new.duration.unwrap_or(USUAL_LIFE));
        if !duration.is_positive() || duration > LONGEST_LIFE {
            faults.add("duration", "A service account's key lasts more than no time, and at most two years.");
        }
        faults.finish()?;
        let mut change = self.begin(caller, kind::CREATE_SERVICE_KEY, Target::user_id(account_id)).await?;
        let result = async {
            let account = service_account(change.user(account_id).await?)?;
            add_key(&mut change, &account, name, duration).await
        }
        .await;
        change.finish(result).await
    }

    pub async fn delete_service_key(&self, caller: &Caller, account_id: &str, key_id: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_SERVICE_KEY, Target::user_id(account_id)).await?;
        let result = async {
            let account = service_account(change.user(account_id).await?)?;
            let key = change.db().service_key(key_id).await?.filter(|key| key.account == account.reference());
            let key =
                key.ok_or_else(|| Error::NotFound(format!("This service account has no key {}.", quoted(key_id))))?;
            change.make(Edit::ServiceKey(&account, Presence::Removed(&key))).await?;
            let summary = format!("Revoked the key {} of {}.", quoted(&key.name), account.label());
            change.record(
                Event::new(kind::DELETE_SERVICE_KEY, Target::user(&account), summary).between(in_words(&key), ""),
            );
            Ok(())
        }
        .await;
        change.finish(result).await
    }

    /// Newest first, expired ones too.
    pub async fn keys_of_service_account(&self, caller: &Caller, account_id: &str) -> Result<Vec<ListedServiceKey>> {
        caller.require_reach()?;
        caller.require_at_all(GET_KEY)?;
        let user = self.store.reader().user(&caller.org().id, account_id).await?;
        let account = service_account(user.ok_or_else(|| super::not_found::no_such_user(account_id))?)?;
        caller.require(GET_KEY, ActionTarget::user(&account))?;
        self.service_keys(caller, &[&account], Timestamp::UNIX_EPOCH).await
    }

    /// The keys of `accounts` that the caller may see and that expire after `after`, newest first.
    pub async fn service_keys(
        &self,
        caller: &Caller,
        accounts: &[&User],
        after: Timestamp,
    ) -> Result<Vec<ListedServiceKey>> {
        let is_shown = |user: &&&User| user.is_service_account() && caller.may(GET_KEY, ActionTarget::user(user));
        let ids: Vec<String> = accounts.iter().filter(is_shown).map(|user| user.id.clone()).collect();
        let keys = match ids.is_empty() {
            true => return Ok(Vec::new()),
            false => self.store.reader().service_keys(&caller.org().id, &ids, after).await?,
        };
        let ids = keys.iter().map(|key| key.creator.user_id.clone()).collect();
        let creators = match keys.is_empty() {
            true => Vec::new(),
            false => self.users(caller, &UserQuery { ids, ..UserQuery::default() }, Window::ALL).await?.items,
        };
        let listed = |key: ServiceKey| ListedServiceKey {
            creator: creators.iter().find(|user| user.reference() == key.creator).cloned(),
            key,
        };
        Ok(keys.into_iter().map(listed).collect())
    }
}

pub(super) async fn add_account(change: &mut Change, name: String, purpose: String, role_name: &str) -> Result<User> {
    let (caller, now) = (change.caller.clone(), change.audited.now);
    let (role, id) = (caller.definition().named(role_name)?, secrets::new_id()?);
    let named = NewUser { email: format!("{id}@{EMAIL_DOMAIN}"), id: Some(id), first_name: name, ..NewUser::default() };
    let user = User { purpose: Some(purpose), ..named.into_user(&caller.org().id, role, now)? };
    change.make(Edit::Invitations(&[Invited { user: user.clone(), has_chosen_id: false, link: None }])).await?;
    let summary = format!("Created the service account {}.", quoted(user.label()));
    change.record(Event::new(kind::CREATE_SERVICE_ACCOUNT, Target::user(&user), summary).between("", &role.name));
    Ok(user)
}

pub(super) async fn add_key(
    change: &mut Change,
    account: &User,
    name: String,
    duration: SignedDuration,
) -> Result<(ServiceKey, String)> {
    let (id, now) = (secrets::new_id()?, change.audited.now);
    let text = secrets::new_service_key(&id)?;
    let key = ServiceKey {
        id,
        account: account.reference(),
        name,
        secret_hash: secrets::hash(&text),
        creator: change.caller.reference()?,
        created_at: now,
        expires_at: after(now, duration),
        last_used_at: None,
    };
    let permit = change.judge(Edit::ServiceKey(account, Presence::Added(&key))).await?;
    if !account.active {
        return Err(Error::Conflict("This service account is deactivated. Reactivate it first.".into()));
    }
    let live = change.db().service_keys(&account.org_id, std::slice::from_ref(&account.id), now).await?;
    if live.len() >= LIVE_KEYS_PER_SERVICE_ACCOUNT {
        let limit = LIVE_KEYS_PER_SERVICE_ACCOUNT;
        return Err(Error::BadRequest(format!("A service account can have at most {limit} live keys.")));
    }
    change.write(permit).await?;
    let summary = format!("Created the key {} of {}.", quoted(&key.name), account.label());
    change.record(Event::new(kind::CREATE_SERVICE_KEY, Target::user(account), summary).between("", in_words(&key)));
    Ok((key, text))
}

fn in_words(key: &ServiceKey) -> String {
    format!("{} ({}), until {:.0}", key.name, key.id, key.expires_at)
}
