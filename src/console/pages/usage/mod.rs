//! What applications have asked: the record's settings, and the access that nobody uses.

mod marks;
pub mod page;
pub mod role;
pub mod settings;
pub mod user;
