//! Asking for a role or a membership, deciding, and what can be asked for.

pub mod ask;
pub mod list;
pub mod policy;
pub mod request;
mod shown;
mod wanted;
