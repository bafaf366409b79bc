//! Connecting to Postgres at start, and making sure that Remit can work with what answers.

mod pooler;
pub mod search_index;
mod servers;
mod tls;
mod url;

use std::time::{Duration, Instant};

use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection, query_as};
use tokio::time::{sleep, timeout};

use self::servers::Server;
use super::waiting::{BETWEEN_NOTICES, waiting_for};

const RETRY_PAUSE: Duration = Duration::from_millis(500);

/// A connection, and the options that make more like it.
pub type Connected = (PgConnection, PgConnectOptions);

struct Failure {
    /// A clause.
    cause: String,
    /// Whether it may end by itself, as when Postgres has yet to start.
    may_pass: bool,
}

impl Failure {
    fn lasting(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), may_pass: false }
    }
}

impl From<sqlx::Error> for Failure {
    fn from(error: sqlx::Error) -> Self {
        if let Some(cause) = tls::failure(&error) {
            return Self::lasting(cause);
        }
        match error {
            sqlx::Error::Io(cause) => Self { cause: cause.to_string(), may_pass: true },
            sqlx::Error::Database(cause) => {
                // A pooler without its server, no room for another connection, or starting up or shutting down.
                let may_pass =
                    cause.code().is_some_and(|code| ["08", "53", "57"].iter().any(|it| code.starts_with(it)));
                // A pooler gives all its refusals the first of these codes.
                let is_refusal =
                    ["authentication", "no such", "unsupported"].iter().any(|it| cause.message().contains(it));
                Self { cause: cause.message().into(), may_pass: may_pass && !is_refusal }
            }
            other => Self::lasting(other.to_string()),
        }
    }
}

/// Connects to the first of the URL's servers that takes writes, and keeps trying for `patience` while one of them may
/// yet come up. An error is a whole sentence.
pub async fn connect(url: &str, patience: Duration) -> Result<Connected, String> {
    let servers = servers::named_in(url).map_err(|cause| format!("The database URL is not valid: {cause}."))?;
    let (started, mut next_notice) = (Instant::now(), Duration::ZERO);
    loop {
        let (mut sentences, mut may_pass) = (Vec::new(), false);
        for server in &servers {
            let attempt = timeout(server.timeout, connect_and_inspect(server));
            let failure = match waiting_for(&format!("an answer from Postgres at {}", server.address), attempt).await {
                Ok(Ok(connected)) => return Ok(connected),
                Ok(Err(failure)) => failure,
                Err(_) => Failure { cause: "it does not answer".into(), may_pass: true },
            };
            sentences.push(format!("Cannot connect to Postgres at {}: {}.", server.address, failure.cause));
            may_pass |= failure.may_pass;
        }
        let (message, waited) = (sentences.join(" "), started.elapsed());
        if !may_pass || waited >= patience {
            return Err(message);
        }
        if waited >= next_notice {
            tracing::warn!(
                "Waiting up to {:.0} seconds for the database. {message}",
                (patience - waited).as_secs_f64()
            );
            next_notice = waited + BETWEEN_NOTICES;
        }
        sleep(RETRY_PAUSE).await;
    }
}

async fn connect_and_inspect(server: &Server) -> Result<Connected, Failure> {
    let (mut connection, options) = connect_any_way(server).await?;
    let mut other = options.connect().await?;
    if !pooler::keeps_statements_apart([&mut connection, &mut other]).await? {
        return Err(Failure::lasting(pooler::ADVICE));
    }
    other.close().await?;

    let facts = "SELECT current_setting('server_encoding'), current_setting('transaction_read_only') = 'on'";
    let (encoding, is_read_only): (String, bool) = query_as(facts).fetch_one(&mut connection).await?;
    // SQL_ASCII keeps the bytes that it is given.
    if !["UTF8", "SQL_ASCII"].contains(&encoding.as_str()) {
        return Err(Failure::lasting(format!(
            "the database's encoding is {encoding}, which cannot hold every name. Create one with ENCODING 'UTF8' \
             TEMPLATE template0, and move any data there with pg_dump"
        )));
    }
    if is_read_only {
        return Err(Failure::lasting("it is read-only, as a replica is. Connect to the primary"));
    }
    Ok((connection, options))
}

/// The next way gets its turn if TLS fails, or if `pg_hba.conf` has no line for this one.
async fn connect_any_way(server: &Server) -> Result<Connected, Failure> {
    let mut causes = Vec::new();
    for options in &server.ways {
        let error = match options.connect().await {
            Ok(connection) => return Ok((connection, options.clone())),
            Err(error) => error,
        };
        let is_turned_away = error
            .as_database_error()
            .is_some_and(|cause| cause.code().as_deref() == Some("28000") || cause.message() == "SSL required");
        if !is_turned_away && tls::failure(&error).is_none() {
            return Err(error.into());
        }
        causes.push(Failure::from(error).cause);
    }
    causes.dedup();
    Err(Failure::lasting(causes.join("; ")))
}
