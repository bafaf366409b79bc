//! What needs an admin's attention.

mod first_steps;
pub mod lists;
pub mod page;
mod plot;
