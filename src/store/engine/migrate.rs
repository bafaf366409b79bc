//! Bringing the schema up to date, in one transaction: an upgrade that fails or is cut off changes nothing.
//!
//! The record is kept in sqlx's table and format, where every release looks for it. sqlx's own migrator is not used: its
//! lock belongs to a session, which a pooler does not keep.

use sha2::{Digest, Sha384};

use super::db::{Db, Transaction, Writer};
use super::schema::{MIGRATIONS, Migration, SCHEMA_VERSION, rewrite_rows, up_to};
use super::sql::{Row, Sql, args, sql};
use crate::model::{Error, Result};

/// "remit" in ASCII.
const POSTGRES_LOCK: i64 = 0x72_65_6d_69_74;

const SQLITE_RECORD: &str = "CREATE TABLE IF NOT EXISTS _sqlx_migrations (version BIGINT PRIMARY KEY, \
    description TEXT NOT NULL, installed_on TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP, success BOOLEAN NOT NULL, \
    checksum BLOB NOT NULL, execution_time BIGINT NOT NULL)";
const POSTGRES_RECORD: &str = "CREATE TABLE IF NOT EXISTS _sqlx_migrations (version BIGINT PRIMARY KEY, \
    description TEXT NOT NULL, installed_on TIMESTAMPTZ NOT NULL DEFAULT now(), success BOOLEAN NOT NULL, \
    checksum BYTEA NOT NULL, execution_time BIGINT NOT NULL)";

impl Migration {
    fn text(&self, db: &Db) -> &'static str {
        if db.is_sqlite() { self.sqlite } else { self.postgres }
    }

    fn checksum(&self, db: &Db) -> String {
        hex::encode(Sha384::digest(self.text(db)))
    }

    fn tables(&self, db: &Db) -> impl DoubleEndedIterator<Item = &'static str> + use<> {
        let created = |line: &'static str| line.strip_prefix("CREATE ")?.split_once("TABLE ")?.1.split(' ').next();
        self.text(db).lines().filter_map(created)
    }
}

impl Db {
    /// 0 for an empty database. One that this release cannot use is a `BadRequest`, with a sentence for the operator.
    pub(super) async fn schema_version(&mut self) -> Result<i64> {
        let mut exists = Sql::default();
        exists.extend_each(
            "SELECT name FROM sqlite_master WHERE name = '_sqlx_migrations'",
            "SELECT tablename::text FROM pg_tables WHERE tablename = '_sqlx_migrations' AND schemaname = current_schema()",
            args![],
        );
        if self.rows(exists).await?.is_empty() {
            return Ok(0);
        }
        let mut select = Sql::default();
        select.extend_each(
            "SELECT version, lower(hex(checksum)) FROM _sqlx_migrations ORDER BY version",
            "SELECT version, encode(checksum, 'hex') FROM _sqlx_migrations ORDER BY version",
            args![],
        );
        let applied: Vec<(i64, String)> = self.all(select, |row: &mut Row| Ok((row.get()?, row.get()?))).await?;
        let is_ours = |((version, checksum), known): (&(i64, String), &Migration)| {
            *version == known.version && *checksum == known.checksum(self)
        };
        let version = applied.last().map_or(0, |&(version, _)| version);
        let message = if version > SCHEMA_VERSION && applied.iter().zip(MIGRATIONS).next().is_some_and(is_ours) {
            format!(
                "This database was written by a newer release of Remit (it has migration {version}). Upgrade Remit, or \
                 restore a backup from before the upgrade."
            )
        } else if !applied.iter().zip(MIGRATIONS).all(is_ours) {
            "This database holds migrations that are not Remit's. Give Remit a database, or a schema, of its own."
                .into()
        } else {
            return Ok(version);
        };
        Err(Error::BadRequest(message))
    }
}

impl Transaction {
    pub async fn migrate_to(&mut self, version: i64) -> Result<()> {
        self.lift_time_limit();
        if !self.is_sqlite() {
            self.execute(sql!("SELECT pg_advisory_xact_lock(?)", POSTGRES_LOCK)).await?;
        }
        let present = self.schema_version().await?;
        if present == 0 {
            let record = if self.is_sqlite() { SQLITE_RECORD } else { POSTGRES_RECORD };
            self.script(record.into()).await?;
        }
        for migration in up_to(version).filter(|migration| migration.version > present) {
            let (text, checksum) = (migration.text(self), migration.checksum(self));
            self.script(text.into()).await?;
            rewrite_rows(migration.version, Writer(self)).await?;
            let mut insert = sql!(
                "INSERT INTO _sqlx_migrations (version, description, success, execution_time, checksum) \
                 VALUES (?, ?, TRUE, 0, ",
                migration.version,
                migration.name
            );
            insert.extend_each("unhex(?))", "decode(?, 'hex'))", args![checksum]);
            self.execute(insert).await?;
        }
        Ok(())
    }

    /// Drops every table of Remit's, and makes those of an older version, for a backup of that version to fill.
    pub async fn start_over_at(&mut self, version: i64) -> Result<()> {
        let tables: Vec<&str> = MIGRATIONS.iter().flat_map(|migration| migration.tables(self)).collect();
        for table in tables.into_iter().rev().chain(["_sqlx_migrations"]) {
            self.script(format!("DROP TABLE IF EXISTS {table}")).await?;
        }
        self.migrate_to(version).await
    }
}
