//! An organization's people in memory, for checks. A server that finds a newer revision forgets only whom that touched.
//!
//! Whoever is in a roster is as they are at its revision. Whoever is not is read from the database, so a roster that is
//! empty, filling or full only makes checks slower.

mod filling;
pub mod known;
pub mod people;
mod recent;
mod search;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use foldhash::HashMap;
use jiff::Timestamp;

use self::filling::Backlog;
use self::known::{Known, Sources};
use self::people::{People, Person, Room};
use self::recent::Recent;
use self::search::Search;
use super::not_found::no_such_org;
use crate::model::Result;
use crate::model::org::Org;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::service::snapshot::OrgSnapshot;
use crate::service::{Caller, Service};
use crate::store::Touched;

/// Past so many revisions, forgetting everyone is quicker than catching up.
const FURTHEST_BEHIND: i64 = 10_000;

#[derive(Default)]
pub struct Roster {
    state: RwLock<Option<State>>,
    /// Requests that find the same newer revision share the reading of it.
    catching_up: tokio::sync::Mutex<()>,
    is_being_filled: AtomicBool,
    /// Whom checks have missed meanwhile. Whoever has the turn reads them all.
    missed: Mutex<Vec<String>>,
    reading_missed: tokio::sync::Mutex<()>,
    /// Since the last clean-up.
    was_asked: AtomicBool,
}

struct State {
    snapshot: OrgSnapshot,
    sources: Sources,
    people: People,
    recent: Recent,
    backlog: Backlog,
    search: Option<Search>,
}

impl State {
    fn new(snapshot: OrgSnapshot, room: &Arc<Room>) -> Self {
        let (recent, people) = (Recent::at(snapshot.org.revision), People::new(room));
        Self { snapshot, sources: Sources::default(), people, recent, backlog: Backlog::default(), search: None }
    }

    fn advance(&mut self, snapshot: OrgSnapshot, steps: Vec<Touched>) {
        for touched in steps {
            touched.user_ids.iter().for_each(|id| self.people.forget(id));
            self.search.take_if(|search| !search.keeps_up_with(&touched));
            self.recent.push(&touched);
            self.backlog.add(touched.user_ids);
        }
        self.snapshot = snapshot;
        if !self.people.is_empty() {
            self.sources.follow(&self.snapshot.definition);
        }
    }
}

impl Roster {
    fn read(&self) -> RwLockReadGuard<'_, Option<State>> {
        // A write that panicked may have left it half advanced.
        self.state.read().unwrap_or_else(|poisoned| {
            drop(poisoned);
            drop(self.write());
            self.state.read().unwrap_or_else(PoisonError::into_inner)
        })
    }

    fn write(&self) -> RwLockWriteGuard<'_, Option<State>> {
        self.state.write().unwrap_or_else(|poisoned| {
            let mut state = poisoned.into_inner();
            *state = None;
            self.state.clear_poison();
            state
        })
    }

    fn revision(&self) -> Option<i64> {
        self.read().as_ref().map(|state| state.snapshot.org.revision)
    }

    /// The organization as it is now, if nothing since `revision` has been wide or has touched these users.
    pub fn org_if_untouched(&self, revision: i64, user_ids: &[&str]) -> Option<Org> {
        let guard = self.read();
        let state = guard.as_ref()?;
        let mut steps = state.recent.since(revision)?;
        let is_untouched = steps.all(|step| !step.is_wide && !user_ids.iter().any(|id| step.touches(id)));
        is_untouched.then(|| state.snapshot.org.clone())
    }

    /// `None` unless it has the person, at `revision` or a later one.
    fn ask<T>(&self, revision: i64, id_or_email: &str, now: Timestamp, ask: impl FnOnce(&Known) -> T) -> Option<T> {
        // Read first, since a write from every core would slow them all.
        if !self.was_asked.load(Ordering::Relaxed) {
            self.was_asked.store(true, Ordering::Relaxed);
        }
        let guard = self.read();
        let State { snapshot, sources, people, .. } =
            guard.as_ref().filter(|it| it.snapshot.org.revision >= revision)?;
        Some(ask(&Known { person: people.find(id_or_email)?, snapshot, sources, now }))
    }

    /// Keeps those of `read` whom nothing has touched since they were. False once there is no room.
    fn keep(&self, read: &ReadPeople) -> bool {
        let mut guard = self.write();
        let Some(State { snapshot, sources, people, recent, .. }) = guard.as_mut() else { return true };
        let Some(steps) = recent.since(read.snapshot.org.revision) else { return true };
        sources.follow(&snapshot.definition);
        let mut untouched = read.users.iter().filter(|user| !steps.clone().any(|step| step.touches(&user.id)));
        untouched.all(|user| people.insert(Person::of(user, read.temporary_of(user), Some(sources))))
    }
}

/// Users as of one revision.
struct ReadPeople {
    snapshot: OrgSnapshot,
    users: Vec<User>,
    temporary: HashMap<String, Vec<TemporaryGrant>>,
}

impl ReadPeople {
    fn temporary_of(&self, user: &User) -> &[TemporaryGrant] {
        self.temporary.get(&user.id).map_or(&[], Vec::as_slice)
    }
}

