//! From a credential to a [`Caller`].

use std::sync::Arc;
use std::sync::atomic::Ordering;

use jiff::Timestamp;

use super::caller::{Caller, Identity};
use super::held_role::{HeldRole, holder, unnamed_holder, within_budget};
use super::user_access::UserAccess;
use crate::auth::Credential;
use crate::model::key::ApiKey;
use crate::model::rank::Rank;
use crate::model::role::Role;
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
        let caller = match self.caches.callers.get(&key) {
            Some(cached) if self.is_fresh(&cached).await? => cached,
            _ => {
                let mut snapshot = self.store.snapshot().await?;
                let caller = self.identify(&mut snapshot, &key.0, key.1.as_deref(), said_home).await;
                snapshot.discard().await;
                self.caches.callers.insert(key, caller.clone()?);
                caller?
            }
        };
        check_home(said_home, caller.home_id())?;
        self.note_key_use(&caller);
        Ok(caller)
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
        let (Some(key), noted_at, now) = (&caller.0.key, &caller.0.key_noted_at, self.now()) else { return };
        let is_due = |last: i64| (now.as_second() - last >= KEY_USE_SECONDS).then_some(now.as_second());
        if noted_at.fetch_update(Ordering::Relaxed, Ordering::Relaxed, is_due).is_ok() {
            let (store, id) = (self.store.clone(), key.id.clone());
            tokio::spawn(async move {
                if let Err(error) = store.note_key_use(&id, now).await {
                    tracing::warn!(cause = error.hidden_cause(), "could not record the use of an API key");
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
        let key = presented_key(db, credential, now).await?;
        let home_id = credential.user().map(|user| &user.org_id).or(key.as_ref().map(|key| &key.org_id));
        let home_id = home_id.cloned().unwrap_or_default();
        let home = self.load_org_snapshot(db, &home_id).await?.ok_or_else(|| refused("The token is not valid."))?;
        let access = presented_user(db, &home, credential, now).await?;
        let mut sources = vec![home.org.clone()];

        let mut held_roles: Vec<HeldRole> = access.iter().map(|access| access.held_role.clone()).collect();
        if let Some(key) = &key {
            let role = home.definition.keyed(&key.role_key)?;
            let creator = self.creator(db, key).await?.filter(|(_, creator)| key_works(&home, role, creator));
            let (origin, creator) = creator.ok_or_else(|| {
                refused("This API key has stopped: its creator is no longer active, or no longer outranks its role.")
            })?;
            sources.push(origin.org);
            let holders: Vec<Holder> = match &access {
                Some(access) if covers(&home, role, access.role()) => vec![access.held_role.holder.clone()],
                Some(_) => return Err(refused("The API key behind this token no longer covers the user's role.")),
                // A key is nobody, yet what its role denies to its holder stays denied to the person behind it.
                None => vec![unnamed_holder(&home.org), holder(&home.org, &creator.user.id, &creator.user.email)],
            };
            held_roles.extend(holders.into_iter().map(|holder| HeldRole::new(role, holder)));
        }

        let org_snapshot = match org_id.filter(|id| *id != home_id) {
            None => home,
            Some(id) => {
                db.org(id).await?.ok_or_else(|| no_such_org(id))?;
                check_home(said_home, &home_id)?;
                if !home.org.is_operator {
                    return Err(Error::Forbidden("Only the operator's roles reach other organizations.".into()));
                }
                self.load_org_snapshot(db, id).await?.ok_or_else(|| no_such_org(id))?
            }
        };
        sources.push(org_snapshot.org.clone());
        sources.sort_by_key(|org| (!org.is_operator, org.id.clone()));
        sources.dedup_by(|a, b| a.id == b.id);

        let ends = access.iter().map(UserAccess::valid_until).chain(key.iter().map(|key| key.expires_at));
        let mut held_roles = held_roles.into_iter();
        Ok(Caller(Arc::new(Identity {
            credential: credential.clone(),
            held_role: held_roles.next().ok_or_else(|| refused("No credentials."))?,
            limit: held_roles.next(),
            valid_until: ends.min().unwrap_or(Timestamp::MAX),
            key_noted_at: key.as_ref().and_then(|key| key.last_used_at).map_or(0, |time| time.as_second()).into(),
            ranks: Default::default(),
            has_reach: Default::default(),
            org_snapshot,
            home_id,
            access,
            key,
            sources,
        })))
    }

    /// The key's creator, if they still exist, with their organization.
    pub(in crate::service) async fn creator(
        &self,
        db: &mut Db,
        key: &ApiKey,
    ) -> Result<Option<(OrgSnapshot, UserAccess)>> {
        let Some(origin) = self.load_org_snapshot(db, &key.creator.org_id).await? else { return Ok(None) };
        let Some(user) = db.user(&origin.org.id, &key.creator.user_id).await? else { return Ok(None) };
        let creator = UserAccess::new(&origin, user, Vec::new())?;
        Ok(Some((origin, creator)))
    }
}

fn check_home(said_home: Option<&str>, home_id: &str) -> Result<()> {
    match said_home {
        Some(said) if said != home_id => {
            Err(refused("These credentials belong to another organization. Name it in the X-ORG-ID header."))
        }
        _ => Ok(()),
    }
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
    now: Timestamp,
) -> Result<Option<UserAccess>> {
    let Some(claimed) = credential.user() else { return Ok(None) };
    let is_current = |access: &UserAccess| match credential {
        Credential::Login { epoch, .. } => *epoch == access.user.login_epoch,
        Credential::Token { epoch, .. } => *epoch == access.user.token_epoch,
        _ => true,
    };
    match UserAccess::load(db, home, &claimed.user_id, now).await? {
        Some(access) if access.user.active && is_current(&access) => Ok(Some(access)),
        _ => Err(refused("These credentials have ended. Sign in again.")),
    }
}

/// A comparison that is too complex to settle stops the key.
pub fn key_works(org_snapshot: &OrgSnapshot, role: &Role, creator: &UserAccess) -> bool {
    creator.user.active
        && creator.held_role.rank_over(org_snapshot.comparison_context(), role.policy()) == Ok(Rank::Outranks)
}

fn covers(org_snapshot: &OrgSnapshot, key_role: &Role, user_role: &Role) -> bool {
    let (more, less) = (user_role.policy().as_ref().into(), key_role.policy().as_ref().into());
    within_budget(org_snapshot.comparison_context(), |context| {
        Ok(context.comparer().find_uncovered(more, less)?.is_none())
    })
    .unwrap_or(false)
}
