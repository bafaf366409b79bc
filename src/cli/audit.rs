//! `audit verify`, `audit archive` and `audit trim`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Subcommand, value_parser};
use jiff::Timestamp;

use super::database::Database;
use super::output::{Failure, Outcome, say};
use crate::model::clock::midnight;
use crate::service::{Chain, Service, Trimming};

const VERIFY_HELP: &str = "\
Examples:
  remit audit verify >> heads.log
  remit audit verify --org acme acme-*.jsonl";

#[derive(Subcommand)]
pub enum Audit {
    /// Check every organization's hash chain and print its head, or check one together with its archives
    #[command(after_help = VERIFY_HELP)]
    Verify(Verify),
    /// Copy an organization's oldest entries to a new file, also while serving
    #[command(after_help = "Example:\n  remit audit archive --org acme --before 2026-01-01 --trim acme-2025.jsonl")]
    Archive(Archive),
    /// Remove from the log the entries that an archive holds
    #[command(after_help = "Example:\n  remit audit trim --org acme acme-2025.jsonl")]
    Trim(ArchiveFile),
}

#[derive(Args)]
pub struct Verify {
    /// Archives of the organization, in any order
    #[arg(requires = "org")]
    files: Vec<PathBuf>,
    /// Check only this organization
    // Not from REMIT_ORG, which would narrow a check of all of them unasked.
    #[arg(long, value_name = "ID")]
    org: Option<String>,
    /// The oldest entry that the files must hold, if earlier archives were discarded [default: 1]
    #[arg(long, value_name = "ENTRY", requires = "files", value_parser = value_parser!(i64).range(1..))]
    from: Option<i64>,
    #[command(flatten)]
    database: Database,
}

#[derive(Args)]
pub struct Archive {
    /// A date such as 2026-01-01, for its start in UTC, or an RFC 3339 time
    #[arg(long, value_name = "DATE", value_parser = time)]
    before: Timestamp,
    /// Then remove them from the log, as `remit audit trim` does
    #[arg(long)]
    trim: bool,
    #[command(flatten)]
    target: ArchiveFile,
}

#[derive(Args)]
pub struct ArchiveFile {
    /// The archive
    file: PathBuf,
    /// The organization's id
    #[arg(long, env = "REMIT_ORG", value_name = "ID")]
    org: String,
    /// How many entries to remove in one transaction
    #[arg(long, value_name = "N", default_value_t = 5_000, value_parser = value_parser!(u32).range(1..=100_000))]
    batch: u32,
    #[command(flatten)]
    database: Database,
}

fn time(text: &str) -> Result<Timestamp, &'static str> {
    let advice = "write a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z";
    text.parse().ok().or_else(|| midnight(text)).ok_or(advice)
}

impl Audit {
    pub async fn run(self) -> Outcome {
        match self {
            Self::Verify(verify) => verify.run().await,
            Self::Archive(archive) => archive.run().await,
            Self::Trim(ArchiveFile { file, org, batch, database }) => {
                database.with(async |service| trim(service, &org, &file, batch).await).await
            }
        }
    }
}

impl Verify {
    async fn run(self) -> Outcome {
        let Self { files, org, from, database } = self;
        let from = from.unwrap_or(1);
        let verify = async |service: &Service| match &org {
            Some(org) => Ok(vec![service.verify_archives(org, &files, from).await?]),
            None => Ok(service.verify_audit().await?),
        };
        let mut faults = Vec::new();
        for Chain { org_id, trimmed, entries, head, fault } in database.with(verify).await? {
            if let Some(fault) = fault {
                faults.push(format!("The audit log of {org_id} is broken: {fault}."));
                continue;
            }
            let archived = if trimmed == 0 { String::new() } else { format!(" after {trimmed} archived") };
            say(format!("{org_id}: intact, {entries} entries{archived}, head {head}"))?;
            if !files.is_empty() {
                say(format!("{org_id}: the archives are intact, and nothing is missing from entry {from} on"))?;
            }
        }
        if faults.is_empty() { Ok(ExitCode::SUCCESS) } else { Err(Failure(faults.join("\n"))) }
    }
}

impl Archive {
    async fn run(self) -> Outcome {
        let Self { before, trim: is_trimmed, target: ArchiveFile { file, org, batch, database } } = self;
        let archive = async |service: &Service| {
            let Some(archive) = service.archive_audit(&org, before, &file).await? else {
                return say(format!("The log of {org} has no entries before {before}, so no file was written."));
            };
            let (first, last) = (archive.header.after.seq + 1, archive.header.last.seq);
            let written = say(format!("Wrote entries {first} to {last} to {}, and verified it.", file.display()))?;
            if is_trimmed { trim(service, &org, &file, batch).await } else { Ok(written) }
        };
        database.with(archive).await
    }
}

async fn trim(service: &Service, org: &str, file: &Path, batch: u32) -> Outcome {
    let Trimming { removed, held_at } = service.trim_audit(org, file, batch).await?;
    let done = format!("Removed {removed} {} from the log of {org}.", if removed == 1 { "entry" } else { "entries" });
    match held_at {
        None => say(done),
        Some(seq) => Err(Failure(format!(
            "{done} The rest stays, because a webhook has yet to get entry {seq}. Once it has, or has been deleted, \
             run `remit audit trim` with this file."
        ))),
    }
}
