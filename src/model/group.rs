//! Groups: their members hold their roles.

use crate::policy::fold;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub id: String,
    pub name: String,
    pub description: String,
    /// Each a [`Role::key`](super::role::Role), in the order given.
    pub role_keys: Vec<String>,
    /// Counts changes of name, description and roles, but not of members.
    pub revision: i64,
}

impl Group {
    pub fn folded_name(&self) -> String {
        fold(&self.name)
    }
}
