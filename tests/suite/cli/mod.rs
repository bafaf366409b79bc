//! The commands, run as the real binary.

mod accounts;
mod backup;
mod demo;
pub mod fixtures;
mod health;
mod usage;
