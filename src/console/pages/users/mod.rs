//! Users: their list, their pages, invitations and one's own access.

pub mod account;
pub mod attributes;
pub mod email;
pub mod export;
pub mod filter;
mod holdings;
pub mod invite;
pub mod list;
pub mod me;
pub mod name;
pub mod past;
pub mod ticks;
pub mod user;
