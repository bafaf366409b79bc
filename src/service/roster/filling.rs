//! Reading people into a roster ahead of the checks that are about them. No check waits for it.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use futures_util::future::BoxFuture;

use super::{Roster, Wanted};
use crate::model::Result;
use crate::service::Service;

/// An organization that is asked about fewer people than this is not read whole.
const MISSES_BEFORE_FILLING: usize = 100;
/// Few, since no check of the organization is answered while they are put in.
const AT_ONCE: usize = 250;

/// What a roster has yet to read.
#[derive(Default)]
pub struct Backlog {
    misses: usize,
    /// Whether reading everyone has begun.
    is_begun: bool,
    /// Those who were forgotten since, too many to leave to the checks.
    user_ids: Vec<String>,
}

enum Job {
    Everyone,
    Listed(Vec<String>),
}

impl Backlog {
    pub fn note_miss(&mut self) {
        self.misses += 1;
    }

    pub fn add(&mut self, user_ids: Vec<String>) {
        if self.is_begun && user_ids.len() >= MISSES_BEFORE_FILLING {
            self.user_ids.extend(user_ids);
        }
    }

    fn is_due(&self) -> bool {
        if self.is_begun { !self.user_ids.is_empty() } else { self.misses >= MISSES_BEFORE_FILLING }
    }

    fn take(&mut self) -> Option<Job> {
        self.is_due().then(|| match std::mem::replace(&mut self.is_begun, true) {
            false => Job::Everyone,
            true => Job::Listed(std::mem::take(&mut self.user_ids)),
        })
    }
}

impl Service {
    pub(super) fn fill_if_due(&self, org_id: &str, roster: &Arc<Roster>) {
        let is_due = roster.read().as_ref().is_some_and(|state| state.backlog.is_due());
        if !is_due || roster.is_being_filled.swap(true, Ordering::Relaxed) {
            return;
        }
        let (service, org_id, roster) = (self.clone(), org_id.to_owned(), roster.clone());
        tokio::spawn(async move {
            let next = || roster.write().as_mut()?.backlog.take();
            while let Some(job) = next() {
                if let Err(error) = service.work(&org_id, job).await {
                    tracing::warn!(cause = error.hidden_cause(), "could not read people ahead; checks will read them");
                }
            }
            roster.is_being_filled.store(false, Ordering::Relaxed);
        });
    }

    /// The type is spelled out since the task that runs this starts others like it.
    fn work<'a>(&'a self, org_id: &'a str, job: Job) -> BoxFuture<'a, Result<()>> {
        Box::pin(async move {
            let mut has_room = true;
            if let Job::Listed(ids) = &job {
                for ids in ids.chunks(AT_ONCE) {
                    has_room = has_room && self.read_and_keep(org_id, Wanted::Listed(ids)).await?.1;
                }
                return Ok(());
            }
            let mut last = String::new();
            while has_room {
                let (mut read, still_has_room) = self.read_and_keep(org_id, Wanted::Next(AT_ONCE, &last)).await?;
                let Some(user) = read.users.pop() else { return Ok(()) };
                (last, has_room) = (user.id, still_has_room);
            }
            tracing::warn!(org_id, "not everyone fits in REMIT_PEOPLE_MEMORY, so some checks will be slower");
            Ok(())
        })
    }
}
