//! Roles.

mod api;
