//! The audit log.

mod archived;
mod entry;
pub mod export;
mod filter;
mod links;
pub mod list;
pub mod trail;
