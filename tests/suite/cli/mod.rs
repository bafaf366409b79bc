//! The commands, run as the real binary.

mod accounts;
mod backup;
mod demo;
mod fixtures;
mod usage;
