//! Giving people roles and temporary grants.

mod extra_roles;
mod temporary;
