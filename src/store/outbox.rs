//! The mail and audit entries that are on their way out. Any number of servers work it off together.

use jiff::Timestamp;

use super::engine::sql::{Row, args, sql};
use super::{Db, Store, Writer};
use crate::model::Result;
use crate::model::outbox::{Delivery, Queue};
use crate::model::secret::Sealed;

const LISTED: usize = 50;

macro_rules! select {
    ($rest:literal) => {
        concat!(
            "SELECT id, org_id, webhook_id, seq, subject, recipient, content, created_at, expires_at, due_at, attempts, \
             tried_at, failure FROM outbox ",
            $rest
        )
    };
}

fn queue(row: &mut Row) -> Result<Queue> {
    Ok(row.get::<Option<String>>()?.map_or(Queue::Mail, Queue::Webhook))
}

fn delivery(row: &mut Row) -> Result<Delivery> {
    Ok(Delivery {
        id: row.get()?,
        org_id: row.get()?,
        queue: queue(row)?,
        seq: row.get()?,
        subject: row.get()?,
        recipient: row.get()?,
        content: row.get::<Option<String>>()?.map(Sealed),
        created_at: row.time()?,
        expires_at: row.maybe_time()?,
        due_at: row.maybe_time()?,
        attempts: row.get()?,
        tried_at: row.maybe_time()?,
        failure: row.get()?,
    })
}

impl Db {
    /// Those whose next delivery is due, the longest overdue first.
    pub async fn due_queues(&mut self, now: Timestamp) -> Result<Vec<Queue>> {
        let select = "SELECT id FROM (SELECT w.id, (SELECT due_at FROM outbox WHERE webhook_id = w.id AND due_at IS NOT \
                      NULL ORDER BY seq LIMIT 1) AS due_at FROM webhooks w UNION ALL SELECT NULL, MIN(due_at) FROM outbox \
                      WHERE webhook_id IS NULL AND due_at IS NOT NULL) heads WHERE due_at <= ? ORDER BY due_at";
        self.all(sql!(select, now), queue).await
    }

    /// It may not be due yet.
    pub async fn next_delivery(&mut self, queue: &Queue) -> Result<Option<Delivery>> {
        let select = match queue {
            Queue::Mail => sql!(select!("WHERE webhook_id IS NULL AND due_at IS NOT NULL ORDER BY due_at LIMIT 1")),
            Queue::Webhook(id) => sql!(select!("WHERE webhook_id = ? AND due_at IS NOT NULL ORDER BY seq LIMIT 1"), id),
        };
        self.one(select, delivery).await
    }

    pub async fn delivery(&mut self, org_id: &str, id: &str) -> Result<Option<Delivery>> {
        self.one(sql!(select!("WHERE org_id = ? AND id = ?"), org_id, id), delivery).await
    }

    /// Newest first. Of a webhook's, only those that have been tried: one that is stuck must not be hidden by all
    /// that wait behind it.
    pub async fn recent_deliveries(&mut self, org_id: &str, queue: &Queue) -> Result<Vec<Delivery>> {
        let select = match queue {
            Queue::Mail => {
                sql!(
                    select!("WHERE org_id = ? AND webhook_id IS NULL ORDER BY created_at DESC LIMIT ?"),
                    org_id,
                    LISTED
                )
            }
            Queue::Webhook(id) => {
                sql!(select!("WHERE webhook_id = ? AND attempts > 0 ORDER BY seq DESC LIMIT ?"), id, LISTED)
            }
        };
        self.all(select, delivery).await
    }

    /// The first audit entry, up to and with `end`, that one of the organization's webhooks has yet to get.
    pub async fn oldest_unsent_entry(&mut self, org_id: &str, end: i64) -> Result<Option<i64>> {
        let select = "SELECT seq FROM outbox WHERE webhook_id IN (SELECT id FROM webhooks WHERE org_id = ?) \
                      AND due_at IS NOT NULL AND seq <= ? ORDER BY seq LIMIT 1";
        self.one(sql!(select, org_id, end), Row::get).await
    }

