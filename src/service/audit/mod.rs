//! Reading, verifying and archiving the audit log.

pub mod archive;
mod archive_file;
pub mod chain;
pub mod export;

use futures_util::stream::{self, Stream};

use self::chain::{BATCH, Chain, Ends, anchor, walk_log};
use super::{ActionTarget, Caller, Service};
use crate::model::audit::{AuditQuery, Entry};
use crate::model::built_in::GET_AUDIT_LOG;
use crate::model::{Page, Result};

impl Service {
    /// Newest first.
    pub async fn audit(&self, caller: &Caller, query: &AuditQuery, limit: usize) -> Result<Page<Entry>> {
        caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
        let role = query.target.as_deref().and_then(|name| caller.definition().find(name));
        self.store.reader().entries(&caller.org().id, query, role.map(|role| role.name.as_str()), limit).await
    }

    /// The last entry that was archived and trimmed, if any was.
    pub async fn audit_archived_through(&self, caller: &Caller) -> Result<Option<i64>> {
        caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
        let seq = anchor(&mut self.store.reader(), &caller.org().id).await?.seq;
        Ok((seq > 0).then_some(seq))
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
            chains.push(walk_log(&mut snapshot, &org.id, &Ends::new(), |_| {}).await?);
        }
        snapshot.discard().await;
        Ok(chains)
    }
}
