//! Pieces that several pages draw.

mod frame;
mod lists;
mod people;
mod roles;

pub use frame::*;
pub use lists::*;
pub use people::*;
pub use roles::*;
