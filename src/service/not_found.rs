//! What is said of an organization or a user that does not exist.

use crate::model::Error;
use crate::model::words::quoted;

pub fn no_such_org(id: &str) -> Error {
    Error::NotFound(format!("There is no organization {}.", quoted(id)))
}

pub fn no_such_user(id: &str) -> Error {
    Error::NotFound(format!("There is no user {}.", quoted(id)))
}
