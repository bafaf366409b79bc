//! How someone comes to hold a role, and for how long.

use std::sync::Arc;

use jiff::Timestamp;

use super::group::Group;
use super::role::Role;
use crate::policy::{Filter, Value};

/// What a filter on users can test beside their attributes. No permission can have an attribute of these names.
pub const PRIMARY_ROLE: &str = "primary role";
pub const EXTRA_ROLE: &str = "extra role";
pub const GROUP: &str = "in group";

/// An extra role or a membership, as it is stored. It may have ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Holding {
    /// The role's key, or the group's id.
    pub key: String,
    pub expires_at: Option<Timestamp>,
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
}

impl HeldRole {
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
