//! Running an organization.

pub mod settings;
pub mod subject_types;
