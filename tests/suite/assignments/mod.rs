//! Giving people roles and temporary grants.

mod temporary;
