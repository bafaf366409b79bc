//! Reviews of access: opening one, deciding its holdings, and its report.

pub mod decide;
mod facts;
pub mod list;
pub mod new;
pub mod report;
pub mod review;
