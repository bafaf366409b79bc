//! From a credential to a [`Caller`].

use std::sync::Arc;
use std::sync::atomic::Ordering;

use jiff::Timestamp;

use super::caller::{Caller, Identity};
use super::held_access::{HeldAccess, as_holder, unnamed_holder, within_budget};
use super::user_access::UserAccess;
use crate::auth::Credential;
use crate::model::built_in::OWNER_ROLE;
use crate::model::directory::DirectoryToken;
use crate::model::key::{ApiKey, ServiceKey};
use crate::model::rank::Rank;
use crate::model::role::Role;
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::policy::Holder;
use crate::service::Service;
use crate::service::not_found::no_such_org;
use crate::service::snapshot::OrgSnapshot;
use crate::store::Db;

/// How exact a key's time of last use is. Recording each use would make every check a write.
const KEY_USE_SECONDS: i64 = 60;

/// Where a request is aimed.
#[derive(Clone, Copy, Debug)]
pub enum RequestedOrg<'a> {
    /// The credential's own organization.
    Own,
    /// `home` is what the request says the credential's organization is, if not `org_id`.
    Named { org_id: &'a str, home: Option<&'a str> },
}

fn refused(message: &str) -> Error {
    Error::Unauthenticated(message.into())
}

impl Service {
    pub fn verify_token(&self, token: &str) -> Result<Credential> {
        self.tokens.verify(token, self.now())
    }

    /// Reflects every change that was acknowledged before this call, on any server.
    pub async fn authenticate(&self, credential: Credential, requested: RequestedOrg<'_>) -> Result<Caller> {
        let (org_id, said_home) = match requested {
            RequestedOrg::Own => (None, None),
            RequestedOrg::Named { org_id, home } => (Some(org_id.to_owned()), Some(home.unwrap_or(org_id))),
        };
        let key = (credential, org_id);
        let cached = self.caches.callers.get(&key);
        let caller = match cached {
            Some(cached) if self.is_fresh(&cached).await? => cached,
            // Boxed, so that the usual request does not carry its future's size.
            outdated => Box::pin(self.renew(key, outdated, said_home)).await?,
        };
        check_home(said_home, caller.home_id())?;
        self.note_key_use(&caller);
        Ok(caller)
    }

    async fn renew(
        &self,
        key: (Credential, Option<String>),
        outdated: Option<Caller>,
        said_home: Option<&str>,
    ) -> Result<Caller> {
        let advanced = match outdated {
            Some(outdated) => self.advanced(&outdated).await?,
            None => None,
        };
        let caller = match advanced {
            Some(caller) => caller,
            None => {
                let mut snapshot = self.store.snapshot().await?;
                let caller = self.identify(&mut snapshot, &key.0, key.1.as_deref(), said_home).await;
                snapshot.discard().await;
                let caller = caller?;
                self.roster_at(&caller.org().id, caller.org().revision).await?;
                caller
            }
        };
        self.caches.callers.insert(key, caller.clone());
        Ok(caller)
    }

    /// The same caller at the present revision, if all that has changed meanwhile is other people.
    async fn advanced(&self, caller: &Caller) -> Result<Option<Caller>> {
        let ([org], true) = (caller.0.sources.as_slice(), self.now() < caller.0.valid_until) else { return Ok(None) };
        let Some(revision) = self.fresh_revision(&org.id).await? else { return Ok(None) };
        let own = caller.0.access.iter().map(|access| access.user.id.as_str());
        let rests_on = Vec::from_iter(own.chain(caller.0.key.iter().map(|key| key.creator.user_id.as_str())));
        let roster = self.roster_at(&org.id, revision).await?;
        Ok(roster.org_if_untouched(org.revision, &rests_on).map(|org| caller.advanced_to(&org)))
    }

    async fn is_fresh(&self, caller: &Caller) -> Result<bool> {
        for org in &caller.0.sources {
            if self.fresh_revision(&org.id).await? != Some(org.revision) {
                return Ok(false);
            }
        }
        Ok(self.now() < caller.0.valid_until)
    }

