//! Whole tables, out and in, in a form that is the same for both databases.

use serde_json::Value;

use crate::model::{Error, Result};
use crate::store::engine::schema::up_to;
use crate::store::engine::sql::{Arg, Row, Sql, args, sql};
use crate::store::{Db, Writer};

/// Few, because a role's version can be megabytes.
const ROWS_PER_READ: usize = 100;

/// Its names come from the schema, never from a file, so they may be put into statements.
pub struct Table {
    pub name: &'static str,
    key: &'static [&'static str],
    columns: Vec<Column>,
}

struct Column {
    name: String,
    is_text: bool,
}

impl Table {
    pub fn columns(&self) -> Vec<&str> {
        self.columns.iter().map(|column| column.name.as_str()).collect()
    }

    fn statement(&self, before: &str, after: &str) -> Sql {
        let text = format!("{before}{}{after}", self.columns().join(", "));
        Sql { sqlite: text.clone(), postgres: text, ..Sql::default() }
    }

    fn args(&self, row: &[Value]) -> Option<Vec<Arg>> {
        let arg = |(column, cell): (&Column, &Value)| match (column.is_text, cell) {
            (true, Value::Null | Value::String(_)) => Some(Arg::from(cell.as_str())),
            (false, Value::Null) => Some(Arg::Integer(None)),
            (false, _) => cell.as_i64().map(Arg::from),
            (true, _) => None,
        };
        (row.len() == self.columns.len()).then(|| self.columns.iter().zip(row).map(arg).collect())?
    }

    fn cells(&self, row: &mut Row) -> Result<Vec<Value>> {
        let cell = |column: &Column| match column.is_text {
            true => row.get::<Option<String>>().map(Value::from),
            false => row.get::<Option<i64>>().map(Value::from),
        };
        self.columns.iter().map(cell).collect()
    }
}

impl Db {
    /// The columns are read from the database, so that a migration cannot add one that backups miss.
    pub async fn tables(&mut self, schema: i64) -> Result<Vec<Table>> {
        let mut tables = Vec::new();
        for &(name, key) in up_to(schema).flat_map(|migration| migration.backed_up) {
            let mut query = Sql::default();
            query.extend_each(
                // A row id of SQLite's own is no part of the data.
                "SELECT name, type FROM pragma_table_info(?) WHERE NOT (type = 'INTEGER' AND pk = 1) ORDER BY name",
                "SELECT attname::text, upper(atttypid::regtype::text) FROM pg_attribute \
                 WHERE attrelid = to_regclass(?) AND attnum > 0 AND NOT attisdropped ORDER BY attname",
                args![name],
            );
            let column = |row: &mut Row| Ok(Column { name: row.get()?, is_text: row.get::<String>()? == "TEXT" });
            tables.push(Table { name, key, columns: self.all(query, column).await? });
        }
        Ok(tables)
    }

    /// The next rows in the order of the table's key; none at its end.
    pub async fn rows_after(&mut self, table: &Table, last: Option<&Vec<Value>>) -> Result<Vec<Vec<Value>>> {
        let mut query = table.statement("SELECT ", &format!(" FROM {}", table.name));
        if let Some(last) = last {
            let last = table.args(last).ok_or_else(|| Error::internal("a row of another table"))?;
            let places = table.key.iter().filter_map(|key| table.columns.iter().position(|column| column.name == *key));
            for (index, key) in table.key.iter().enumerate() {
                sql!(query += if index == 0 { " WHERE (" } else { ", " });
                sql!(query += key);
            }
            for (index, place) in places.enumerate() {
                query.extend(if index == 0 { ") > (?" } else { ", ?" }, vec![last[place].clone()]);
            }
            sql!(query += ")");
        }
        for (index, key) in table.key.iter().enumerate() {
            sql!(query += if index == 0 { " ORDER BY " } else { ", " });
            sql!(query += key);
        }
        sql!(query += " LIMIT ?", ROWS_PER_READ);
        self.rows(query).await?.iter_mut().map(|row| table.cells(row)).collect()
    }
}

impl Writer<'_> {
    pub async fn insert_rows(&mut self, table: &Table, rows: &[Vec<Value>]) -> Result<()> {
        let misfit = || Error::BadRequest(format!("A row of {} does not fit its columns.", table.name));
        let rows = rows.iter().map(|row| table.args(row).ok_or_else(misfit)).collect::<Result<_>>()?;
        self.insert_after(table.statement(&format!("INSERT INTO {} (", table.name), ")"), rows).await
    }

    pub async fn delete_settings(&mut self) -> Result<()> {
        self.run(sql!("DELETE FROM settings")).await
    }
}
