//! Assigning roles from a file.

mod api;
