//! The audit log.

use serde::{Deserialize, Serialize};

use super::engine::sql::{Row, args, sql};
use super::{Db, Writer};
use crate::model::audit::{Actor, AuditQuery, Entry, Event, Target, kind};
use crate::model::names::email_as_typed;
use crate::model::{Error, Page, Result, Window};

macro_rules! columns {
    ($before:literal, $after:literal) => {
        concat!(
            $before,
            "seq, at, actor_org_id, actor_id, actor_label, channel, api_key_id, kind, refused, target_kind, \
             target_id, target_label, summary, before_text, after_text, hash",
            $after
        )
    };
}

/// The last entry of a stretch of the chain. That of the whole is kept beside the log, so that cutting its end shows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct AuditHead {
    pub seq: i64,
    pub hash: String,
}

impl AuditHead {
    pub fn of(entry: &Entry) -> Self {
        Self { seq: entry.seq, hash: entry.hash.clone() }
    }
}

fn entry(row: &mut Row) -> Result<Entry> {
    Ok(Entry {
        seq: row.get()?,
        at: row.time()?,
        actor: Actor { org_id: row.get()?, user_id: row.get()?, label: row.get()? },
        channel: row.get()?,
        api_key_id: row.get()?,
        event: Event {
            kind: row.get()?,
            refused: row.flag()?,
            target: Target { kind: row.get()?, id: row.get()?, label: row.get()? },
            summary: row.get()?,
            before: row.get()?,
            after: row.get()?,
        },
        hash: row.get()?,
    })
}

impl Db {
    pub async fn audit_head(&mut self, org_id: &str) -> Result<AuditHead> {
        let select = sql!("SELECT audit_seq, audit_hash FROM organizations WHERE id = ?", org_id);
        let head = self.one(select, |row| Ok(AuditHead { seq: row.get()?, hash: row.get()? })).await?;
        head.ok_or_else(|| Error::internal("an audit log without an organization"))
    }

    /// Oldest first.
    pub async fn entries_after(&mut self, org_id: &str, seq: i64, limit: usize) -> Result<Vec<Entry>> {
        let select = columns!("SELECT ", " FROM audit_entries WHERE org_id = ? AND seq > ? ORDER BY seq LIMIT ?");
        self.all(sql!(select, org_id, seq, limit), entry).await
    }

    pub async fn oldest_entry(&mut self, org_id: &str) -> Result<Option<Entry>> {
        Ok(self.entries_after(org_id, i64::MIN, 1).await?.pop())
    }

    /// Its target is the organization, which lets an index find it.
    pub async fn last_trim(&mut self, org_id: &str) -> Result<Option<Entry>> {
        let select = columns!(
            "SELECT ",
            " FROM audit_entries WHERE org_id = ? AND target_id = ? AND kind = ? AND refused = 0 ORDER BY seq DESC LIMIT 1"
        );
        self.one(sql!(select, org_id, org_id, kind::TRIM_AUDIT), entry).await
    }

    /// Newest first. `spelling` is the stored name of what the query's target names, if that is known.
    pub async fn entries(
        &mut self,
        org_id: &str,
        query: &AuditQuery,
        spelling: Option<&str>,
        limit: usize,
    ) -> Result<Page<Entry>> {
        let mut select = sql!(columns!("SELECT ", " FROM audit_entries WHERE org_id = ?"), org_id);
        if let Some(actor) = &query.actor {
            let email = self.stored_email(org_id, actor).await?;
            sql!(select += " AND (actor_id = ? OR actor_label IN (?, ?))", actor, email_as_typed(actor), email);
        }
        if let Some(target) = &query.target {
            // Both databases lower only ASCII here.
            let [typed, stored] = [target, spelling.unwrap_or(target)].map(str::to_ascii_lowercase);
            let named = " AND (target_id = ? OR lower(target_label) IN (?, ?, ?, ?))";
            sql!(
                select += named,
                target,
                typed,
                stored,
                email_as_typed(target),
                self.stored_email(org_id, target).await?
            );
        }
        if let Some(id) = &query.involving {
            // One look-up in each index: an OR would walk the whole log.
            let involving = " AND seq IN (SELECT seq FROM audit_entries WHERE org_id = ? AND actor_id = ? \
                             AND actor_org_id = org_id UNION ALL SELECT seq FROM audit_entries WHERE org_id = ? \
                             AND target_id = ? AND target_kind = 'user')";
            sql!(select += involving, org_id, id, org_id, id);
        }
        select.and_among("kind", query.kind.as_slice());
        let bounds = [
            (" AND refused = ?", query.refused.map(i64::from)),
            (" AND at >= ?", query.since.map(|time| time.as_microsecond())),
            (" AND at < ?", query.until.map(|time| time.as_microsecond())),
            (" AND seq < ?", query.before_seq),
        ];
        for (condition, value) in bounds {
            if let Some(value) = value {
                sql!(select += condition, value);
            }
        }
        sql!(select += " ORDER BY seq DESC");
        let window = Window { offset: 0, limit };
        select.within(window);
        Ok(window.cut(self.all(select, entry).await?))
    }
}

impl Writer<'_> {
    /// Appends entries that already chain on from the head, and queues them for the webhooks.
    pub async fn append_entries(&mut self, org_id: &str, entries: &[Entry]) -> Result<()> {
        let Some(last) = entries.last() else { return Ok(()) };
        let row = |entry: &Entry| {
            let (actor, event, target) = (&entry.actor, &entry.event, &entry.event.target);
            let mut row = args![entry.seq, entry.at, &actor.org_id, &actor.user_id, &actor.label, &entry.channel];
            row.extend(args![&entry.api_key_id, &event.kind, event.refused, &target.kind, &target.id, &target.label]);
            row.extend(args![&event.summary, &event.before, &event.after, &entry.hash, org_id]);
            row
        };
        self.insert(columns!("INSERT INTO audit_entries (", ", org_id)"), entries.iter().map(row).collect()).await?;
        self.queue_entries(org_id, entries[0].seq).await?;
        let update = "UPDATE organizations SET audit_seq = ?, audit_hash = ? WHERE id = ?";
        self.run(sql!(update, last.seq, &last.hash, org_id)).await
    }

    /// Those after `start`, up to and with `end`, and the record of their deliveries.
    pub async fn delete_entries(&mut self, org_id: &str, start: i64, end: i64) -> Result<()> {
        self.forget_sent_entries(org_id, end).await?;
        self.run(sql!("DELETE FROM audit_entries WHERE org_id = ? AND seq > ? AND seq <= ?", org_id, start, end)).await
    }
}
