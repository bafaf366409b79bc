//! What a guardrail's draft holds beside its name and its grants, and what is found in it before it is saved.

use serde::{Deserialize, Serialize};

use crate::model::limits::EXEMPTIONS_PER_GUARDRAIL;
use crate::model::{Error, Result};
use crate::policy::fold;

/// Positions in [`GuardrailDraft::exempt`].
pub const ROLES: usize = 0;
pub const GROUPS: usize = 1;

/// Starts the value of a button of the review. The rest is the names of the roles that it exempts, as JSON.
pub const EXEMPT_OFFERED: &str = "exempt-offered:";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GuardrailDraft {
    /// What the stored one is called, or empty for a new one.
    pub stored_name: String,
    /// So many of the draft's grants are the first set, and any after them are the second.
    pub first_set_len: usize,
    pub exempt: [Exempt; 2],
}

/// Roles or groups, by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Exempt {
    pub names: Vec<String>,
    /// What stands in the text field. It counts already, so that forgetting Enter loses nothing.
    pub typed: String,
}

/// What a guardrail would find if it were saved.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct GuardrailReview {
    /// Those that break it by themselves.
    pub roles: Vec<String>,
    /// Who breaks it, each with a request of every set.
    pub people: Vec<(String, Vec<String>)>,
    pub has_more_people: bool,
    pub may_miss_people: bool,
}

impl Exempt {
    fn add(&mut self, name: &str) {
        if !name.is_empty() && self.names.iter().all(|other| fold(other) != fold(name)) {
            self.names.push(name.into());
        }
    }

    /// Moves what is typed to the names.
    pub fn settle(&mut self) {
        let typed = std::mem::take(&mut self.typed);
        self.add(typed.trim());
    }
}

impl GuardrailDraft {
    /// Takes a button's value after [`EXEMPT_OFFERED`].
    pub fn exempt_offered(&mut self, names: &str) -> Result<()> {
        let names: Vec<String> = serde_json::from_slice(names.as_bytes()).unwrap_or_default();
        if names.len() + self.exempt.iter().map(|each| each.names.len()).sum::<usize>() > EXEMPTIONS_PER_GUARDRAIL {
            let message = format!("A guardrail can exempt at most {EXEMPTIONS_PER_GUARDRAIL} roles and groups.");
            return Err(Error::BadRequest(message));
        }
        for name in &names {
            self.exempt[ROLES].add(name);
        }
        Ok(())
    }
}
