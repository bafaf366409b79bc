//! A time limit on Postgres's answers. Postgres cannot keep it itself when it hangs or the network drops its packets.

use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::{PgConnection, PgPool, Postgres, raw_sql};
use tokio::time::timeout;

use super::waiting::WRITE_WAIT;
use crate::model::{Error, Result};

/// Dropped while an answer is still due, it closes its connection: the pool would wait for that answer for ever.
pub struct Watched {
    connection: PoolConnection<Postgres>,
    is_waiting: bool,
    /// Between [`Self::begin`] and [`Self::commit`].
    is_uncommitted: bool,
    pub limit: Duration,
}

fn no_answer() -> Error {
    Error::Unavailable(format!("Postgres did not answer within {} seconds", WRITE_WAIT.as_secs()))
}

impl Watched {
    pub async fn acquire(pool: &PgPool) -> Result<Self> {
        Ok(Self { connection: pool.acquire().await?, is_waiting: false, is_uncommitted: false, limit: WRITE_WAIT })
    }

    /// For a transaction around one statement.
    pub async fn begin(pool: &PgPool) -> Result<Self> {
        let mut watched = Self::acquire(pool).await?;
        watched.is_uncommitted = true;
        watched.ask(|connection| raw_sql("BEGIN ISOLATION LEVEL READ COMMITTED").execute(connection)).await?;
        Ok(watched)
    }

    pub async fn commit(mut self) -> Result<()> {
        self.ask(|connection| raw_sql("COMMIT").execute(connection)).await?;
        self.is_uncommitted = false;
        Ok(())
    }

    pub async fn ask<'a, T, F>(&'a mut self, query: impl FnOnce(&'a mut PgConnection) -> F) -> Result<T>
    where
        F: Future<Output = sqlx::Result<T>>,
    {
        if std::mem::replace(&mut self.is_waiting, true) {
            return Err(no_answer());
        }
        let answer = timeout(self.limit, query(&mut self.connection)).await.map_err(|_| no_answer())?;
        self.is_waiting = false;
        Ok(answer?)
    }

    pub fn close_on_drop(&mut self) {
        self.connection.close_on_drop();
    }
}

impl Drop for Watched {
    fn drop(&mut self) {
        if self.is_waiting || self.is_uncommitted {
            self.close_on_drop();
        }
    }
}
