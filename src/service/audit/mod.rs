//! Reading and verifying the audit log.

pub mod export;

use futures_util::stream::{self, Stream};

use super::{ActionTarget, Caller, Service};
use crate::model::audit::{AuditQuery, Entry};
use crate::model::built_in::GET_AUDIT_LOG;
use crate::model::{Page, Result};
use crate::store::{AuditHead, Db};

const BATCH: usize = 1_000;

/// The state of one organization's chain.
pub struct Chain {
    pub org_id: String,
    pub entries: i64,
    pub head: String,
    /// The first thing wrong with it.
    pub fault: Option<String>,
}

impl Service {
    /// Newest first.
    pub async fn audit(&self, caller: &Caller, query: &AuditQuery, limit: usize) -> Result<Page<Entry>> {
        caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
        let role = query.target.as_deref().and_then(|name| caller.definition().find(name));
        self.store.reader().entries(&caller.org().id, query, role.map(|role| role.name.as_str()), limit).await
    }

    /// Every matching entry, newest first, a batch at a time.
    pub fn audit_batches(
        &self,
        caller: &Caller,
        query: AuditQuery,
    ) -> Result<impl Stream<Item = Result<Vec<Entry>>> + use<>> {
        caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
        let start = Some((self.clone(), caller.clone(), query));
        Ok(stream::try_unfold(start, |next| async move {
            let Some((service, caller, query)) = next else { return Ok(None) };
            let Page { items, has_more } = service.audit(&caller, &query, BATCH).await?;
            let rest = AuditQuery { before_seq: items.last().map(|entry| entry.seq), ..query };
            Ok(Some((items, has_more.then_some((service, caller, rest)))))
        }))
    }

    /// For the command line: every organization's chain, at one moment.
    pub async fn verify_audit(&self) -> Result<Vec<Chain>> {
        let mut snapshot = self.store.snapshot().await?;
        let mut chains = Vec::new();
        for org in snapshot.orgs(usize::MAX).await? {
            let head = snapshot.audit_head(&org.id).await?;
            let fault = first_fault(&mut snapshot, &org.id, &head).await?;
            chains.push(Chain { org_id: org.id, entries: head.seq, head: head.hash, fault });
        }
        snapshot.discard().await;
        Ok(chains)
    }
}

async fn first_fault(db: &mut Db, org_id: &str, head: &AuditHead) -> Result<Option<String>> {
    let (mut last, mut after) = (AuditHead::default(), i64::MIN);
    loop {
        let batch = db.entries_after(org_id, after, BATCH).await?;
        if batch.is_empty() {
            break;
        }
        for entry in batch {
            if entry.seq != last.seq + 1 {
                return Ok(Some(format!("entry {} is missing", last.seq + 1)));
            }
            if entry.hash != entry.chained_hash(org_id, &last.hash) {
                return Ok(Some(format!("entry {} was edited", entry.seq)));
            }
            last = AuditHead { seq: entry.seq, hash: entry.hash };
        }
        after = last.seq;
    }
    Ok(match last {
        _ if last.seq < head.seq || last.seq == 0 => Some(format!("entry {} is missing", last.seq + 1)),
        _ if last != *head => Some(format!("the log's last entry, {}, is not the one recorded as its head", last.seq)),
        _ => None,
    })
}
