//! Passwords and tokens.

mod api;
mod passwords;
