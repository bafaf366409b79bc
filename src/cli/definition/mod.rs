//! `export`, `plan` and `apply`: the catalog and the roles as a file, over the REST API.

mod network;
mod remote;
mod report;

use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use self::remote::{Remote, Session};
use super::output::{Failure, Outcome, say};
use crate::model::limits::ROLES_FILE_BYTES;

const CHANGES: u8 = 2;

macro_rules! help {
    ($rest:literal) => {
        concat!("REMIT_TOKEN holds a user's token, or an API key that signs in as --user.\n\n", $rest)
    };
}

#[derive(Args)]
#[command(after_help = help!("Example:\n  remit export --org acme > roles.yaml"))]
pub struct Export {
    #[command(flatten)]
    remote: Remote,
}

#[derive(Args)]
#[command(after_help = help!(
    "Exits with 0 for no change, 2 for changes and 1 for an error.\n\nExample:\n  remit plan roles.yaml --org acme"
))]
pub struct Plan {
    /// The roles file, in YAML or JSON
    file: PathBuf,
    /// Also delete the roles and permissions that the file does not list
    #[arg(long)]
    prune: bool,
    #[command(flatten)]
    remote: Remote,
}

#[derive(Args)]
#[command(after_help = help!("Example:\n  remit apply roles.yaml --org acme --prune"))]
pub struct Apply {
    #[command(flatten)]
    plan: Plan,
    /// Do not ask
    #[arg(long, short)]
    yes: bool,
    /// Stop unless the plan is still the one that `remit plan` printed with this fingerprint
    #[arg(long, value_name = "FINGERPRINT")]
    if_plan: Option<String>,
}

impl Export {
    pub fn run(self) -> Outcome {
        say(self.remote.sign_in()?.export()?.trim_end_matches('\n'))
    }
}

impl Plan {
    pub fn run(self) -> Outcome {
        let (file, session) = self.prepare()?;
        let plan = session.post(&file, self.prune, true, None)?;
        say(report::in_words(&plan))?;
        Ok(if plan.is_empty() { ExitCode::SUCCESS } else { CHANGES.into() })
    }

    fn prepare(&self) -> Outcome<(Vec<u8>, Session)> {
        let mut file = Vec::new();
        // One byte too many is enough for the server to refuse it.
        let read =
            File::open(&self.file).and_then(|open| open.take(ROLES_FILE_BYTES as u64 + 1).read_to_end(&mut file));
        read.map_err(|cause| Failure(format!("Cannot read {}: {cause}.", self.file.display())))?;
        Ok((file, self.remote.sign_in()?))
    }
}

impl Apply {
    pub fn run(self) -> Outcome {
        let (file, session) = self.plan.prepare()?;
        let plan = session.post(&file, self.plan.prune, true, self.if_plan.as_deref())?;
        say(report::in_words(&plan))?;
        if plan.is_empty() {
            return Ok(ExitCode::SUCCESS);
        }
        if !self.yes && !confirm(&self.plan.remote)? {
            return Err(Failure("Nothing was applied. Answer yes, or pass --yes.".into()));
        }
        let applied = session.post(&file, self.plan.prune, false, Some(&plan.fingerprint))?;
        say(format!("Applied: {} changed.", applied.extent()))
    }
}

fn confirm(remote: &Remote) -> Outcome<bool> {
    eprint!("Apply this to {} at {}? [yes/no] ", remote.org, remote.url);
    let mut answer = String::new();
    io::stdin().read_line(&mut answer)?;
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
