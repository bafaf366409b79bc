//! Questions about access.

mod api;
mod authzen;
mod filter_api;
mod filters;
mod integers;
