//! The catalog of permissions.

mod api;
mod names;
