//! The trigram index for user search. The first migration makes it only if `pg_trgm` is on the search path.

use sqlx::{AssertSqlSafe, Connection, PgConnection, query_scalar, raw_sql};

const EXISTS: &str = "SELECT EXISTS (SELECT FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid \
    WHERE i.indrelid = 'users'::regclass AND c.relname = 'user_search')";

/// Search works without it, so a failure is only a warning.
pub async fn ensure(connection: &mut PgConnection) {
    if let Err(cause) = create_if_missing(connection).await {
        let cause = cause.as_database_error().map_or_else(|| cause.to_string(), |cause| cause.message().into());
        tracing::warn!("User search has no index, and will be slow with many users. It needs pg_trgm: {cause}.");
    }
}

async fn create_if_missing(connection: &mut PgConnection) -> sqlx::Result<()> {
    if query_scalar(EXISTS).fetch_one(&mut *connection).await? {
        return Ok(());
    }
    let mut transaction = connection.begin_with("BEGIN ISOLATION LEVEL READ COMMITTED").await?;
    // The lock puts servers that start together in line.
    let prepare = "CREATE EXTENSION IF NOT EXISTS pg_trgm; LOCK TABLE users IN SHARE ROW EXCLUSIVE MODE";
    raw_sql(prepare).execute(&mut *transaction).await?;
    // Postgres quotes the name.
    let schema = "SELECT extnamespace::regnamespace::text FROM pg_extension WHERE extname = 'pg_trgm'";
    let schema: String = query_scalar(schema).fetch_one(&mut *transaction).await?;
    let create =
        format!("CREATE INDEX IF NOT EXISTS user_search ON users USING gin (search_key {schema}.gin_trgm_ops)");
    raw_sql(AssertSqlSafe(create)).execute(&mut *transaction).await?;
    transaction.commit().await
}
