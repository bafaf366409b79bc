//! A review's result, for an auditor.

use jiff::Timestamp;

use super::seen;
use crate::model::review::{Review, ReviewItem, ReviewProgress};
use crate::model::{Error, Result, Window};
use crate::policy::Filter;
use crate::service::{Caller, Service};
use crate::sheet::{BOM, csv_line};
use crate::store::{AuditHead, ItemQuery};

pub const REVIEW_COLUMNS: [&str; 13] = [
    "item",
    "user",
    "user_id",
    "held",
    "how",
    "ends_at",
    "outcome",
    "decided_by",
    "decided_at",
    "comment",
    "last_used_at",
    "guardrails_broken",
    "review",
];
const AT_ONCE: Window = Window { offset: 0, limit: 5_000 };

/// All of it is as of one moment.
pub struct ReviewResult {
    pub review: Review,
    pub progress: ReviewProgress,
    /// A row for each item, by [`REVIEW_COLUMNS`].
    pub rows: Vec<[String; 13]>,
    /// The log up to this entry holds every decision in `rows`.
    pub head: AuditHead,
    pub at: Timestamp,
}

impl ReviewResult {
    /// As CSV, with its headers. Every row has the log's head, so that the file stays a plain table and any part of it can be checked.
    pub fn download(&self) -> ([(&'static str, String); 2], Vec<u8>) {
        let heading = [&REVIEW_COLUMNS[..], &["exported_at", "audit_seq", "audit_hash"]].concat();
        let (at, seq) = (format!("{:.0}", self.at), self.head.seq.to_string());
        let line = |row: &[String; 13]| {
            csv_line(&Vec::from_iter(row.iter().chain([&at, &seq, &self.head.hash]).map(String::as_str)))
        };
        let file = [BOM.to_vec(), csv_line(&heading)].into_iter().chain(self.rows.iter().map(line)).flatten().collect();
        let attachment = format!("attachment; filename=\"review-{}.csv\"", self.review.id);
        ([("content-type", "text/csv; charset=utf-8".into()), ("content-disposition", attachment)], file)
    }
}

impl Service {
    /// With at most `most` rows.
    pub async fn review_result(&self, caller: &Caller, id: &str, most: usize) -> Result<ReviewResult> {
        let (org_id, at, mut db) = (&caller.org().id, self.now(), self.store.snapshot().await?);
        let review = seen(&mut db, caller, id).await?;
        if !caller.may_export_reviews() {
            let message =
                "A part of a review would pass for the whole, so it is exported by someone who may see all users.";
            return Err(Error::Forbidden(message.into()));
        }
        let (mut query, mut rows, mut has_more) = (ItemQuery::default(), Vec::new(), true);
        while has_more && rows.len() < most {
            let page = db.review_items((org_id, id), &query, (&Filter::Always, at), AT_ONCE).await?;
            rows.extend(page.items.iter().take(most - rows.len()).map(|item| row(caller, &review, item)));
            (has_more, query.after) = (page.has_more, page.items.last().map_or(0, |item| item.number));
        }
        let (progress, head) = (db.review_progress(id).await?, db.audit_head(org_id).await?);
        db.discard().await;
        Ok(ReviewResult { review, progress, rows, head, at })
    }
}

impl Caller {
    pub fn may_export_reviews(&self) -> bool {
        self.visible_users() == Filter::Always
    }
}

fn row(caller: &Caller, review: &Review, item: &ReviewItem) -> [String; 13] {
    let time = |time: Option<Timestamp>| time.map(|time| format!("{time:.0}")).unwrap_or_default();
    let decision = item.decision.as_ref();
    let evidence = decision.map(|decision| caller.shown_evidence(&decision.evidence)).unwrap_or_default();
    let is_unused = evidence.is_use_known && evidence.last_used_at.is_none();
    [
        item.number.to_string(),
        item.user_label.clone(),
        item.user_id.clone(),
        item.name.clone(),
        item.way().into(),
        time(item.expires_at),
        decision.map_or("undecided", |decision| decision.outcome.name()).into(),
        decision.map(|decision| decision.label.clone()).unwrap_or_default(),
        time(decision.map(|decision| decision.at)),
        decision.map(|decision| decision.comment.clone()).unwrap_or_default(),
        if is_unused { "none recorded".into() } else { time(evidence.last_used_at) },
        evidence.guardrails.join("; "),
        review.name.clone(),
    ]
}
