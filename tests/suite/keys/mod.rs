//! API keys.

mod api;
mod backing;
