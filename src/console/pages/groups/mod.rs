//! Groups: their list, their pages and their members.

pub mod add;
pub mod choice;
pub mod delete;
pub mod edit;
mod eligible;
pub mod group;
pub mod join;
pub mod list;
pub mod rename;
