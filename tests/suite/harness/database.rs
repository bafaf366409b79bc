//! Empty databases that go away with their test.

use std::path::{Path, PathBuf};

use sqlx::{AssertSqlSafe, Connection, PgConnection, SqliteConnection};
use tempfile::TempDir;

/// The Postgres that this run of the suite uses, if any.
pub fn postgres_server() -> Option<String> {
    super::setting("REMIT_TEST_POSTGRES")
}

pub struct Database {
    pub url: String,
    folder: TempDir,
    /// The server and the name, on Postgres.
    created: Option<(String, String)>,
}

impl Database {
    /// Of the kind that this run of the suite tests.
    pub async fn new() -> Self {
        match postgres_server() {
            Some(server) => Self::postgres(&server).await,
            None => Self::sqlite(),
        }
    }

    pub fn sqlite() -> Self {
        let folder = TempDir::new().unwrap();
        Self { url: format!("sqlite://{}", folder.path().join("remit.db").display()), folder, created: None }
    }

    pub async fn postgres(server: &str) -> Self {
        let name = format!("remit_test_{:016x}", fastrand::u64(..));
        on_postgres(server, &format!("CREATE DATABASE {name}")).await.unwrap();
        let mut url = url::Url::parse(server).unwrap();
        url.set_path(&name);
        Self { url: url.into(), folder: TempDir::new().unwrap(), created: Some((server.into(), name)) }
    }

    pub fn is_postgres(&self) -> bool {
        self.created.is_some()
    }

    /// A place for the test's files, and the working directory of its commands.
    pub fn folder(&self) -> &Path {
        self.folder.path()
    }

    /// Where the SQLite file is.
    pub fn file(&self) -> PathBuf {
        self.folder().join("remit.db")
    }

    /// Goes behind Remit's back.
    pub async fn execute(&self, sql: &str) {
        if self.is_postgres() {
            return on_postgres(&self.url, sql).await.unwrap();
        }
        let mut connection = SqliteConnection::connect(&self.url).await.unwrap();
        sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await.unwrap();
        connection.close().await.unwrap();
    }

    /// The one integer that `sql` selects.
    pub async fn number(&self, sql: &str) -> i64 {
        if self.is_postgres() {
            let mut connection = PgConnection::connect(&self.url).await.unwrap();
            return sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut connection).await.unwrap();
        }
        let mut connection = SqliteConnection::connect(&self.url).await.unwrap();
        let number = sqlx::query_scalar(AssertSqlSafe(sql)).fetch_one(&mut connection).await.unwrap();
        connection.close().await.unwrap();
        number
    }
}

async fn on_postgres(url: &str, sql: &str) -> sqlx::Result<()> {
    let mut connection = PgConnection::connect(url).await?;
    sqlx::raw_sql(AssertSqlSafe(sql)).execute(&mut connection).await?;
    connection.close().await
}

impl Drop for Database {
    fn drop(&mut self) {
        let Some((server, name)) = self.created.take() else { return };
        // The test's own runtime cannot be blocked on.
        let dropping = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
            runtime.block_on(on_postgres(&server, &format!("DROP DATABASE {name} WITH (FORCE)")))
        });
        if let Ok(Err(cause)) = dropping.join() {
            eprintln!("could not drop {}: {cause}", self.url);
        }
    }
}
