//! Finds a pooler that would mix up prepared statements.
//!
//! sqlx names its statements by counting from 1 on each connection. A pooler that lends one server connection to several
//! clients must keep those names apart, or one client would run another's statement.

use sqlx::{AssertSqlSafe, PgConnection, query_scalar, raw_sql};

pub const ADVICE: &str = "a connection pooler in front of it does not keep prepared statements apart. Use PgBouncer \
    1.21 or later with pool_mode = transaction and max_prepared_statements = 200, or pool_mode = session, or connect to \
    Postgres directly";

/// Gives two new connections different statements under the same name, and sees whether each gets its own answer.
pub async fn keeps_statements_apart(clients: [&mut PgConnection; 2]) -> sqlx::Result<bool> {
    // In this order, a pooler fails whether it lends the last connection returned or takes them in turn.
    for turn in [0, 1, 1, 0] {
        match ask(clients[turn], turn as i32).await {
            Ok(answer) if answer == turn as i32 => {}
            Err(error) if !is_pooler_s_doing(&error) => return Err(error),
            _ => return Ok(false),
        }
    }
    Ok(true)
}

/// In a transaction, because outside of one sqlx would quietly prepare a lost statement again. After a failure it stays
/// open, so the pooler throws away the server connection with the stray statement.
async fn ask(client: &mut PgConnection, number: i32) -> sqlx::Result<i32> {
    raw_sql("BEGIN ISOLATION LEVEL READ COMMITTED").execute(&mut *client).await?;
    let answer = query_scalar(AssertSqlSafe(format!("SELECT {number}"))).fetch_one(&mut *client).await?;
    raw_sql("COMMIT").execute(client).await?;
    Ok(answer)
}

fn is_pooler_s_doing(error: &sqlx::Error) -> bool {
    let Some(cause) = error.as_database_error() else { return false };
    // The name is taken; it is unknown; the transaction has failed for one of these.
    matches!(cause.code().as_deref(), Some("42P05" | "26000" | "25P02"))
        || cause.message().contains("statement pooling")
}
