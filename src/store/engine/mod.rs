//! Connections, statements and the schema: what every subject stands on.

pub mod db;
pub mod migrate;
pub mod open;
mod revisions;
pub mod sql;
mod watched;
