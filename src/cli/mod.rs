//! The command line: parse, call the service, print.

mod accounts;
mod audit;
mod backup;
mod database;
mod definition;
mod health;
mod logging;
mod output;
mod secrets;
mod serve;
mod upkeep;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::output::{Outcome, say};

const VERSION: &str = if cfg!(has_wasm) {
    concat!(env!("CARGO_PKG_VERSION"), " (with the browser bundle)")
} else {
    concat!(env!("CARGO_PKG_VERSION"), " (without the browser bundle: the console works without scripts)")
};

const EXAMPLES: &str = "\
Examples:
  remit demo                                       Look around a sample company
  remit serve                                      Start for real; prints a set-up link
  remit token --org acme --user ada@acme.example   Get a token for the API

`remit COMMAND --help` lists a command's settings and their REMIT_* variables.";

/// A console and API for roles and permissions, where nobody can hand out more than they hold
#[derive(Parser)]
#[command(name = "remit", version = VERSION, after_help = EXAMPLES, max_term_width = 120)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Serve the console and the API
    Serve(serve::Serve),
    /// Serve a sample company from a database of its own
    Demo(serve::Demo),
    /// Create an organization and its owner
    Init(accounts::Init),
    /// Print a one-hour API token for a user
    #[command(after_help = "Example:\n  export REMIT_TOKEN=$(remit token --org acme --user ada@acme.example)")]
    Token(accounts::Account),
    /// Print a link that sets a user's password
    #[command(after_help = "Example:\n  remit reset-password --org acme --user ada@acme.example")]
    ResetPassword(accounts::ResetPassword),
    /// Print the catalog and the roles as YAML
    Export(definition::Export),
    /// Show what a roles file would change
    Plan(definition::Plan),
    /// Show what a roles file would change, ask, and apply it
    Apply(definition::Apply),
    /// Exit with 0 if the server on this machine is ready, for a health check
    Health(health::Health),
    /// Make every server answer 503, or stop doing so
    #[command(after_help = "Example:\n  remit maintenance on")]
    Maintenance(upkeep::Maintenance),
    /// Copy everything into one file, also while serving
    #[command(after_help = "Example:\n  remit backup remit-$(date +%F).backup")]
    Backup(backup::BackupFile),
    /// Fill an empty SQLite or Postgres database from a backup
    #[command(after_help = "Example:\n  remit restore remit.backup --database-url postgres://remit@db/remit")]
    Restore(backup::BackupFile),
    /// Let servers start again after the secret key was lost
    #[command(after_help = "Example:\n  remit forget-secret-key")]
    ForgetSecretKey(database::Database),
    /// Check, archive and trim the audit log
    #[command(subcommand)]
    Audit(audit::Audit),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(remit completions bash)")]
    Completions { shell: clap_complete::Shell },
}

impl Command {
    async fn run(self) -> Outcome {
        if !matches!(self, Self::Serve(_) | Self::Demo(_)) {
            logging::show_warnings();
        }
        match self {
            Self::Serve(serve) => serve.run().await,
            Self::Demo(demo) => demo.run().await,
            Self::Init(init) => init.run().await,
            Self::Token(account) => account.token().await,
            Self::ResetPassword(account) => account.run().await,
            Self::Export(export) => export.run(),
            Self::Plan(plan) => plan.run(),
            Self::Apply(apply) => apply.run(),
            Self::Health(health) => health.run(),
            Self::Maintenance(maintenance) => maintenance.run().await,
            Self::Backup(file) => file.back_up().await,
            Self::Restore(file) => file.restore().await,
            Self::ForgetSecretKey(database) => upkeep::forget_secret_key(database).await,
            Self::Audit(audit) => audit.run().await,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "remit", &mut script);
                say(String::from_utf8_lossy(&script))
            }
        }
    }
}

/// Runs the command in this process's arguments.
pub fn run() -> ExitCode {
    let command = match Cli::try_parse() {
        Ok(cli) => cli.command,
        // Not clap's own exit, whose 2 would read as "there are changes" after `remit plan`.
        Err(usage) => return ExitCode::from(u8::from(usage.print().is_err() || usage.use_stderr())),
    };
    let outcome =
        tokio::runtime::Runtime::new().map_err(Into::into).and_then(|runtime| runtime.block_on(command.run()));
    outcome.unwrap_or_else(|failure| {
        eprintln!("error: {}", failure.0);
        ExitCode::FAILURE
    })
}
