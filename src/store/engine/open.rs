//! Connecting.

use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use sqlx::postgres::PgPoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqlitePoolOptions, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, PgPool, SqlitePool};

use super::db::{Db, Link, Transaction};
use super::local_counters::LocalCounters;
use super::postgres;
use super::revision_links::{Direct, Kept};
use super::schema::SCHEMA_VERSION;
use super::sql::sql;
use super::waiting::{WRITE_WAIT, waiting_for};
use super::watched::Watched;
use crate::model::{Error, Result};

const BUSY_PAUSE: Duration = Duration::from_millis(20);
const POSTGRES_WAIT: Duration = Duration::from_secs(5);
const SQLITE_READERS: u32 = 4;
const POSTGRES_READERS: u32 = 8;
const POSTGRES_WRITERS: u32 = 4;
const MIGRATING: &str = "the database to be brought up to date, or for another program to release its lock on it";

/// Writers have a pool of their own, so that a queue of them never holds up a read.
#[derive(Clone)]
pub enum Store {
    Sqlite { readers: SqlitePool, writer: SqlitePool, counters: Arc<LocalCounters>, direct: Arc<Direct> },
    Postgres { readers: PgPool, writers: PgPool, kept: Arc<Kept> },
}

impl Store {
    #[cfg(feature = "internals")]
    pub async fn open(url: &str) -> Result<Self, String> {
        Self::open_within(Duration::ZERO, url).await
    }

    /// Opens the database and brings it up to date. A Postgres that is out of reach is tried for `patience`. An error is
    /// a whole sentence for the operator.
    pub async fn open_within(patience: Duration, url: &str) -> Result<Self, String> {
        match url.split_once(':').map(|(scheme, _)| scheme) {
            Some("sqlite") => waiting_for(MIGRATING, Self::open_sqlite(url)).await,
            Some("postgres" | "postgresql") => Self::open_postgres(url, patience).await,
            _ => Err("The database URL must start with sqlite:// or postgres://, as in sqlite://remit.db.".into()),
        }
    }

    pub fn missing_file(url: &str) -> Option<PathBuf> {
        let options = SqliteConnectOptions::from_str(url).ok().filter(|_| url.starts_with("sqlite:"))?;
        Some(options.get_filename().to_owned()).filter(|path| path.try_exists().is_ok_and(|exists| !exists))
    }

    async fn open_sqlite(url: &str) -> Result<Self, String> {
        if url.contains(":memory:") || url.contains("mode=memory") || url.ends_with([':', '/']) {
            return Err("Remit needs a database file, as in sqlite://remit.db. It cannot keep one in memory.".into());
        }
        let has_option = |start: &str| url.split(['?', '&']).skip(1).any(|option| option.starts_with(start));
        // These change how the file is locked, and all connections to it must lock it alike.
        if has_option("vfs=") || has_option("immutable=") {
            return Err("Remit does not support the vfs and immutable options. Remove them from the URL.".into());
        }
        if has_option("cache=shared") {
            tracing::warn!("The database URL's cache=shared is ignored: it would make reads fail during a write.");
        }
        let bad_url = |cause| format!("The database URL is not valid: {cause}.");
        let options = SqliteConnectOptions::from_str(url).map_err(bad_url)?;
        let path = options.get_filename().to_owned();
        let cannot_open =
            |cause: &dyn ToString| format!("Cannot open the database {}: {}.", path.display(), cause.to_string());
        create_private(&path).map_err(|cause| cannot_open(&cause))?;
        let options = options
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .foreign_keys(true)
            .busy_timeout(WRITE_WAIT)
            .shared_cache(false)
            // In a container, no folder but the database's may be writable.
            .pragma("temp_store", "MEMORY")
            .disable_statement_logging();
        let pool = |size: u32| {
            SqlitePoolOptions::new().max_connections(size).test_before_acquire(false).acquire_timeout(WRITE_WAIT)
        };
        let started = Instant::now();
        let writer = loop {
            match pool(1).connect_with(options.clone()).await {
                // SQLite does not wait for a lock while it switches a new file to WAL.
                Err(cause) if is_busy(&cause) && started.elapsed() < WRITE_WAIT => tokio::time::sleep(BUSY_PAUSE).await,
                connected => break connected.map_err(|cause| cannot_open(&cause))?,
            }
        };
        // Every write empties a reader's cache, so a small one does as well. The system's cache is behind it.
        let for_reading = options.pragma("query_only", "ON").pragma("cache_size", "-800");
        let readers = pool(SQLITE_READERS).connect_lazy_with(for_reading);
        let store = Self::Sqlite { readers, writer, counters: Arc::default(), direct: Arc::new(Direct::new(path)) };
        store.migrate().await.map(|()| store)
    }

