//! What is kept in memory of an organization, and the check that makes it never stale.
//!
//! Every change raises its organization's revision. A request reads that one number from the database, and uses
//! what is cached only if it was loaded at the same revision, or is known to be untouched since.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError};

use jiff::Timestamp;
use quick_cache::sync::Cache;
use tokio::sync::Mutex;

use super::not_found::no_such_org;
use super::roster::Roster;
use super::roster::people::Room;
use super::sign_in::sso::provider::Provider;
use super::snapshot::OrgSnapshot;
use super::usage::survey::KeptSurvey;
use super::{Caller, Service, UserAccess};
use crate::auth::Credential;
use crate::model::Result;
use crate::model::definition::Definition;
use crate::model::paging::Position;
use crate::store::Db;

pub(super) struct Caches {
    orgs: Cache<String, Arc<Slot>>,
    /// What all rosters share.
    pub room: Arc<Room>,
    /// By credential and the organization visited.
    pub callers: Cache<(Credential, Option<String>), Caller>,
    /// By organization, and id or email. Checks go by the [`Roster`] instead.
    pub users: Cache<(String, String), Arc<UserAccess>>,
    /// By id, each with when it was stored.
    pub bookmarks: Cache<String, (Position, Timestamp)>,
    /// By issuer. They belong to no organization, and go by their age.
    pub providers: Cache<String, Arc<Provider>>,
}

impl Caches {
    pub fn new(people_bytes: usize) -> Self {
        Self {
            room: Arc::new(Room::new(people_bytes)),
            orgs: Cache::new(1_000),
            callers: Cache::new(2_000),
            users: Cache::new(1_000),
            bookmarks: Cache::new(2_000),
            providers: Cache::new(200),
        }
    }
}

#[derive(Default)]
pub(super) struct Slot {
    pub roster: Arc<Roster>,
    pub survey: Arc<KeptSurvey>,
    reads_started: AtomicU64,
    /// The number of the last read of the revision, and what it found.
    last_read: Mutex<Option<(u64, Result<Option<i64>>)>>,
    /// The same for the reads that need no waiting.
    last_read_at_once: std::sync::Mutex<(u64, Option<i64>)>,
    /// With the definition revision that it was loaded at.
    definition: Mutex<Option<(i64, Arc<Definition>)>>,
}

impl Slot {
    /// What a read after the one of that number found, or else what `read` finds.
    fn read_at_once(&self, after: u64, read: impl FnOnce() -> Option<Option<i64>>) -> Option<Option<i64>> {
        let last = || self.last_read_at_once.lock().unwrap_or_else(PoisonError::into_inner);
        let (number, found) = *last();
        if number > after {
            return Some(found);
        }
        let number = self.reads_started.fetch_add(1, Ordering::SeqCst) + 1;
        let found = read()?;
        let mut last = last();
        *last = (number, found).max(*last);
        Some(found)
    }
}

impl Service {
    pub(super) fn slots(&self) -> Vec<Arc<Slot>> {
        self.caches.orgs.iter().map(|(_, slot)| slot).collect()
    }

    pub(super) fn slot(&self, org_id: &str) -> Arc<Slot> {
        self.caches.orgs.get(org_id).unwrap_or_else(|| {
            let slot = Arc::<Slot>::default();
            self.caches.orgs.insert(org_id.into(), slot.clone());
            slot
        })
    }

    /// The revision as of some moment after this call began. Requests that wait together share one query.
    pub(super) async fn fresh_revision(&self, org_id: &str) -> Result<Option<i64>> {
        let slot = self.slot(org_id);
        let started_before_us = slot.reads_started.load(Ordering::SeqCst);
        // Lets the other requests that have already arrived get this far too.
        tokio::task::yield_now().await;
        if let Some(found) = slot.read_at_once(started_before_us, || self.store.revision_at_once(org_id)) {
            return Ok(found);
        }
        let mut last_read = slot.last_read.lock().await;
        if let Some((_, found)) = last_read.as_ref().filter(|(number, _)| *number > started_before_us) {
            return found.clone();
        }
        let number = slot.reads_started.fetch_add(1, Ordering::SeqCst) + 1;
        // Boxed, so that the usual request does not carry its future's size.
        let found = Box::pin(self.store.revision(org_id)).await;
        *last_read = Some((number, found.clone()));
        found
    }

    /// `db` is a transaction that has written nothing yet.
    pub(super) async fn load_org_snapshot(&self, db: &mut Db, org_id: &str) -> Result<Option<OrgSnapshot>> {
        let Some(org) = db.org(org_id).await? else { return Ok(None) };
        let slot = self.slot(org_id);
        let mut cached = slot.definition.lock().await;
        let (since, mut definition) = match cached.as_ref() {
            Some((revision, definition)) if *revision == org.definition_revision => {
                return Ok(Some(OrgSnapshot { org, definition: definition.clone() }));
            }
            Some((revision, definition)) if (org.reload_revision..org.definition_revision).contains(revision) => {
                (*revision, Definition::clone(definition))
            }
            _ => {
                let mut definition = Definition::of(db.permissions(org_id).await?, db.user_attributes(org_id).await?);
                db.guardrails(org_id).await?.into_iter().for_each(|each| definition.put_guardrail(Arc::new(each)));
                (-1, definition)
            }
        };
        for role in db.roles_since(org_id, since).await? {
            definition.put(role);
        }
        for group in db.groups_since(org_id, since).await? {
            definition.put_group(group);
        }
        let definition = Arc::new(definition);
        *cached = Some((org.definition_revision, definition.clone()));
        Ok(Some(OrgSnapshot { org, definition }))
    }
}

impl Service {
    /// A user of the caller's organization, at least as fresh as the caller. It checks no permission.
    pub(super) async fn user_access(&self, caller: &Caller, id_or_email: &str) -> Result<Option<Arc<UserAccess>>> {
        let (org, now) = (caller.org(), self.now());
        let key = (org.id.clone(), id_or_email.to_owned());
        let is_fresh = |cached: &Arc<UserAccess>| cached.org_revision == org.revision && now < cached.valid_until;
        if let Some(cached) = self.caches.users.get(&key).filter(is_fresh) {
            return Ok(Some(cached));
        }
        let mut snapshot = self.store.snapshot().await?;
        let org_snapshot = self.load_org_snapshot(&mut snapshot, &org.id).await?.ok_or_else(|| no_such_org(&org.id))?;
        let access = UserAccess::load(&mut snapshot, &org_snapshot, id_or_email, now).await?.map(Arc::new);
        snapshot.discard().await;
        if let Some(access) = &access {
            self.caches.users.insert(key, access.clone());
        }
        Ok(access)
    }
}