#[derive(Clone, Copy)]
enum Wanted<'a> {
    Named(&'a str),
    Listed(&'a [String]),
    /// So many, by id from after this one.
    Next(usize, &'a str),
}

impl Service {
    /// The roster at `revision`, or at the database's if that is no longer it.
    pub(super) async fn roster_at(&self, org_id: &str, revision: i64) -> Result<Arc<Roster>> {
        let roster = self.slot(org_id).roster.clone();
        if roster.revision() == Some(revision) {
            return Ok(roster);
        }
        let turn = roster.catching_up.lock().await;
        let known = roster.revision();
        if known != Some(revision) {
            let mut db = self.store.snapshot().await?;
            let snapshot = self.load_org_snapshot(&mut db, org_id).await?.ok_or_else(|| no_such_org(org_id))?;
            let (behind, mut steps) = (known.map_or(-1, |known| snapshot.org.revision - known), Vec::new());
            if let (Some(known), 1..=FURTHEST_BEHIND) = (known, behind) {
                steps = db.touched_after(org_id, known).await?;
            }
            db.discard().await;
            let mut state = roster.write();
            // With any step missing, or a database that was set back, nothing is known to be untouched.
            match state.as_mut().filter(|_| usize::try_from(behind) == Ok(steps.len())) {
                Some(state) => state.advance(snapshot, steps),
                None => *state = Some(State::new(snapshot, &self.caches.room)),
            }
        }
        drop(turn);
        self.fill_if_due(org_id, &roster);
        Ok(roster)
    }

    /// What `ask` makes of a user of the caller's organization, who is at least as fresh as the caller. `None` if there
    /// is no such user. It checks no permission.
    pub(super) async fn with_person<T>(
        &self,
        caller: &Caller,
        id_or_email: &str,
        ask: impl Fn(&Known) -> T + Sync,
    ) -> Result<Option<T>> {
        let (org, now) = (caller.org(), self.now());
        if let Some(answer) = self.slot(&org.id).roster.ask(org.revision, id_or_email, now, &ask) {
            return Ok(Some(answer));
        }
        // Boxed, so that the usual request does not carry its future's size.
        Box::pin(self.with_missed_person(org, id_or_email, now, ask)).await
    }

    async fn with_missed_person<T>(
        &self,
        org: &Org,
        id_or_email: &str,
        now: Timestamp,
        ask: impl Fn(&Known) -> T + Sync,
    ) -> Result<Option<T>> {
        let roster = self.slot(&org.id).roster.clone();
        // Most checks miss then, and a read for each would hold up the filling too.
        if roster.is_being_filled.load(Ordering::Relaxed) && !id_or_email.contains(['@', '\0']) {
            let missed = || roster.missed.lock().unwrap_or_else(PoisonError::into_inner);
            let from_memory = || roster.ask(org.revision, id_or_email, now, &ask);
            missed().push(id_or_email.into());
            let _turn = roster.reading_missed.lock().await;
            if missed().iter().any(|id| id == id_or_email) {
                let ids = std::mem::take(&mut *missed());
                self.read_and_keep(&org.id, Wanted::Listed(&ids)).await?;
            }
            if let Some(answer) = from_memory() {
                return Ok(Some(answer));
            }
        }
        let read = self.read_and_keep(&org.id, Wanted::Named(id_or_email)).await?.0;
        Ok(read.users.first().map(|user| {
            let person = &Person::of(user, read.temporary_of(user), None);
            ask(&Known { person, snapshot: &read.snapshot, sources: &Sources::default(), now })
        }))
    }

    /// Also tells whether there is still room.
    async fn read_and_keep(&self, org_id: &str, wanted: Wanted<'_>) -> Result<(ReadPeople, bool)> {
        let (mut db, now) = (self.store.snapshot().await?, self.now());
        let snapshot = self.load_org_snapshot(&mut db, org_id).await?.ok_or_else(|| no_such_org(org_id))?;
        let users = match wanted {
            Wanted::Named(id_or_email) => Vec::from_iter(db.user_by_id_or_email(org_id, id_or_email).await?),
            Wanted::Listed(ids) => db.users_by_id(org_id, ids.into(), now).await?,
            Wanted::Next(count, after) => db.users_after(org_id, after, count).await?,
        };
        let temporary = match users.as_slice() {
            [] => HashMap::default(),
            [only] => [(only.id.clone(), db.live_grants_of(only, now).await?)].into_iter().collect(),
            _ => db.live_grants_by_user(org_id, users.iter().map(|user| user.id.clone()).collect(), now).await?,
        };
        db.discard().await;
        let (read, mut roster) = (ReadPeople { snapshot, users, temporary }, self.slot(org_id).roster.clone());
        if roster.revision() < Some(read.snapshot.org.revision) {
            roster = self.roster_at(org_id, read.snapshot.org.revision).await?;
        }
        let has_room = roster.keep(&read);
        if matches!(wanted, Wanted::Named(_)) && has_room && !read.users.is_empty() {
            roster.write().iter_mut().for_each(|state| state.backlog.note_miss());
            self.fill_if_due(org_id, &roster);
        }
        Ok((read, has_room))
    }

    /// When room is short, it goes to the organizations that are being asked about.
    pub(super) fn release_idle_rosters(&self) {
        for roster in self.slots().iter().map(|slot| &slot.roster) {
            if !roster.was_asked.swap(false, Ordering::Relaxed) && self.caches.room.is_nearly_full() {
                let _turn = roster.catching_up.try_lock().map(|turn| (turn, roster.write().take()));
            }
        }
    }

    /// The bytes that the people in memory are counted as.
    pub fn people_bytes(&self) -> usize {
        self.caches.room.used()
    }
}