    pub async fn count_waiting(&mut self, webhook_id: &str) -> Result<usize> {
        let select = sql!("SELECT COUNT(*) FROM outbox WHERE webhook_id = ? AND due_at IS NOT NULL", webhook_id);
        Ok(self.one(select, Row::count).await?.unwrap_or_default())
    }
}

impl Store {
    /// Counts an attempt, and keeps other servers off until `lapse`. False if one of them came first.
    pub async fn claim_delivery(&self, seen: &Delivery, lapse: Timestamp) -> Result<bool> {
        let update =
            "UPDATE outbox SET attempts = attempts + 1, due_at = ? WHERE id = ? AND attempts = ? AND due_at = ?";
        Ok(self.housekeeper().execute(sql!(update, lapse, &seen.id, seen.attempts, seen.due_at)).await? == 1)
    }

    /// Stores how an attempt went, unless another has begun since.
    pub async fn settle_delivery(&self, tried: &Delivery) -> Result<()> {
        let update = sql!(
            "UPDATE outbox SET due_at = ?, tried_at = ?, failure = ?, content = CASE WHEN ? = 1 THEN content END \
             WHERE id = ? AND attempts = ?",
            tried.due_at,
            tried.tried_at,
            tried.failure.as_deref(),
            tried.failure.is_some(),
            &tried.id,
            tried.attempts
        );
        self.housekeeper().execute(update).await.map(drop)
    }

    pub async fn delete_settled_deliveries(&self, before: Timestamp) -> Result<()> {
        let delete = sql!("DELETE FROM outbox WHERE due_at IS NULL AND tried_at <= ?", before);
        self.housekeeper().execute(delete).await.map(drop)
    }
}

impl Writer<'_> {
    /// The audit entries from `first_seq` on, for each webhook that wants them.
    pub(super) async fn queue_entries(&mut self, org_id: &str, first_seq: i64) -> Result<()> {
        let insert = "INSERT INTO outbox (id, org_id, webhook_id, seq, subject, recipient, created_at, due_at, attempts) \
                      SELECT w.id || '-' || e.seq, w.org_id, w.id, e.seq, e.kind, '', e.at, e.at, 0 \
                      FROM webhooks w CROSS JOIN audit_entries e WHERE w.org_id = ? AND e.org_id = ? AND e.seq >= ? \
                      AND (w.kinds = '[]' OR w.kinds LIKE '%\"' || e.kind || '\"%')";
        self.run(sql!(insert, org_id, org_id, first_seq)).await
    }

    /// Sending a trimmed entry again could only fail, and would hold up its webhook for good.
    pub(super) async fn forget_sent_entries(&mut self, org_id: &str, end: i64) -> Result<()> {
        let delete = "DELETE FROM outbox WHERE webhook_id IN (SELECT id FROM webhooks WHERE org_id = ?) AND seq <= ?";
        self.run(sql!(delete, org_id, end)).await
    }

    pub async fn queue_mail(&mut self, mails: &[Delivery]) -> Result<()> {
        let row = |mail: &Delivery| {
            let content = mail.content.as_ref().map(|sealed| sealed.0.as_str());
            let times = args![mail.created_at, mail.expires_at, mail.due_at];
            [args![&mail.id, &mail.org_id, mail.seq, &mail.subject, &mail.recipient, content, mail.attempts], times]
                .concat()
        };
        let head = "INSERT INTO outbox (id, org_id, seq, subject, recipient, content, attempts, created_at, expires_at, due_at)";
        self.insert(head, mails.iter().map(row).collect()).await
    }

    /// A mail that has been sent meanwhile is left alone.
    pub async fn make_due(&mut self, id: &str, now: Timestamp) -> Result<()> {
        let update = "UPDATE outbox SET due_at = ? WHERE id = ? AND (webhook_id IS NOT NULL OR content IS NOT NULL)";
        self.run(sql!(update, now, id)).await
    }
}
