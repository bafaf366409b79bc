//! What needs an admin's attention.

pub mod lists;
pub mod page;
mod plot;
