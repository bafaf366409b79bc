//! Roles.

mod api;
mod renaming;
