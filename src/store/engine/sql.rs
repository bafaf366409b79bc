//! Statements and rows that are the same for both databases. Values only ever travel as parameters.

use jiff::{SignedDuration, Timestamp};
use serde::Serialize;
use serde::de::DeserializeOwned;
use sqlx::Row as _;
use sqlx::postgres::{PgRow, Postgres};
use sqlx::sqlite::{Sqlite, SqliteRow};

use crate::model::paging::{Position, SortValue};
use crate::model::{Error, Result, Window};

/// `sql!("… WHERE id = ?", id)` makes a statement; `sql!(statement += " AND id = ?", id)` extends one.
macro_rules! sql {
    ($statement:ident += $text:expr $(, $arg:expr)* $(,)?) => {
        $statement.extend($text, vec![$($crate::store::engine::sql::Arg::from($arg)),*])
    };
    ($text:expr $(, $arg:expr)* $(,)?) => {
        $crate::store::engine::sql::Sql::new($text, vec![$($crate::store::engine::sql::Arg::from($arg)),*])
    };
}
pub(crate) use sql;

/// `args![a, b]` is one row for [`Writer::insert`](crate::store::Writer).
macro_rules! args {
    ($($arg:expr),* $(,)?) => { vec![$($crate::store::engine::sql::Arg::from($arg)),*] };
}
pub(crate) use args;

#[derive(Clone, Debug)]
pub enum Arg {
    Text(Option<String>),
    Integer(Option<i64>),
    /// An array on Postgres, and JSON on SQLite.
    Texts(Vec<String>),
}

macro_rules! arg_from {
    ($($type:ty => |$value:ident| $arg:expr;)*) => {
        $(impl From<$type> for Arg {
            fn from($value: $type) -> Self {
                $arg
            }
        })*
    };
}

arg_from! {
    String => |text| Self::Text(Some(without_nul(text)));
    &str => |text| text.to_owned().into();
    &String => |text| text.clone().into();
    Option<&str> => |text| text.map_or(Self::Text(None), Self::from);
    &SortValue => |value| match value {
        SortValue::Text(text) => text.into(),
        SortValue::Integer(number) => (*number).into(),
    };
    i64 => |number| Self::Integer(Some(number));
    usize => |count| i64::try_from(count).unwrap_or(i64::MAX).into();
    bool => |flag| i64::from(flag).into();
    Timestamp => |time| time.as_microsecond().into();
    Option<Timestamp> => |time| time.map_or(Self::Integer(None), Self::from);
    Option<SignedDuration> => |duration| Self::Integer(duration.and_then(|it| it.as_micros().try_into().ok()));
}

/// Postgres refuses a NUL. Validation keeps it out of what is stored, so here it can only be in a look-up, which
/// must simply find nothing.
pub(super) fn without_nul(text: String) -> String {
    if text.contains('\0') { text.replace('\0', "\u{ffff}") } else { text }
}

pub fn json(value: &impl Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(Error::internal)
}

#[derive(Clone, Debug, Default)]
pub struct Sql {
    pub(in crate::store) sqlite: String,
    pub(in crate::store) postgres: String,
    pub(in crate::store) args: Vec<Arg>,
    /// A statement put together for one request is planned for its values, and not kept.
    pub(in crate::store) is_tailored: bool,
}

impl Sql {
    pub fn new(text: &'static str, args: Vec<Arg>) -> Self {
        let mut sql = Self::default();
        sql.extend(text, args);
        Self { is_tailored: false, ..sql }
    }

    pub(in crate::store) fn extend(&mut self, text: &'static str, args: Vec<Arg>) {
        self.extend_each(text, text, args);
    }

    /// For the few places where the dialects differ.
    pub(in crate::store) fn extend_each(&mut self, sqlite: &'static str, postgres: &'static str, args: Vec<Arg>) {
        self.sqlite.push_str(sqlite);
        for (index, piece) in postgres.split('?').enumerate() {
            if index > 0 {
                self.postgres.push('$');
                self.postgres.push_str(&(self.args.len() + index).to_string());
            }
            self.postgres.push_str(piece);
        }
        self.args.extend(args);
        self.is_tailored = true;
    }

