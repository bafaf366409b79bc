//! The catalog of permissions.

mod api;
