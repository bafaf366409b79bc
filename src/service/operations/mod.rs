//! Running the service: readiness, maintenance mode, rate limits and clean-up.

mod backup;
pub mod backup_file;
mod demo;
mod secret_key;
pub mod sent_forms;
mod settings;

use std::sync::atomic::Ordering;

use jiff::SignedDuration;

use super::Service;
use super::change::{AuditedTransaction, Author};
use crate::model::audit::{Event, Target, kind};
use crate::model::clock::days;
use crate::model::{Error, Result};
use crate::store::Count;

const MAINTENANCE: &str = "maintenance";
/// Apart, so that a server of an older release still sees that maintenance is on.
const CHECKS_IN_MAINTENANCE: &str = "checks_in_maintenance";
/// A server that is further behind than this forgets all that it has in memory.
const KEEP_REVISIONS: SignedDuration = SignedDuration::from_hours(1);
/// How long expired keys and temporary grants stay listed.
const KEEP_EXPIRED: SignedDuration = days(30);
const KEEP_DELIVERED: SignedDuration = days(7);
/// A server whose clock is behind by less than this still finds what it takes to be live.
const CLOCK_SKEW: SignedDuration = SignedDuration::from_mins(10);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Maintenance {
    Off,
    On,
    /// On, but checks and filters are still answered.
    KeepingChecks,
}

impl Service {
    pub async fn ready(&self) -> Result<()> {
        self.store.reader().ping().await
    }

    /// As of the last [`Self::refresh_maintenance`].
    pub fn in_maintenance(&self) -> bool {
        self.in_maintenance.load(Ordering::Relaxed)
    }

    /// Whether applications' questions are answered although it is on.
    pub fn keeps_checks(&self) -> bool {
        self.keeps_checks.load(Ordering::Relaxed)
    }

    pub async fn refresh_maintenance(&self) -> Result<()> {
        let is_on =
            async |name: &str| Ok::<_, Error>(self.store.reader().setting(name).await?.as_deref() == Some("on"));
        let in_maintenance = is_on(MAINTENANCE).await?;
        self.keeps_checks.store(in_maintenance && is_on(CHECKS_IN_MAINTENANCE).await?, Ordering::Relaxed);
        self.in_maintenance.store(in_maintenance, Ordering::Relaxed);
        Ok(())
    }

    /// For the command line. Every organization's log gets an entry.
    #[expect(clippy::disallowed_methods, reason = "a setting of the installation, which is nobody's access")]
    pub async fn set_maintenance(&self, mode: Maintenance) -> Result<()> {
        let switch = |is_on: bool| if is_on { "on" } else { "off" };
        let (state, keeps_checks) = (switch(mode != Maintenance::Off), mode == Maintenance::KeepingChecks);
        let summary =
            format!("Switched maintenance {state}{}.", if keeps_checks { ", with checks going on" } else { "" });
        let mut transaction = self.store.begin().await?;
        transaction.writer().set_setting(MAINTENANCE, state).await?;
        transaction.writer().set_setting(CHECKS_IN_MAINTENANCE, switch(keeps_checks)).await?;
        for listed in transaction.orgs(usize::MAX).await? {
            let Some(org) = transaction.lock_org(&listed.id).await? else { continue };
            let mut audited = AuditedTransaction::new(transaction, &org, Author::command_line(), self.now());
            audited.record(Event::new(kind::MAINTENANCE, Target::org(&org.id), &summary));
            audited.flush().await?;
            transaction = audited.transaction;
        }
        transaction.commit().await?;
        self.refresh_maintenance().await
    }

    pub async fn clean_up(&self) -> Result<()> {
        self.forget_sent_forms().await?;
        self.store.delete_expired(self.now(), self.now() - KEEP_EXPIRED).await?;
        self.store.delete_settled_deliveries(self.now() - KEEP_DELIVERED).await?;
        self.store.delete_failures(self.now() - KEEP_EXPIRED).await?;
        self.store.delete_revisions(self.now() - KEEP_REVISIONS).await?;
        self.release_idle_rosters();
        self.delete_ended_holdings().await
    }

    #[expect(clippy::disallowed_methods, reason = "what has ended is nobody's access")]
    async fn delete_ended_holdings(&self) -> Result<()> {
        let ended_before = self.now() - CLOCK_SKEW;
        for org_id in self.store.reader().orgs_with_ended_holdings(ended_before).await? {
            let mut transaction = self.store.begin().await?;
            transaction.lock_org(&org_id).await?;
            transaction.writer().delete_ended_holdings(&org_id, ended_before).await?;
            transaction.commit().await?;
        }
        Ok(())
    }

    /// Adds `hits` to this minute's count, across all servers, and refuses once it is over `per_minute`.
    pub async fn throttle(&self, bucket: &str, hits: i64, per_minute: i64) -> Result<()> {
        let count = self.count(bucket, hits, SignedDuration::from_mins(1)).await?;
        self.within(count, per_minute)
    }

    pub(super) async fn count(&self, bucket: &str, hits: i64, window: SignedDuration) -> Result<Count> {
        self.store.count(bucket, hits, self.now(), self.now() + window).await
    }

    pub(super) fn within(&self, count: Count, limit: i64) -> Result<()> {
        if count.hits <= limit {
            return Ok(());
        }
        let wait = self.now().duration_until(count.resets_at).as_secs_f64().ceil();
        Err(Error::RateLimited { retry_after: wait.max(1.0) as u64 })
    }
}
