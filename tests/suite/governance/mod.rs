//! Guardrails, usage, requests and reviews, and the people kept in memory.

mod eligible;
mod guardrails;
mod history;
mod overview;
mod races;
mod requests;
mod reviews;
mod roster;
mod usage;
