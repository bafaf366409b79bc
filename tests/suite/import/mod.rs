//! Assigning roles from a file.

mod api;
mod inviting;
mod lists;
