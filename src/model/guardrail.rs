//! Guardrails: what nobody may be allowed, whatever their roles are called and however they are combined.

use super::Result;
use super::rank::{ComparisonContext, Example};
use crate::policy::{Grant, Policy, Side};

/// Someone breaks it who could be allowed some request of every set in `never`.
#[cfg(feature = "ssr")]
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Guardrail {
    pub id: String,
    pub name: String,
    pub description: String,
    /// One set of requests or two, each written as Allows.
    pub never: Vec<Vec<Grant>>,
    /// One that has since been deleted exempts nobody.
    pub except_role_keys: Vec<String>,
    pub except_group_ids: Vec<String>,
    pub revision: i64,
}

/// A guardrail that a write would make someone break.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Breach {
    pub guardrail: String,
    /// `None`, with no witnesses, for someone whom the caller may not see.
    pub user_id: Option<String>,
    pub witnesses: Vec<crate::policy::Witness>,
}

/// Whether the grant is about any permission of the set.
pub fn bears_on(grant: &Grant, set: &[Grant]) -> bool {
    set.iter().any(|each| each.pattern().overlaps(grant.pattern()))
}

/// A request of `set` that a role with these grants allows to some holder.
pub fn example_in(context: ComparisonContext, grants: &[Grant], set: &[Grant]) -> Result<Option<Example>> {
    let bearing: Vec<Grant> = grants.iter().filter(|grant| bears_on(grant, set)).cloned().collect();
    if bearing.is_empty() {
        return Ok(None);
    }
    context.find_common(Side::from(&Policy::new(bearing)), &Policy::new(set.into()))
}
