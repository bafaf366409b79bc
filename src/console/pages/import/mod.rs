//! Assigning roles from a spreadsheet: upload, preview, and apply with progress.

mod apply;
pub mod page;
pub mod preview;
pub mod progress;
