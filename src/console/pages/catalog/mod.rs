//! The catalog: permissions, and the attributes that users can have.

pub mod delete;
pub mod edit;
pub mod list;
pub mod permission;
pub mod several;
pub mod user_attributes;

use crate::model::catalog::Permission;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::Caller;

fn stored<'a>(caller: &'a Caller, name: &str) -> Result<&'a Permission> {
    caller.catalog()?.get(name).ok_or_else(|| Error::NotFound(format!("There is no permission {}.", quoted(name))))
}