    async fn open_postgres(url: &str, patience: Duration) -> Result<Self, String> {
        let (mut connection, options) = postgres::connect(url, patience).await?;
        let pool = |size: u32| {
            PgPoolOptions::new().max_connections(size).acquire_timeout(POSTGRES_WAIT).connect_lazy_with(options.clone())
        };
        let store =
            Self::Postgres { readers: pool(POSTGRES_READERS), writers: pool(POSTGRES_WRITERS), kept: Arc::default() };
        waiting_for(MIGRATING, store.migrate()).await?;
        waiting_for("the index for user search", postgres::search_index::ensure(&mut connection)).await;
        connection.close().await.map_err(|cause| format!("Lost the connection to Postgres: {cause}."))?;
        Ok(store)
    }

    async fn migrate(&self) -> Result<(), String> {
        let migrated = async {
            // A database that is up to date opens without waiting for its writers.
            if self.reader().schema_version().await? == SCHEMA_VERSION {
                return Ok(());
            }
            let mut transaction = self.begin().await?;
            transaction.migrate_to(SCHEMA_VERSION).await?;
            transaction.commit().await
        };
        migrated.await.map_err(|error| match error.hidden_cause() {
            Some(cause) => format!("Cannot bring the database up to date, so it is as it was: {cause}."),
            None => error.to_string(),
        })
    }

    /// Each statement sees the latest commit.
    pub fn reader(&self) -> Db {
        Db(match self {
            Self::Sqlite { readers, .. } => Link::SqlitePool(readers.clone()),
            Self::Postgres { readers, .. } => Link::PostgresPool(readers.clone()),
        })
    }

    /// For single statements that belong to no organization's history: logins, counters, clean-up.
    pub(in crate::store) fn housekeeper(&self) -> Db {
        match self {
            Self::Sqlite { writer, .. } => Db(Link::SqlitePool(writer.clone())),
            Self::Postgres { readers, .. } => Db(Link::PostgresPoolForWrites(readers.clone())),
        }
    }

    /// Outside of a transaction, it must not be sent a tailored statement: a pooler could swap it for another.
    pub(super) async fn reading_link(&self) -> Result<Link> {
        Ok(match self {
            Self::Sqlite { readers, .. } => Link::Sqlite(readers.acquire().await?),
            Self::Postgres { readers, .. } => Link::Postgres(Watched::acquire(readers).await?),
        })
    }

    /// Every statement sees the same moment.
    pub async fn snapshot(&self) -> Result<Transaction> {
        let begin = match self {
            Self::Sqlite { .. } => sql!("BEGIN"),
            Self::Postgres { .. } => sql!("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"),
        };
        Transaction::begin(self.reading_link().await?, begin).await
    }

    /// For writing. On Postgres, lock the organization next.
    pub async fn begin(&self) -> Result<Transaction> {
        match self {
            Self::Sqlite { writer, .. } => {
                Transaction::begin(Link::Sqlite(writer.acquire().await?), sql!("BEGIN IMMEDIATE")).await
            }
            Self::Postgres { writers, .. } => {
                let begin = sql!("BEGIN ISOLATION LEVEL READ COMMITTED");
                Transaction::begin(Link::Postgres(Watched::acquire(writers).await?), begin).await
            }
        }
    }

    /// On SQLite this also folds the write-ahead log into the database file.
    pub async fn close(&self) {
        match self {
            Self::Sqlite { readers, writer, direct, .. } => {
                direct.close();
                readers.close().await;
                writer.close().await;
            }
            Self::Postgres { readers, writers, kept } => {
                // The pool counts as closed from this call on, and then waits for every connection to come back.
                let closing = readers.close();
                kept.take();
                closing.await;
                writers.close().await;
            }
        }
    }
}

fn is_busy(error: &sqlx::Error) -> bool {
    const SQLITE_BUSY: u32 = 5;
    let code = error.as_database_error().and_then(|cause| cause.code()?.parse::<u32>().ok());
    code.is_some_and(|code| code & 0xff == SQLITE_BUSY)
}

/// The file holds the signing key. SQLite gives its side files the same mode.
fn create_private(path: &Path) -> std::io::Result<()> {
    let mut options = std::fs::OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    // Opening an existing file here would drop this process's locks on it when the handle closes.
    match options.write(true).create_new(true).open(path) {
        Err(error) if error.kind() != std::io::ErrorKind::AlreadyExists => Err(error),
        _ => Ok(()),
    }
}

impl Db {
    pub async fn ping(&mut self) -> Result<(), Error> {
        self.execute(sql!("SELECT 1 FROM settings LIMIT 1")).await.map(drop)
    }
}