    fn note_key_use(&self, caller: &Caller) {
        let (id, is_directory) = match (caller.credential(), caller.credential().key_id()) {
            (Credential::Directory { token_id, .. }, _) => (token_id.as_str(), true),
            (_, Some(id)) => (id, false),
            (_, None) => return,
        };
        if self.in_maintenance() {
            return;
        }
        let (noted_at, now) = (&caller.0.key_noted_at, self.now());
        let is_due = |last: i64| (now.as_second() - last >= KEY_USE_SECONDS).then_some(now.as_second());
        if noted_at.fetch_update(Ordering::Relaxed, Ordering::Relaxed, is_due).is_ok() {
            let (store, id, is_api_key) = (self.store.clone(), id.to_owned(), caller.0.key.is_some());
            tokio::spawn(async move {
                let noted = match is_api_key {
                    _ if is_directory => store.note_directory_token_use(&id, now).await,
                    true => store.note_key_use(&id, now).await,
                    false => store.note_service_key_use(&id, now).await,
                };
                if let Err(error) = noted {
                    tracing::warn!(cause = error.hidden_cause(), "could not record the use of a key");
                }
            });
        }
    }

    /// Reads everything anew. `db` is a transaction that has written nothing yet.
    pub(in crate::service) async fn identify(
        &self,
        db: &mut Db,
        credential: &Credential,
        org_id: Option<&str>,
        said_home: Option<&str>,
    ) -> Result<Caller> {
        let now = self.now();
        let directory_token = presented_directory_token(db, credential).await?;
        let service_key = presented_service_key(db, credential, now).await?;
        let key = if service_key.is_some() { None } else { presented_key(db, credential, now).await? };
        let claimed = credential.user().or(service_key.as_ref().map(|key| &key.account));
        let home_id = claimed.map(|user| &user.org_id).or(key.as_ref().map(|key| &key.org_id));
        let home_id = home_id.map(String::as_str).or(credential.provisioner().map(|(_, org_id)| org_id));
        let home_id = home_id.unwrap_or_default().to_owned();
        let home = self.load_org_snapshot(db, &home_id).await?.ok_or_else(|| refused("The token is not valid."))?;
        let access = presented_user(db, &home, credential, claimed, now).await?;
        let mut sources = vec![home.org.clone()];

        let lasting = access.as_ref().and_then(|access| access.lasting(&home.definition));
        let mut held: Vec<HeldAccess> = access.iter().map(|access| access.held.clone()).collect();
        if credential.provisioner().is_some() {
            held.push(HeldAccess::of_role(home.definition.named(OWNER_ROLE)?, unnamed_holder(&home.org)));
        }
        if let Some(key) = &key {
            let role = home.definition.keyed(&key.role_key)?;
            let creator = self.creator(db, key).await?.filter(|creator| key_works(&home, role, creator));
            let KeyCreator { origin, access: creator } = creator.ok_or_else(|| {
                refused("This API key has stopped: its creator is no longer active, or no longer outranks its role.")
            })?;
            sources.push(origin.org);
            let holders: Vec<Holder> = match &access {
                Some(access) if covers(&home, role, access.primary_role()) => vec![access.held.holder.clone()],
                Some(_) => return Err(refused("The API key behind this token no longer covers the user's role.")),
                // A key is nobody, yet what its role denies to its holder stays denied to the person behind it.
                None => vec![unnamed_holder(&home.org), as_holder(&home.org, &creator.user)],
            };
            held.extend(holders.into_iter().map(|holder| HeldAccess::of_role(role, holder)));
        }

        let org_snapshot = match org_id.filter(|id| *id != home_id) {
            None => home,
            Some(id) => {
                db.org(id).await?.ok_or_else(|| no_such_org(id))?;
                check_home(said_home, &home_id)?;
                if !home.org.is_operator || credential.provisioner().is_some() {
                    return Err(Error::Forbidden("Only the operator's roles reach other organizations.".into()));
                }
                self.load_org_snapshot(db, id).await?.ok_or_else(|| no_such_org(id))?
            }
        };
        sources.push(org_snapshot.org.clone());
        sources.sort_by_key(|org| (!org.is_operator, org.id.clone()));
        sources.dedup_by(|a, b| a.id == b.id);

        let times = key.as_ref().map(|key| (key.expires_at, key.last_used_at));
        let times = times.or(service_key.map(|key| (key.expires_at, key.last_used_at)));
        let (key_end, last_use) = times.unwrap_or((Timestamp::MAX, directory_token.and_then(|it| it.last_used_at)));
        let mut held = held.into_iter();
        let identity = Identity {
            credential: credential.clone(),
            held: held.next().ok_or_else(|| refused("No credentials."))?,
            limit: held.next(),
            lasting: None,
            valid_until: access.as_ref().map_or(key_end, |access| access.valid_until.min(key_end)),
            clock: self.clock.clone(),
            key_noted_at: Arc::new(last_use.map_or(0, |time| time.as_second()).into()),
            known: Default::default(),
            org_snapshot,
            home_id,
            access,
            key,
            sources,
        };
        Ok(Caller::new(identity, lasting))
    }

