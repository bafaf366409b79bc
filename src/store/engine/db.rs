//! Runs statements, on a pool or inside a transaction.

use std::convert::identity;
use std::ops::{Deref, DerefMut};
use std::time::Duration;

use sqlx::pool::PoolConnection;
use sqlx::{AssertSqlSafe, PgPool, Sqlite, SqlitePool};

use super::sql::{Arg, RawRow, Row, Sql, sql};
use super::watched::Watched;
use crate::model::{Error, Result};

/// Keeps a statement under both databases' limits on parameters.
const ROWS_PER_INSERT: usize = 500;

#[cfg(feature = "internals")]
tokio::task_local! {
    static STATEMENTS: std::cell::Cell<usize>;
}

/// Runs `work` and tells how many statements it sent. Those of other tasks, such as the server's chores, do not count.
#[cfg(feature = "internals")]
pub async fn count_statements<T>(work: impl Future<Output = T>) -> (T, usize) {
    STATEMENTS.scope(0.into(), async { (work.await, STATEMENTS.with(std::cell::Cell::get)) }).await
}

pub enum Link {
    SqlitePool(SqlitePool),
    PostgresPool(PgPool),
    /// Each statement gets a transaction of its own, so that the database's default isolation level cannot fail it.
    PostgresPoolForWrites(PgPool),
    Sqlite(PoolConnection<Sqlite>),
    Postgres(Watched),
}

/// Something to read from.
pub struct Db(pub(in crate::store) Link);

fn as_json(texts: Vec<String>) -> String {
    serde_json::Value::from(texts).to_string()
}

/// Binds the arguments and calls `$method`, then `$finish` with the result and the way to wrap a row.
macro_rules! run {
    ($db:expr, $sql:expr, $method:ident, |$result:ident, $wrap:pat_param| $finish:expr) => {{
        let Sql { sqlite, postgres, args, is_tailored } = $sql;
        #[cfg(feature = "internals")]
        STATEMENTS.try_with(|count| count.set(count.get() + 1)).ok();
        macro_rules! query {
            ($text:expr, $list:expr) => {
                args.into_iter().fold(
                    sqlx::query(AssertSqlSafe($text)).persistent(!is_tailored),
                    |query, arg| match arg {
                        Arg::Text(text) => query.bind(text),
                        Arg::Integer(number) => query.bind(number),
                        Arg::Texts(texts) => query.bind($list(texts)),
                    },
                )
            };
        }
        macro_rules! finish {
            ($answer:expr, $raw:expr) => {{
                let ($result, $wrap) = ($answer.await?, $raw);
                $finish
            }};
        }
        macro_rules! on_postgres {
            ($watched:expr) => {
                finish!($watched.ask(|connection| query!(postgres, identity).$method(connection)), RawRow::Postgres)
            };
        }
        match &mut $db.0 {
            Link::SqlitePool(pool) => finish!(query!(sqlite, as_json).$method(&*pool), RawRow::Sqlite),
            Link::Sqlite(connection) => {
                finish!(query!(sqlite, as_json).$method(&mut **connection), RawRow::Sqlite)
            }
            Link::Postgres(watched) => on_postgres!(watched),
            Link::PostgresPool(pool) if !is_tailored => on_postgres!(Watched::acquire(pool).await?),
            // A tailored statement has no name, and is parsed and run in two exchanges. Between them, only a
            // transaction keeps a pooler from lending the connection to a client whose statement would replace it.
            Link::PostgresPool(pool) | Link::PostgresPoolForWrites(pool) => {
                let mut watched = Watched::begin(pool).await?;
                let answer = on_postgres!(watched);
                watched.commit().await.and(answer)
            }
        }
    }};
}

impl Db {
    pub(in crate::store) fn is_sqlite(&self) -> bool {
        matches!(self.0, Link::SqlitePool(_) | Link::Sqlite(_))
    }

    pub(in crate::store) async fn rows(&mut self, sql: Sql) -> Result<Vec<Row>> {
        run!(self, sql, fetch_all, |rows, wrap| Ok(rows.into_iter().map(wrap).map(Row::new).collect()))
    }

    pub(in crate::store) async fn all<T>(&mut self, sql: Sql, read: fn(&mut Row) -> Result<T>) -> Result<Vec<T>> {
        self.rows(sql).await?.iter_mut().map(read).collect()
    }

    pub(in crate::store) async fn one<T>(&mut self, sql: Sql, read: fn(&mut Row) -> Result<T>) -> Result<Option<T>> {
        self.rows(sql).await?.first_mut().map(read).transpose()
    }

    /// Gives the number of rows changed.
    pub(in crate::store) async fn execute(&mut self, sql: Sql) -> Result<u64> {
        run!(self, sql, execute, |done, _| Ok(done.rows_affected()))
    }

