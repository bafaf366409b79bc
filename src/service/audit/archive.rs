//! For the command line: copying the log's oldest entries to a file, trimming them, and verifying files and log as one.

use std::path::{Path, PathBuf};
use std::time::Duration;

use jiff::Timestamp;

use super::archive_file::{Archive, Draft, Header};
use super::chain::{BATCH, Chain, Ends, anchor, trim_event, walk_log};
use crate::model::audit::Entry;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::Service;
use crate::service::change::{AuditedTransaction, Author};
use crate::service::not_found::no_such_org;
use crate::store::{AuditHead, Db};

/// Longer than a process that waits for SQLite's write lock sleeps between two tries.
const BETWEEN_BATCHES: Duration = Duration::from_millis(120);

#[derive(Debug, PartialEq, Eq)]
pub struct Trimming {
    pub removed: i64,
    /// The entry that it stopped at, because a webhook has yet to get it.
    pub held_at: Option<i64>,
}

impl Service {
    /// Writes the entries up to the first that is not before `before`. `None`, and no file, if there are none.
    pub async fn archive_audit(&self, org_id: &str, before: Timestamp, path: &Path) -> Result<Option<Archive>> {
        if before > self.now() {
            return Err(Error::BadRequest(format!("{before} is in the future. Give a time that has passed.")));
        }
        self.require_org(org_id).await?;
        let mut draft = Draft::create(path)?;
        let mut snapshot = self.store.snapshot().await?;
        let has_entries = copy_before(&mut snapshot, org_id, before, &mut draft).await;
        snapshot.discard().await;
        has_entries?.then(|| draft.finish(org_id)).transpose()
    }

    /// The log, and with `paths` everything from entry `from` on. The files may overlap, and come in any order.
    pub async fn verify_archives(&self, org_id: &str, paths: &[PathBuf], from: i64) -> Result<Chain> {
        self.require_org(org_id).await?;
        let mut archives = paths.iter().map(|path| Archive::open(path, org_id)).collect::<Result<Vec<_>>>()?;
        archives.sort_by_key(|archive| archive.header.after.seq);
        let chain = self.verify_with(org_id, &archives).await?;
        match first_gap(&archives, from, chain.trimmed) {
            Some((first, last)) if chain.fault.is_none() => Err(Error::BadRequest(format!(
                "Entries {first} to {last} are neither in the log nor in these files. If the oldest archives were \
                 discarded on purpose, say with --from where the rest begins."
            ))),
            _ => Ok(chain),
        }
    }

    /// Removes from the log what the file holds, `batch` entries at a time. Each batch commits with its own record,
    /// so the log verifies wherever this stops, and running it again carries on.
    pub async fn trim_audit(&self, org_id: &str, path: &Path, batch: u32) -> Result<Trimming> {
        self.require_org(org_id).await?;
        let archive = Archive::open(path, org_id)?;
        let chain = self.verify_with(org_id, std::slice::from_ref(&archive)).await?;
        require_intact(&chain)?;
        let Header { after, last, .. } = &archive.header;
        if after.seq > chain.trimmed {
            let (name, first, oldest) = (path.display(), after.seq + 1, chain.trimmed + 1);
            return Err(Error::BadRequest(format!(
                "{name} begins at entry {first}, and the log at entry {oldest}. Trim with the earlier archive first."
            )));
        }
        archive.sync()?;
        let mut removed = 0;
        loop {
            let mut audited = self.begin_audited(org_id, Author::command_line()).await?;
            let start = anchor(&mut audited.transaction, org_id).await?.seq;
            let wanted = last.seq.min(start + i64::from(batch.max(1)));
            let held_at = audited.transaction.oldest_unsent_entry(org_id, wanted).await?;
            let end = held_at.map_or(wanted, |seq| seq - 1);
            if end <= start {
                audited.discard().await;
                return Ok(Trimming { removed, held_at });
            }
            remove(&mut audited, start, end, path).await?;
            audited.commit().await?;
            removed += end - start;
            if end == last.seq || held_at.is_some() {
                return Ok(Trimming { removed, held_at });
            }
            tokio::time::sleep(BETWEEN_BATCHES).await;
        }
    }

