//! Running an organization.

pub mod settings;
