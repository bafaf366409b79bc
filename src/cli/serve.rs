//! `serve` and `demo`.

use std::io::{self, ErrorKind};
use std::net::Ipv4Addr;
use std::pin::pin;
use std::process::ExitCode;
use std::time::Duration;

use clap::builder::{NonEmptyStringValueParser, RangedU64ValueParser};
use clap::{Args, value_parser};
use tokio::net::TcpListener;

use super::accounts::chosen_password;
use super::database::{DEFAULT_DATABASE, DEFAULT_LISTEN, Database};
use super::logging::Logging;
use super::output::{Failure, Outcome, say};
use super::secrets;
use crate::api::RateLimits;
use crate::demo;
use crate::outbound::{Guard, Mailer};
use crate::server::{self, Config, TrustedProxies};
use crate::service::{Capacity, Service, Settings, waiting_for};

const SERVE_HELP: &str = "\
REMIT_SECRET_KEY encrypts stored secrets, and REMIT_SMTP_URL names a mail server. They have no flags.

Examples:
  remit serve
  remit serve --database-url postgres://remit@db/remit --public-url https://roles.example.com";

const DEMO_HELP: &str = "\
The logins share a generated password, or the one in REMIT_PASSWORD. A later start reuses the data; delete the \
database to start afresh.

Examples:
  remit demo
  remit demo --users 100000 --roles 1000 --database-url sqlite://large.db";

#[derive(Args)]
#[command(after_help = SERVE_HELP)]
pub struct Serve {
    /// Address and port; port 0 takes a free one
    #[arg(long, env = "REMIT_LISTEN", value_name = "ADDRESS", default_value = DEFAULT_LISTEN)]
    listen: String,
    /// Addresses or networks whose X-Forwarded-For is believed, separated by commas
    #[arg(long, env = "REMIT_TRUSTED_PROXIES", value_name = "LIST")]
    trusted_proxies: Option<TrustedProxies>,
    /// Changes to the API's limits per minute, or `off`
    #[arg(long, env = "REMIT_RATE_LIMITS", value_name = "LIST")]
    rate_limits: Option<RateLimits>,
    /// Serve /metrics to whoever sends this Bearer token
    #[arg(long, env = "REMIT_METRICS_TOKEN", value_name = "TOKEN", hide_env_values = true)]
    #[arg(value_parser = NonEmptyStringValueParser::new())]
    metrics_token: Option<String>,
    /// Networks that webhooks and single sign-on may also call, by http too, separated by commas
    #[arg(long, env = "REMIT_ALLOW_OUTBOUND", value_name = "LIST")]
    allow_outbound: Option<Guard>,
    /// The sender of mail, such as "Remit <remit@example.com>"; it needs REMIT_SMTP_URL
    #[arg(long, env = "REMIT_MAIL_FROM", value_name = "ADDRESS")]
    mail_from: Option<String>,
    /// How long a client may stay idle, take to send its headers or body, or leave an answer unread
    #[arg(long, env = "REMIT_CLIENT_TIMEOUT", value_name = "SECONDS", default_value_t = 75)]
    #[arg(value_parser = value_parser!(u64).range(1..=86_400))]
    client_timeout: u64,
    /// How much memory the people that checks are about may take, in MiB; past it checks are slower
    #[arg(long, env = "REMIT_PEOPLE_MEMORY", value_name = "MIB", default_value_t = Capacity::default().people_bytes >> 20)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(..=1 << 20))]
    people_memory: usize,
    /// How many distinct questions an organization that records usage keeps
    #[arg(long, env = "REMIT_USAGE_QUESTIONS", value_name = "N", default_value_t = Capacity::default().questions)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(100..=1_000_000_000))]
    usage_questions: usize,
    /// How long to wait at start for Postgres to come up
    #[arg(long, env = "REMIT_DATABASE_WAIT", value_name = "SECONDS", default_value_t = 30)]
    database_wait: u32,
    #[command(flatten)]
    database: Database,
    #[command(flatten)]
    logging: Logging,
}

impl Serve {
    pub async fn run(self) -> Outcome {
        self.after(DEFAULT_DATABASE, async |service| {
            let link = waiting_for("the database to keep a set-up link", service.set_up_link()).await?;
            Ok(link.map(|link| format!("Create the first organization at {link}\n")).unwrap_or_default())
        })
        .await
    }

