//! The organizations that the operator's people reach.

pub mod create;
pub mod list;
