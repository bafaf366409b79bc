//! Following the hash chain, in the log or in an archive.

use std::collections::HashMap;

use crate::model::Result;
use crate::model::audit::{Entry, Event, Target, kind};
use crate::store::{AuditHead, Db};

pub const BATCH: usize = 1_000;

/// The state of one organization's chain.
pub struct Chain {
    pub org_id: String,
    /// The last entry that was trimmed, or 0.
    pub trimmed: i64,
    /// Those that are left.
    pub entries: i64,
    pub head: String,
    /// The first thing wrong with it.
    pub fault: Option<String>,
}

/// By an entry's number, the archives that end with it: each one's name, and the hash that it has for the entry.
/// An archive is tied to the log by whatever passes or starts from its end, since that hash covers all before it.
pub type Ends = HashMap<i64, Vec<(String, String)>>;

/// Its errors say what is wrong, as part of a sentence.
pub struct Walk<'a> {
    org_id: &'a str,
    ends: &'a Ends,
    pub last: AuditHead,
}

impl<'a> Walk<'a> {
    pub fn after(last: AuditHead, org_id: &'a str, ends: &'a Ends) -> Result<Self, String> {
        let walk = Self { org_id, ends, last };
        walk.meet_ends().map(|()| walk)
    }

    pub fn step(&mut self, entry: &Entry) -> Result<(), String> {
        if entry.seq <= self.last.seq {
            return Err(format!("entry {} is out of place", entry.seq));
        }
        if entry.seq != self.last.seq + 1 {
            return Err(self.next_is_missing());
        }
        if entry.hash != entry.chained_hash(self.org_id, &self.last.hash) {
            return Err(format!("entry {} was edited", entry.seq));
        }
        self.last = AuditHead::of(entry);
        self.meet_ends()
    }

    fn next_is_missing(&self) -> String {
        format!("entry {} is missing", self.last.seq.saturating_add(1))
    }

    fn meet_ends(&self) -> Result<(), String> {
        match self.ends.get(&self.last.seq).into_iter().flatten().find(|(_, hash)| *hash != self.last.hash) {
            Some((name, _)) => Err(format!(
                "its entry {} is not the one in {name}, so one of the two was rewritten or is from another installation",
                self.last.seq
            )),
            None => Ok(()),
        }
    }
}

/// The record of a trim. [`anchor`] reads its `after`, which is stored, so its form never changes.
pub fn trim_event(org_id: &str, summary: String, last: &AuditHead) -> Event {
    let anchor = format!("Starts after entry {} with hash {}", last.seq, last.hash);
    Event::new(kind::TRIM_AUDIT, Target::org(org_id), summary).between("", anchor)
}

/// The entry that the log must start after, by its newest record of a trim. Without one that is entry 0.
pub async fn anchor(db: &mut Db, org_id: &str) -> Result<AuditHead> {
    if db.oldest_entry(org_id).await?.is_some_and(|entry| entry.seq == 1) {
        return Ok(AuditHead::default());
    }
    let read = |trim: Entry| {
        let (seq, hash) = trim.event.after.strip_prefix("Starts after entry ")?.split_once(" with hash ")?;
        Some(AuditHead { seq: seq.parse().ok().filter(|seq| (1..trim.seq).contains(seq))?, hash: hash.into() })
    };
    Ok(db.last_trim(org_id).await?.and_then(read).unwrap_or_default())
}

/// `db` must be a snapshot. `visit` sees each sound entry, oldest first.
pub async fn walk_log(db: &mut Db, org_id: &str, ends: &Ends, visit: impl FnMut(&Entry)) -> Result<Chain> {
    let (start, head) = (anchor(db, org_id).await?, db.audit_head(org_id).await?);
    let trimmed = start.seq;
    let fault = match Walk::after(start, org_id, ends) {
        Ok(walk) => first_fault(db, walk, &head, visit).await?,
        Err(fault) => Some(fault),
    };
    Ok(Chain { org_id: org_id.into(), trimmed, entries: head.seq - trimmed, head: head.hash, fault })
}

async fn first_fault(
    db: &mut Db,
    mut walk: Walk<'_>,
    head: &AuditHead,
    mut visit: impl FnMut(&Entry),
) -> Result<Option<String>> {
    let mut after = i64::MIN;
    loop {
        let batch = db.entries_after(walk.org_id, after, BATCH).await?;
        if batch.is_empty() {
            break;
        }
        for entry in &batch {
            if let Err(fault) = walk.step(entry) {
                return Ok(Some(fault));
            }
            visit(entry);
        }
        after = walk.last.seq;
    }
    let last = &walk.last;
    Ok(match last {
        _ if last.seq < head.seq || last.seq == 0 => Some(walk.next_is_missing()),
        _ if last != head => Some(format!("the log's last entry, {}, is not the one recorded as its head", last.seq)),
        _ => None,
    })
}
