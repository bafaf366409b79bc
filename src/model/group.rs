//! Groups: their members hold their roles.

use std::collections::BTreeMap;

use jiff::SignedDuration;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::model::duration::IsoDuration;
use crate::policy::fold;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    pub id: String,
    pub name: String,
    pub description: String,
    /// Each a [`Role::key`](super::role::Role), in the order given.
    pub role_keys: Vec<String>,
    /// Those of its roles that a member must turn on, each with how long for at a time.
    pub eligible: BTreeMap<String, SignedDuration>,
    /// Counts changes of name, description and roles, but not of members.
    pub revision: i64,
}

impl Group {
    /// `None` if it lacks the role, and otherwise what [`Self::eligible`] has for it.
    pub fn terms_of(&self, role_key: &str) -> Option<Option<SignedDuration>> {
        self.role_keys.iter().any(|key| key == role_key).then(|| self.eligible.get(role_key).copied())
    }

    pub fn folded_name(&self) -> String {
        fold(&self.name)
    }
}

/// A role that a group's members may turn on.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EligibleRole {
    pub role_name: String,
    /// How long it stays on at a time: at most 30 days.
    pub max_duration: IsoDuration,
}
