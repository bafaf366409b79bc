//! One search for people, roles, groups, permissions and pages.

pub mod finds;
pub mod page;
mod places;