    /// `column IN (…)`, with the list as one parameter whatever its length.
    pub(in crate::store) fn is_among(&mut self, column: &'static str, values: impl IntoIterator<Item = impl ToString>) {
        let mut values: Vec<String> = values.into_iter().map(|value| without_nul(value.to_string())).collect();
        sql!(self += column);
        if values.len() == 1 {
            return sql!(self += " = ?", values.remove(0));
        }
        // Postgres looks an array up in an index, or hashes it. A subquery it would run again for each row of an
        // organization that its statistics do not know yet.
        self.extend_each(" IN (SELECT value FROM json_each(?))", " = ANY (?)", vec![Arg::Texts(values)]);
    }

    /// Narrows by a list, unless it is empty.
    pub(in crate::store) fn and_among(&mut self, column: &'static str, values: &[String]) {
        if !values.is_empty() {
            sql!(self += " AND ");
            self.is_among(column, values);
        }
    }

    /// Each column comes with whether it descends.
    pub(in crate::store) fn order_by(&mut self, columns: &[(&'static str, bool)]) {
        for (index, &(column, descends)) in columns.iter().enumerate() {
            sql!(self += if index == 0 { " ORDER BY " } else { ", " });
            sql!(self += column);
            sql!(self += if descends { " DESC" } else { "" });
        }
    }

    /// Keeps the rows that come after `position` in the order of `columns`.
    pub(in crate::store) fn and_after(&mut self, columns: &[(&'static str, bool)], position: Option<&Position>) {
        let Some(position) = position else { return };
        for (index, (&(column, descends), value)) in columns.iter().zip(position).enumerate() {
            sql!(self += " AND (");
            sql!(self += column);
            sql!(self += if descends { " < ?" } else { " > ?" }, value);
            if index + 1 < columns.len() {
                sql!(self += " OR ");
                sql!(self += column);
                sql!(self += " = ?", value);
            }
        }
        columns.iter().for_each(|_| sql!(self += ")"));
    }

    /// Asks for one row more than the window holds, to tell whether there are more.
    pub(in crate::store) fn within(&mut self, window: Window) {
        sql!(self += " LIMIT ? OFFSET ?", window.limit.min(1 << 40) + 1, window.offset.min(1 << 40));
    }
}

pub enum RawRow {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

/// Gives its columns in the order selected.
pub struct Row {
    raw: RawRow,
    next: usize,
}

impl Row {
    pub(in crate::store) fn new(raw: RawRow) -> Self {
        Self { raw, next: 0 }
    }

    pub fn get<T>(&mut self) -> Result<T>
    where
        T: for<'r> sqlx::Decode<'r, Sqlite>
            + sqlx::Type<Sqlite>
            + for<'r> sqlx::Decode<'r, Postgres>
            + sqlx::Type<Postgres>,
    {
        self.next += 1;
        Ok(match &self.raw {
            RawRow::Sqlite(row) => row.try_get(self.next - 1)?,
            RawRow::Postgres(row) => row.try_get(self.next - 1)?,
        })
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.get::<i64>()? != 0)
    }

    pub fn count(&mut self) -> Result<usize> {
        usize::try_from(self.get::<i64>()?).map_err(Error::internal)
    }

    pub fn time(&mut self) -> Result<Timestamp> {
        Timestamp::from_microsecond(self.get()?).map_err(Error::internal)
    }

    pub fn maybe_time(&mut self) -> Result<Option<Timestamp>> {
        self.get::<Option<i64>>()?.map(Timestamp::from_microsecond).transpose().map_err(Error::internal)
    }

    pub fn maybe_duration(&mut self) -> Result<Option<SignedDuration>> {
        Ok(self.get::<Option<i64>>()?.map(SignedDuration::from_micros))
    }

    pub fn maybe_json<T: DeserializeOwned>(&mut self) -> Result<Option<T>> {
        self.get::<Option<String>>()?.map(|text| serde_json::from_str(&text)).transpose().map_err(Error::internal)
    }

    pub fn json<T: DeserializeOwned>(&mut self) -> Result<T> {
        serde_json::from_str(&self.get::<String>()?).map_err(Error::internal)
    }
}
