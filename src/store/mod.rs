//! All SQL, for SQLite and Postgres. Reads are methods of [`Db`], writes of [`Writer`].

mod audit;
mod catalog;
mod copy;
mod counters;
mod db;
mod keys;
mod links;
mod logins;
mod open;
mod orgs;
mod revisions;
mod roles;
mod settings;
mod sql;
mod temporary;
mod user_list;
mod users;
mod watched;

pub use audit::AuditHead;
pub use copy::Table;
pub use counters::Count;
pub use db::{Db, Transaction, Writer};
pub use open::{SCHEMA_VERSION, Store};
#[cfg(feature = "internals")]
pub use {db::count_statements, sql::Sql};
