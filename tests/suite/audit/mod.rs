//! The audit log.

mod api;
mod chain;
