//! What every route shares: credentials, parameters, bodies, paging, limits and errors.

pub mod body;
pub mod credentials;
pub mod error;
pub mod limits;
pub mod paging;
pub mod parameters;
