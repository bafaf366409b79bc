//! `maintenance`, `forget-secret-key` and `audit verify`.

use std::process::ExitCode;

use clap::{Args, Subcommand};

use super::database::Database;
use super::output::{Failure, Outcome, say};
use crate::service;

#[derive(Args)]
pub struct Maintenance {
    #[arg(value_parser = ["on", "off"])]
    state: String,
    /// With `on`: go on answering checks, filters and evaluations
    #[arg(long)]
    keep_checks: bool,
    #[command(flatten)]
    database: Database,
}

impl Maintenance {
    pub async fn run(self) -> Outcome {
        let (mode, checks) = match (self.state.as_str(), self.keep_checks) {
            ("on", true) => (service::Maintenance::KeepingChecks, ", and checks go on"),
            ("on", false) => (service::Maintenance::On, ""),
            (_, false) => (service::Maintenance::Off, ""),
            (_, true) => return Err(Failure("--keep-checks goes with `on`.".into())),
        };
        self.database.with(async |service| Ok(service.set_maintenance(mode).await?)).await?;
        say(format!("Maintenance mode is {}{checks}. Running servers follow within a second.", self.state))
    }
}

pub async fn forget_secret_key(database: Database) -> Outcome {
    database.with(async |service| Ok(service.forget_secret_key().await?)).await?;
    say("Servers now start with any REMIT_SECRET_KEY, or with none. What the old key encrypted must be set up again.")
}

#[derive(Subcommand)]
pub enum Audit {
    /// Check every organization's hash chain, and print its head
    #[command(after_help = "Example:\n  remit audit verify >> heads.log")]
    Verify(Database),
}

impl Audit {
    pub async fn run(self) -> Outcome {
        let Self::Verify(database) = self;
        let chains = database.with(async |service| Ok(service.verify_audit().await?)).await?;
        let mut faults = Vec::new();
        for chain in chains {
            match chain.fault {
                Some(fault) => faults.push(format!("The audit log of {} is broken: {fault}.", chain.org_id)),
                None => _ = say(format!("{}: intact, {} entries, head {}", chain.org_id, chain.entries, chain.head))?,
            }
        }
        if faults.is_empty() { Ok(ExitCode::SUCCESS) } else { Err(Failure(faults.join("\n"))) }
    }
}
