//! Asking for a role or a membership, and who decides.

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::clock::days;
use super::user::{User, UserRef};

/// How long a request waits.
pub const LAPSES_AFTER: SignedDuration = days(14);

/// What makes a role or a group requestable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RequestPolicy {
    /// The role's key, or the group's id.
    pub key: String,
    /// The ids of groups. `None` is everyone, and a group that has been deleted is nobody.
    pub requesters: Option<Vec<String>>,
    /// The same. `None` is everyone who could give it.
    pub approvers: Option<Vec<String>>,
    pub approvals: usize,
    pub max_duration: Option<SignedDuration>,
}

fn is_among(groups: Option<&[String]>, user: &User, now: Timestamp) -> bool {
    groups.is_none_or(|ids| user.groups.iter().any(|each| each.is_live(now) && ids.contains(&each.key)))
}

impl RequestPolicy {
    pub fn admits_requester(&self, user: &User, now: Timestamp) -> bool {
        is_among(self.requesters.as_deref(), user, now)
    }

    pub fn admits_approver(&self, user: &User, now: Timestamp) -> bool {
        is_among(self.approvers.as_deref(), user, now)
    }

    /// The shorter of what was asked for and what it allows.
    pub fn limited(&self, asked: Option<SignedDuration>) -> Option<SignedDuration> {
        asked.into_iter().chain(self.max_duration).min()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum RequestState {
    Pending,
    Approved,
    Rejected,
    Withdrawn,
    /// Nobody decided it in time, or what it is for ceased to be requestable.
    Lapsed,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AccessRequest {
    pub id: String,
    pub user_id: String,
    /// The role's key, or the group's id.
    pub key: String,
    /// Its name at the time, for when it has been deleted.
    pub name: String,
    pub is_group: bool,
    pub duration: Option<SignedDuration>,
    pub justification: String,
    pub created_at: Timestamp,
    /// As it was last written. See [`Self::state_at`].
    pub state: RequestState,
    /// Oldest first.
    pub steps: Vec<RequestStep>,
    /// When what it gave ends.
    pub expires_at: Option<Timestamp>,
}

impl AccessRequest {
    pub fn lapses_at(&self) -> Timestamp {
        self.created_at + LAPSES_AFTER
    }

    pub fn state_at(&self, now: Timestamp) -> RequestState {
        if self.state == RequestState::Pending && now >= self.lapses_at() { RequestState::Lapsed } else { self.state }
    }
}

/// An approval, a rejection or a withdrawal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct RequestStep {
    /// `Approved`, `Rejected` or `Withdrawn`.
    pub verdict: RequestState,
    pub by: UserRef,
    /// Their email at the time.
    pub label: String,
    pub at: Timestamp,
    pub comment: String,
    /// What an approval was for.
    pub roles: Vec<ApprovedRole>,
}

/// A role as an approver saw it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ApprovedRole {
    pub key: String,
    /// The ids of its version and of its base's.
    pub versions: Vec<String>,
    /// Set for a group's eligible role.
    pub max_duration: Option<SignedDuration>,
}
