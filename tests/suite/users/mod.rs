//! Users.

mod api;
mod lists;
