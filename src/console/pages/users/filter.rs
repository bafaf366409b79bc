//! Which users a list, an export or an assignment is about.

use crate::console::pages::prelude::*;
use crate::model::user::{UserQuery, UserState};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UserFilter {
    pub q: String,
    pub role: String,
    pub state: String,
}

impl UserFilter {
    pub fn query(&self, caller: &Caller) -> Result<UserQuery> {
        let state = match self.state.as_str() {
            "active" => Some(UserState::Active),
            "invited" => Some(UserState::Invited),
            "deactivated" => Some(UserState::Deactivated),
            _ => None,
        };
        let role_key = filled(&self.role).map(|name| caller.role(name).map(|role| role.key.clone())).transpose()?;
        Ok(UserQuery { search: self.q.clone(), role_key, state, ..UserQuery::default() })
    }

    /// The list of these users.
    pub fn address(&self) -> Address {
        Address::from("/users").with("q", &self.q).with("role", &self.role).with("state", &self.state)
    }
}
