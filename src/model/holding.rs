//! How someone comes to hold a role, and for how long.

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};

use super::group::Group;
use super::role::Role;
use crate::policy::{Filter, Value};

/// What a filter on users can test beside their attributes. No permission can have an attribute of these names.
pub const PRIMARY_ROLE: &str = "primary role";
pub const EXTRA_ROLE: &str = "extra role";
/// An extra role that is not merely eligible.
pub const STANDING_ROLE: &str = "standing role";
pub const GROUP: &str = "in group";

/// An extra role or a membership, as it is stored. It may have ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holding {
    /// The role's key, or the group's id.
    pub key: String,
    pub expires_at: Option<Timestamp>,
    /// Set for an eligible role, which counts only while it is turned on: for how long it can be at a time.
    pub max_duration: Option<SignedDuration>,
}

/// An eligible role that its holder has turned on. It counts only while they are still eligible.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Activation {
    pub role_key: String,
    pub started_at: Timestamp,
    pub ends_at: Timestamp,
}

/// What someone holds beside their primary role, as it is stored.
#[derive(Clone, Copy)]
pub struct FurtherHoldings<'a> {
    pub extra_roles: &'a [Holding],
    pub groups: &'a [Holding],
    pub activations: &'a [Activation],
}

impl Holding {
    pub fn is_live(&self, now: Timestamp) -> bool {
        self.expires_at.is_none_or(|end| now < end)
    }
}

/// What a [`Holding`] is of.
#[derive(Clone, Debug)]
pub enum Holdable {
    Role(Arc<Role>),
    Group(Arc<Group>),
}

impl Holdable {
    pub fn key(&self) -> &str {
        match self {
            Self::Role(role) => &role.key,
            Self::Group(group) => &group.id,
        }
    }

    pub fn description(&self) -> &str {
        match self {
            Self::Role(role) => &role.description,
            Self::Group(group) => &group.description,
        }
    }

    pub fn is_group(&self) -> bool {
        matches!(self, Self::Group(_))
    }

    /// "the role “Analyst”"
    pub fn in_words(&self) -> String {
        format!("the {} {}", if self.is_group() { "group" } else { "role" }, super::words::quoted(self.name()))
    }

    pub fn name(&self) -> &str {
        match self {
            Self::Role(role) => &role.name,
            Self::Group(group) => &group.name,
        }
    }
}

#[derive(Clone, Debug)]
pub enum Via {
    Primary,
    Extra,
    Group(Arc<Group>),
}

impl Via {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Primary => "primary",
            Self::Extra => "extra",
            Self::Group(_) => "group",
        }
    }

    pub fn group(&self) -> Option<&Arc<Group>> {
        match self {
            Self::Group(group) => Some(group),
            _ => None,
        }
    }
}

/// One role in someone's hands. They may hold the same role in several ways.
#[derive(Clone, Debug)]
pub struct HeldRole {
    pub role: Arc<Role>,
    pub via: Via,
    pub expires_at: Option<Timestamp>,
    /// Set if it is eligible.
    pub max_duration: Option<SignedDuration>,
    /// Set if it is eligible, and turned on.
    pub active_until: Option<Timestamp>,
}

impl HeldRole {
    pub fn is_eligible(&self) -> bool {
        self.max_duration.is_some()
    }

    /// Whether its grants decide anything now.
    pub fn is_in_effect(&self) -> bool {
        !self.is_eligible() || self.active_until.is_some()
    }

    /// Whether it is in effect until someone takes it.
    pub fn is_lasting(&self) -> bool {
        self.expires_at.is_none() && !self.is_eligible()
    }

    /// Whether it is sure to be in effect whenever `other` could be, or is as much its holder's choice.
    pub fn lasts_as_long_as(&self, other: &Self) -> bool {
        self.end() >= other.end() && (!self.is_eligible() || other.is_eligible())
    }

    pub fn end(&self) -> Timestamp {
        self.expires_at.unwrap_or(Timestamp::MAX)
    }

    /// The same role held in the same way, whatever has happened to its grants or its end.
    pub fn is_same_as(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|held| (held.via.name(), held.via.group().map(|group| &group.id)));
        self.role.key == other.role.key && own == others
    }
}

/// Each role once, in the order of first occurrence.
pub fn distinct_roles<'a>(held: impl IntoIterator<Item = &'a HeldRole>) -> Vec<Arc<Role>> {
    let mut seen = foldhash::HashSet::default();
    held.into_iter().filter(|each| seen.insert(&each.role.key)).map(|each| each.role.clone()).collect()
}

/// The users who have any of these roles or are in any of these groups.
#[derive(Clone, Debug, Default)]
pub struct Holders {
    pub primary_keys: Vec<String>,
    pub extra_keys: Vec<String>,
    pub group_ids: Vec<String>,
}

impl Holders {
    pub fn members(group: &Group) -> Self {
        Self { group_ids: vec![group.id.clone()], ..Self::default() }
    }

    /// Without those whose extra role is merely eligible.
    pub fn standing_filter(&self) -> Filter {
        let renamed = |attribute: String| if attribute == EXTRA_ROLE { STANDING_ROLE.into() } else { attribute };
        Filter::any(self.lists().map(|(attribute, values)| Filter::In { attribute: renamed(attribute), values }))
    }

    /// Everyone whom [`Self::standing_filter`] leaves out.
    pub fn all_but_standing(&self) -> Filter {
        let renamed = |attribute: String| if attribute == EXTRA_ROLE { STANDING_ROLE.into() } else { attribute };
        Filter::all(self.lists().map(|(attribute, values)| Filter::NotIn { attribute: renamed(attribute), values }))
    }

    pub fn merged(mut self, other: Self) -> Self {
        self.primary_keys.extend(other.primary_keys);
        self.extra_keys.extend(other.extra_keys);
        self.group_ids.extend(other.group_ids);
        self
    }

    /// Without those whom only their primary role makes holders.
    pub fn beyond_primary(self) -> Self {
        Self { primary_keys: Vec::new(), ..self }
    }

    pub fn is_empty(&self) -> bool {
        self.lists().next().is_none()
    }

    fn lists(&self) -> impl Iterator<Item = (String, Vec<Value>)> {
        let lists = [(PRIMARY_ROLE, &self.primary_keys), (EXTRA_ROLE, &self.extra_keys), (GROUP, &self.group_ids)];
        let filled = lists.into_iter().filter(|(_, keys)| !keys.is_empty());
        filled.map(|(attribute, keys)| (attribute.into(), keys.iter().map(|key| key.as_str().into()).collect()))
    }

    pub fn filter(&self) -> Filter {
        Filter::any(self.lists().map(|(attribute, values)| Filter::In { attribute, values }))
    }

    pub fn everyone_else(&self) -> Filter {
        Filter::all(self.lists().map(|(attribute, values)| Filter::NotIn { attribute, values }))
    }
}

/// A role that someone held at a time in the past.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PastRole {
    /// Its name now, or if it has been deleted, its last.
    pub role_name: String,
    /// `primary`, `extra` or `group`.
    pub via: String,
    pub group_name: Option<String>,
    /// When they ceased to hold it in this way, or are to.
    pub until: Option<Timestamp>,
    pub max_duration: Option<SignedDuration>,
    /// Set if it was eligible, and turned on.
    pub active_until: Option<Timestamp>,
}
