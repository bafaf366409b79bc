//! What belongs to the whole installation.

pub mod copy;
pub mod counters;
mod settings;