    /// Serves once `prepare` has given its greeting. The last line printed is the address.
    async fn after(self, default_database: &str, prepare: impl AsyncFnOnce(&Service) -> Outcome<String>) -> Outcome {
        self.logging.start();
        let listener = TcpListener::bind(&self.listen).await.map_err(|cause| cannot_listen(&self.listen, &cause))?;
        let address = listener.local_addr()?;
        let mut reachable = address;
        if address.ip().is_unspecified() {
            reachable.set_ip(Ipv4Addr::LOCALHOST.into());
        }
        let config = Config {
            rate_limits: self.rate_limits.unwrap_or_default(),
            trusted_proxies: self.trusted_proxies.unwrap_or_default(),
            metrics_token: secrets::or_from_file("REMIT_METRICS_TOKEN", self.metrics_token)?,
            client_timeout: Duration::from_secs(self.client_timeout),
        };
        let settings = Settings {
            secret_key: secrets::from_variable("REMIT_SECRET_KEY")?,
            allow_outbound: self.allow_outbound.unwrap_or_default(),
            mailer: mailer(self.mail_from)?,
            capacity: Capacity { people_bytes: self.people_memory << 20, questions: self.usage_questions },
            ..self.database.settings(default_database, &reachable.to_string())?
        };
        let previous_key = secrets::from_variable("REMIT_PREVIOUS_SECRET_KEY")?;
        // From here on, because the first process of a container is not ended by a signal that it has no handler for.
        let mut stop = pin!(stop_signal()?);
        let service = tokio::select! {
            opened = Service::open_within(Duration::from_secs(self.database_wait.into()), settings) => opened?,
            () = &mut stop => return Ok(ExitCode::SUCCESS),
        };
        let outcome = async {
            let prepared = async {
                waiting_for("the stored secrets", service.adopt_secret_key(previous_key.as_deref())).await?;
                prepare(&service).await
            };
            let greeting = tokio::select! {
                greeting = prepared => greeting?,
                () = &mut stop => return Ok(ExitCode::SUCCESS),
            };
            say(format!("{greeting}Listening on http://{address}"))?;
            server::serve(listener, service.clone(), config, stop).await;
            Ok(ExitCode::SUCCESS)
        }
        .await;
        service.close().await;
        outcome
    }
}

fn mailer(from: Option<String>) -> Outcome<Option<Mailer>> {
    match (secrets::from_variable("REMIT_SMTP_URL")?, from.filter(|from| !from.is_empty())) {
        (Some(url), Some(from)) => Mailer::new(&url, &from).map(Some).map_err(Failure),
        (None, None) => Ok(None),
        _ => Err(Failure("Mail needs both REMIT_SMTP_URL and REMIT_MAIL_FROM.".into())),
    }
}

fn cannot_listen(address: &str, cause: &io::Error) -> Failure {
    Failure(match cause.kind() {
        ErrorKind::AddrInUse => {
            format!("The address {address} is in use. Stop what has it, or choose another with --listen.")
        }
        _ => format!("Cannot listen on {address}: {cause}. --listen takes an address such as {DEFAULT_LISTEN}."),
    })
}

/// The handlers are in place when this returns, before the future is first polled.
#[cfg(unix)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut terminate, mut interrupt) = (signal(SignalKind::terminate())?, signal(SignalKind::interrupt())?);
    Ok(async move {
        tokio::select! {
            _ = terminate.recv() => {}
            _ = interrupt.recv() => {}
        }
    })
}

#[cfg(windows)]
fn stop_signal() -> io::Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}

#[derive(Args)]
#[command(after_help = DEMO_HELP)]
pub struct Demo {
    /// How many users a new demo gets, its four logins included
    #[arg(long, value_name = "N", default_value_t = 200)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(4..=10_000_000))]
    users: usize,
    /// Add generated roles to a new demo until it has this many
    #[arg(long, value_name = "N", value_parser = RangedU64ValueParser::<usize>::new().range(..=100_000))]
    roles: Option<usize>,
    #[command(flatten)]
    serve: Serve,
}

impl Demo {
    pub async fn run(self) -> Outcome {
        let size = demo::Size { users: self.users, roles: self.roles.unwrap_or_default() };
        let prepare = async |service: &Service| {
            let chosen = chosen_password()?;
            let password = service.demo_password(chosen.as_deref()).await?;
            let mut greeting = format!("Sign in to the demo at {}\n\n", service.public_url());
            for login in demo::prepare(service, size, &password).await? {
                greeting += &format!("  {:<22}{}\n", login.email, login.about);
            }
            let shown = if chosen.is_some() { "the one in REMIT_PASSWORD" } else { &password };
            Ok(format!("{greeting}\n  Password: {shown}\n\n"))
        };
        self.serve.after("sqlite://remit-demo.db", prepare).await
    }
}