    /// `None` if they no longer exist.
    pub(in crate::service) async fn creator(&self, db: &mut Db, key: &ApiKey) -> Result<Option<KeyCreator>> {
        let Some(origin) = self.load_org_snapshot(db, &key.creator.org_id).await? else { return Ok(None) };
        let Some(user) = db.user(&origin.org.id, &key.creator.user_id).await? else { return Ok(None) };
        let access = UserAccess::new(&origin, user, Vec::new(), self.now())?;
        Ok(Some(KeyCreator { origin, access }))
    }
}

pub struct KeyCreator {
    /// Their own organization.
    pub origin: OrgSnapshot,
    pub access: UserAccess,
}

fn check_home(said_home: Option<&str>, home_id: &str) -> Result<()> {
    match said_home {
        Some(said) if said != home_id => {
            Err(refused("These credentials belong to another organization. Name it in the X-ORG-ID header."))
        }
        _ => Ok(()),
    }
}

async fn presented_service_key(db: &mut Db, credential: &Credential, now: Timestamp) -> Result<Option<ServiceKey>> {
    let key = match credential {
        Credential::ServiceKey { id, secret_hash } => {
            let key = db.service_key(id).await?.filter(|key| key.secret_hash == *secret_hash);
            Some(key.ok_or_else(|| refused("The service account's key is not valid, or was revoked."))?)
        }
        Credential::OnBehalfOf { key_id: Some(id), .. } => db.service_key(id).await?,
        _ => None,
    };
    match key {
        Some(key) if key.expires_at <= now => Err(refused("The service account's key has expired.")),
        key => Ok(key),
    }
}

async fn presented_directory_token(db: &mut Db, credential: &Credential) -> Result<Option<DirectoryToken>> {
    let Credential::Directory { org_id, secret_hash, .. } = credential else { return Ok(None) };
    let token = db.directory_tokens(org_id).await?.into_iter().find(|token| token.secret_hash == *secret_hash);
    token.map(Some).ok_or_else(|| refused("The directory's token is not valid, or was revoked."))
}

async fn presented_key(db: &mut Db, credential: &Credential, now: Timestamp) -> Result<Option<ApiKey>> {
    let Some(id) = credential.key_id() else { return Ok(None) };
    let is_right = |key: &ApiKey| match credential {
        Credential::Key { secret_hash, .. } => *secret_hash == key.secret_hash,
        _ => true,
    };
    match db.key(id).await?.filter(is_right) {
        Some(key) if key.expires_at <= now => Err(refused("The API key has expired.")),
        Some(key) => Ok(Some(key)),
        None => Err(refused("The API key is not valid, or was revoked.")),
    }
}

async fn presented_user(
    db: &mut Db,
    home: &OrgSnapshot,
    credential: &Credential,
    claimed: Option<&UserRef>,
    now: Timestamp,
) -> Result<Option<UserAccess>> {
    let Some(claimed) = claimed else { return Ok(None) };
    let is_current = |access: &UserAccess| match credential {
        Credential::Login { epoch, .. } => *epoch == access.user.login_epoch,
        Credential::Token { epoch, .. } => *epoch == access.user.token_epoch,
        _ => true,
    };
    match UserAccess::load(db, home, &claimed.user_id, now).await? {
        Some(access) if access.user.active && is_current(&access) => Ok(Some(access)),
        Some(access) if access.user.is_service_account() && !access.user.active => {
            Err(refused("This service account is deactivated."))
        }
        _ => Err(refused("These credentials have ended. Sign in again.")),
    }
}

/// Only its creator's lasting access counts. A comparison that is too complex to settle stops the key.
pub fn key_works(org_snapshot: &OrgSnapshot, role: &Role, creator: &KeyCreator) -> bool {
    let lasting = creator.access.lasting(&creator.origin.definition);
    let held = lasting.as_ref().unwrap_or(&creator.access.held);
    creator.access.user.active && held.rank_over(org_snapshot.comparison_context(), role.policy()) == Ok(Rank::Outranks)
}

fn covers(org_snapshot: &OrgSnapshot, key_role: &Role, user_role: &Role) -> bool {
    let (more, less) = (user_role.policy().as_ref().into(), key_role.policy().as_ref().into());
    within_budget(org_snapshot.comparison_context(), |context| {
        Ok(context.comparer().find_uncovered(more, less)?.is_none())
    })
    .unwrap_or(false)
}
