//! Groups and their members.

mod api;
mod taken_names;
