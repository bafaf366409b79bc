//! What belongs to the whole installation.

pub mod copy;
pub mod counters;
mod sent_forms;
mod settings;
