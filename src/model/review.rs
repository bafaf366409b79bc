//! Reviews: who has this, who confirmed it, and when?

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::user::UserRef;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Review {
    pub id: String,
    pub name: String,
    /// Each key or id with its name when the review opened.
    pub roles: Vec<(String, String)>,
    pub groups: Vec<(String, String)>,
    /// Each user's id with their email when the review opened.
    pub reviewers: Vec<(String, String)>,
    /// The key of the role that takes the place of a primary role that is removed.
    pub replacement_key: String,
    pub opened_by: String,
    pub opened_at: Timestamp,
    pub due_at: Timestamp,
    /// How long after this one the next opens. `None` once that has, or if there is to be none.
    pub repeat: Option<SignedDuration>,
    pub closed_at: Option<Timestamp>,
}

impl Review {
    pub fn is_open(&self, now: Timestamp) -> bool {
        self.closed_at.is_none() && now < self.due_at
    }

    pub fn has_reviewer(&self, user_id: &str) -> bool {
        self.reviewers.iter().any(|(id, _)| id == user_id)
    }

    pub fn next_opens_at(&self) -> Option<Timestamp> {
        self.repeat.map(|repeat| self.opened_at + repeat)
    }

    /// When a server must next act on it.
    pub fn next_chore_at(&self) -> Option<Timestamp> {
        if self.closed_at.is_none() { Some(self.due_at) } else { self.next_opens_at() }
    }
}

/// One holding, as it was when its review opened.
#[derive(Clone, Debug, PartialEq)]
pub struct ReviewItem {
    /// Counts from 1 in each review, by email.
    pub number: i64,
    pub user_id: String,
    /// Their email, or a service account's name.
    pub user_label: String,
    /// `primary`, `extra` or `group`.
    pub via: String,
    /// The role's key, or the group's id.
    pub key: String,
    pub name: String,
    pub is_eligible: bool,
    pub expires_at: Option<Timestamp>,
    pub decision: Option<ReviewDecision>,
}

impl ReviewItem {
    /// How it is held, in words.
    pub fn way(&self) -> &'static str {
        match self.via.as_str() {
            "primary" => "Primary role",
            "group" => "Group",
            _ if self.is_eligible => "Eligible role",
            _ => "Extra role",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ReviewDecision {
    pub outcome: ReviewOutcome,
    pub by: UserRef,
    pub label: String,
    pub at: Timestamp,
    pub comment: String,
    /// What the reviewer had before them.
    pub evidence: Evidence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum ReviewOutcome {
    Kept,
    Removed,
    /// It had ended by the time that it was reviewed.
    Gone,
}

impl ReviewOutcome {
    /// As it is stored and exported.
    pub fn name(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Removed => "removed",
            Self::Gone => "gone",
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Evidence {
    /// False if usage is off, the reader may not see it, or the holding is only for Remit's own permissions.
    pub is_use_known: bool,
    /// When it last decided a request. Null if it is not known, or none is recorded.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_used_at: Option<Timestamp>,
    /// The guardrails that the person breaks.
    pub guardrails: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct ReviewProgress {
    pub kept: usize,
    pub removed: usize,
    pub gone: usize,
    pub undecided: usize,
}

impl ReviewProgress {
    pub fn total(&self) -> usize {
        self.kept + self.removed + self.gone + self.undecided
    }

    pub fn in_words(&self) -> String {
        let counts =
            [(self.kept, "kept"), (self.removed, "removed"), (self.gone, "gone"), (self.undecided, "undecided")];
        let told = counts.into_iter().filter(|&(count, word)| count > 0 || word != "gone");
        Vec::from_iter(told.map(|(count, word)| format!("{} {word}", super::words::number(count)))).join(", ")
    }
}