    /// Runs any statement and gives its first column, as text.
    #[cfg(feature = "internals")]
    pub async fn texts(&mut self, sql: Sql) -> Result<Vec<String>> {
        self.all(sql, Row::get).await
    }
}

/// Dropped before it has ended, it closes its connection: that rolls back whatever state a failure left it in.
pub struct Transaction {
    db: Db,
    is_open: bool,
}

impl Transaction {
    pub(in crate::store) async fn begin(link: Link, statement: Sql) -> Result<Self> {
        let mut transaction = Self { db: Db(link), is_open: true };
        transaction.execute(statement).await?;
        Ok(transaction)
    }

    pub fn writer(&mut self) -> Writer<'_> {
        Writer(&mut self.db)
    }

    /// For a migration, which takes as long as the tables are large.
    pub(super) fn lift_time_limit(&mut self) {
        if let Link::Postgres(watched) = &mut self.db.0 {
            watched.limit = Duration::MAX;
        }
    }

    /// Runs several statements, without parameters.
    pub(super) async fn script(&mut self, text: String) -> Result<()> {
        let script = sqlx::raw_sql(AssertSqlSafe(text));
        match &mut self.db.0 {
            Link::Sqlite(connection) => Ok(script.execute(&mut **connection).await.map(drop)?),
            Link::Postgres(watched) => watched.ask(|connection| script.execute(connection)).await.map(drop),
            _ => Err(Error::internal("a transaction without a connection")),
        }
    }

    pub async fn commit(mut self) -> Result<()> {
        self.execute(sql!("COMMIT")).await?;
        self.is_open = false;
        Ok(())
    }

    /// Ends the transaction without keeping anything.
    pub async fn discard(mut self) {
        self.is_open = self.execute(sql!("ROLLBACK")).await.is_err();
    }
}

impl Drop for Transaction {
    fn drop(&mut self) {
        match &mut self.db.0 {
            Link::Sqlite(connection) if self.is_open => connection.close_on_drop(),
            Link::Postgres(connection) if self.is_open => connection.close_on_drop(),
            _ => {}
        }
    }
}

impl Deref for Transaction {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl DerefMut for Transaction {
    fn deref_mut(&mut self) -> &mut Db {
        &mut self.db
    }
}

/// Something to write to, inside a transaction.
pub struct Writer<'a>(pub(in crate::store) &'a mut Db);

impl Writer<'_> {
    pub(in crate::store) async fn run(&mut self, sql: Sql) -> Result<()> {
        self.0.execute(sql).await.map(drop)
    }

    /// `head` is `INSERT INTO table (columns)`.
    pub(in crate::store) async fn insert(&mut self, head: &'static str, rows: Vec<Vec<Arg>>) -> Result<()> {
        self.insert_after(sql!(head), rows).await
    }

    pub(in crate::store) async fn insert_after(&mut self, head: Sql, rows: Vec<Vec<Arg>>) -> Result<()> {
        self.insert_between(head, rows, "").await
    }

    /// `tail` says what to do about a conflict.
    pub(in crate::store) async fn insert_between(
        &mut self,
        head: Sql,
        rows: Vec<Vec<Arg>>,
        tail: &'static str,
    ) -> Result<()> {
        let mut rows = rows.into_iter().peekable();
        while rows.peek().is_some() {
            let (mut statement, mut count) = (head.clone(), 0);
            for row in rows.by_ref().take(ROWS_PER_INSERT) {
                sql!(statement += if count == 0 { " VALUES (" } else { ", (" });
                for (column, arg) in row.into_iter().enumerate() {
                    statement.extend(if column == 0 { "?" } else { ", ?" }, vec![arg]);
                }
                sql!(statement += ")");
                count += 1;
            }
            sql!(statement += tail);
            statement.is_tailored = count != 1 && count != ROWS_PER_INSERT;
            self.run(statement).await?;
        }
        Ok(())
    }
}

impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        let is_our_fault = match &error {
            sqlx::Error::Database(cause) => {
                let code = cause.code().unwrap_or_default();
                match cause.try_downcast_ref::<sqlx::sqlite::SqliteError>() {
                    // The low byte is the primary code: a faulty statement, constraint, type or parameter.
                    Some(_) => matches!(code.parse::<u32>().unwrap_or_default() & 0xff, 1 | 19 | 20 | 21 | 25),
                    // Data, integrity and syntax errors.
                    None => ["22", "23", "42"].iter().any(|class| code.starts_with(class)),
                }
            }
            sqlx::Error::ColumnDecode { .. } | sqlx::Error::ColumnIndexOutOfBounds { .. } => true,
            _ => false,
        };
        if is_our_fault { Self::Internal(error.to_string()) } else { Self::Unavailable(error.to_string()) }
    }
}
