//! The audit log.

mod entry;
pub mod export;
mod filter;
pub mod list;
pub mod trail;
