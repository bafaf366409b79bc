//! The catalog and roles as a file: export, and import with the plan as its preview.

pub mod export;
pub mod page;
mod plan;
