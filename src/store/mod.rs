//! All SQL, for SQLite and Postgres. Reads are methods of [`Db`], writes of [`Writer`].

mod audit;
mod catalog;
mod counters;
mod db;
mod keys;
mod links;
mod logins;
mod open;
mod orgs;
mod roles;
mod settings;
mod sql;
mod temporary;
mod users;

pub use audit::AuditHead;
pub use counters::Count;
pub use db::{Db, Transaction, Writer};
pub use open::Store;
#[cfg(feature = "internals")]
pub use sql::Sql;