    async fn require_org(&self, org_id: &str) -> Result<()> {
        self.store.reader().org(org_id).await?.map(drop).ok_or_else(|| no_such_org(org_id))
    }

    /// Each file by itself, and against whatever else has its last entry. Gaps are left to the caller.
    async fn verify_with(&self, org_id: &str, archives: &[Archive]) -> Result<Chain> {
        let mut ends = Ends::new();
        for Archive { path, header } in archives {
            ends.entry(header.last.seq).or_default().push((path.display().to_string(), header.last.hash.clone()));
        }
        archives.iter().try_for_each(|archive| archive.check(&ends))?;
        let mut snapshot = self.store.snapshot().await?;
        let chain = walk_log(&mut snapshot, org_id, &ends, |_| {}).await?;
        snapshot.discard().await;
        let newest = chain.trimmed + chain.entries;
        match archives.iter().find(|archive| archive.header.last.seq > newest) {
            Some(Archive { path, .. }) if chain.fault.is_none() => Err(Error::BadRequest(format!(
                "{} goes on past the log's last entry, {newest}. The log was cut or restored from an older backup, or \
                 the file is from another installation.",
                path.display()
            ))),
            _ => Ok(chain),
        }
    }
}

/// What is wrong with a log is evidence, and stays where it is.
fn require_intact(Chain { org_id, fault, .. }: &Chain) -> Result<()> {
    let Some(fault) = fault else { return Ok(()) };
    Err(Error::Conflict(format!("The audit log of {org_id} does not verify: {fault}. Nothing was changed.")))
}

/// Gives whether there were any.
async fn copy_before(db: &mut Db, org_id: &str, before: Timestamp, draft: &mut Draft<'_>) -> Result<bool> {
    // Servers' clocks differ, so an older time can follow a newer one. The chain can be cut in one place only.
    let (mut last, mut is_early) = (None, true);
    let note = |entry: &Entry| {
        is_early &= entry.at < before;
        if is_early {
            last = Some(AuditHead::of(entry));
        }
    };
    require_intact(&walk_log(db, org_id, &Ends::new(), note).await?)?;
    let Some(last) = last else { return Ok(false) };
    let header = Header::new(org_id, anchor(db, org_id).await?, last);
    draft.write_header(&header)?;
    for after in (header.after.seq..header.last.seq).step_by(BATCH) {
        let batch = db.entries_after(org_id, after, BATCH).await?;
        batch.iter().take_while(|entry| entry.seq <= header.last.seq).try_for_each(|entry| draft.write(entry))?;
    }
    Ok(true)
}

/// The first and last of the oldest trimmed entries that no archive holds. `archives` are sorted by their start.
fn first_gap(archives: &[Archive], from: i64, trimmed: i64) -> Option<(i64, i64)> {
    // Whatever `from` says, a file is worth nothing unless it is tied to the log.
    let mut reached = archives.first()?.header.after.seq.min(from - 1);
    for Header { after, last, .. } in archives.iter().map(|archive| &archive.header) {
        if reached < after.seq.min(trimmed) {
            return Some((reached + 1, after.seq.min(trimmed)));
        }
        reached = reached.max(last.seq);
    }
    (reached < trimmed).then_some((reached + 1, trimmed))
}

/// The entries after `start`, up to and with `end`.
#[expect(clippy::disallowed_methods, reason = "archived entries are nobody's access")]
async fn remove(audited: &mut AuditedTransaction, start: i64, end: i64, path: &Path) -> Result<()> {
    let org_id = audited.org.id.clone();
    let last = audited.transaction.entries_after(&org_id, end - 1, 1).await?.pop().filter(|entry| entry.seq == end);
    let last = last.ok_or_else(|| Error::Conflict(format!("Entry {end} is missing from the audit log.")))?;
    audited.transaction.writer().delete_entries(&org_id, start, end).await?;
    // Without its folder, which is not the organization's business.
    let name = quoted(&path.file_name().unwrap_or_default().to_string_lossy());
    let summary = format!("Moved entries {} to {end} to the archive {name}.", start + 1);
    audited.record(trim_event(&org_id, summary, &AuditHead::of(&last)));
    Ok(())
}
