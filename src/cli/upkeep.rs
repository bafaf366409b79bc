//! `maintenance` and `forget-secret-key`.

use clap::Args;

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
