//! Giving roles and groups from a spreadsheet: upload, choose what to read if that is unclear, preview, and apply with progress.

mod apply;
mod choose;
mod form;
pub mod page;
mod preview;
pub mod progress;
pub mod steps;
mod switches;
