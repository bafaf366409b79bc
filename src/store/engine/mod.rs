//! Connections, statements and the schema: what every subject stands on.

pub mod db;
mod migrate;
pub mod open;
mod postgres;
mod revisions;
pub mod schema;
pub mod sql;
pub mod waiting;
mod watched;
