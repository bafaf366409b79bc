//! What makes a permission conditional for a role or a user.

use indexmap::IndexSet;
use serde::{Deserialize, Serialize};

use crate::model::words::{self, clipped, counted};
use crate::policy::{Action, Grant, Policy};

/// Of each action, so that many Allows never crowd out a Deny.
const GRANTS_SHOWN: usize = 5;
const GRANT_CHARS: usize = 300;

/// The grants that decide one permission, as sentences: the Allows, then the Denies.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DecidingGrants(pub Vec<String>);

impl DecidingGrants {
    /// The caller must be allowed to see every grant of `policy`.
    pub fn of(policy: &Policy, permission: &str) -> Self {
        let sentences = |action: Action| {
            let about = policy.grants_that(action).filter(|grant| grant.pattern().matches(permission));
            // Beside one that has no condition, the others add nothing.
            let grants: Vec<&Grant> = match about.clone().find(|grant| grant.conditions.0.is_empty()) {
                Some(outright) => vec![outright],
                None => about.collect(),
            };
            let all: IndexSet<String> = grants.into_iter().map(words::grant).collect();
            let mut lines: Vec<String> = all.iter().take(GRANTS_SHOWN).map(|line| clipped(line, GRANT_CHARS)).collect();
            if all.len() > GRANTS_SHOWN {
                let noun = format!("more {} grant", action.name());
                lines.push(format!("And {}", counted(all.len() - GRANTS_SHOWN, &noun)));
            }
            lines
        };
        Self([Action::Allow, Action::Deny].map(sentences).concat())
    }
}
