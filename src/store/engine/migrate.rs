//! Bringing the schema up to date.

use sqlx::SqlSafeStr;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};

/// Version, description, and the text for SQLite and for Postgres. A released entry never changes.
const MIGRATIONS: [(i64, &str, &str, &str); 1] = [(
    1,
    "initial",
    include_str!("../../../migrations/sqlite/0001_initial.sql"),
    include_str!("../../../migrations/postgres/0001_initial.sql"),
)];

pub const SCHEMA_VERSION: i64 = MIGRATIONS[MIGRATIONS.len() - 1].0;

pub fn migrator(for_sqlite: bool) -> Migrator {
    let migration = |(version, description, sqlite, postgres): (i64, &'static str, &'static str, &'static str)| {
        let text = if for_sqlite { sqlite } else { postgres };
        Migration::new(version, description.into(), MigrationType::Simple, text.into_sql_str(), false)
    };
    Migrator::with_migrations(MIGRATIONS.map(migration).into())
}

pub fn failed_migration(cause: MigrateError) -> String {
    match cause {
        MigrateError::VersionMissing(version) => format!(
            "This database was written by a newer release of Remit (it has migration {version}). Upgrade Remit, or \
             restore a backup from before the upgrade."
        ),
        other => format!("Cannot bring the database up to date: {other}."),
    }
}
