//! An organization's permissions with their typed attributes, and the attributes of its users.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::integer;
use super::user_attribute::UserAttribute;
use crate::policy::{Halves, ORG_ID, Pattern, Scalar, Value, prefixes};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum AttributeType {
    #[default]
    String,
    Integer,
    Boolean,
}

impl AttributeType {
    pub fn of(value: &Value) -> Self {
        match value {
            Value::String(_) => Self::String,
            Value::Integer(_) => Self::Integer,
            Value::Boolean(_) => Self::Boolean,
        }
    }

    pub fn in_words(self) -> &'static str {
        match self {
            Self::String => "a string",
            Self::Integer => "an integer",
            Self::Boolean => "true or false",
        }
    }

    /// Reads what was typed in a form. Text that does not fit stays a string, for validation to name.
    pub fn read(self, text: &str) -> Value {
        let typed = match self {
            Self::String => None,
            Self::Integer => integer::parse(text.trim()).map(Value::Integer),
            Self::Boolean => text.trim().parse().ok().map(Value::Boolean),
        };
        typed.unwrap_or_else(|| text.into())
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Attribute {
    #[serde(rename = "type")]
    pub kind: AttributeType,
    /// Values that the editor offers. Others are accepted too.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub suggestions: Vec<Scalar>,
}

static ORG_ID_ATTRIBUTE: Attribute = Attribute { kind: AttributeType::String, suggestions: Vec::new() };

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Permission {
    /// A category and an action, such as `Invoice:Approve`, `repo:issues:write` or `orders.create`.
    pub name: String,
    #[serde(default)]
    pub description: String,
    /// Every permission also has `org_id`.
    #[serde(default)]
    pub attributes: IndexMap<String, Attribute>,
}

impl Permission {
    /// Differs whenever anything in it does. It has 48 bits, which every JSON reader keeps, and is never 0.
    #[cfg(feature = "ssr")]
    pub fn revision(&self) -> i64 {
        use sha2::{Digest, Sha256};
        let hash = Sha256::digest(serde_json::to_vec(self).unwrap_or_default());
        hash[..6].iter().fold(0, |number, &byte| number << 8 | i64::from(byte)).max(1)
    }

    pub fn attribute(&self, name: &str) -> Option<&Attribute> {
        // There are few, and hashing the name takes longer than comparing it with each.
        let own = || self.attributes.iter().find(|(known, _)| *known == name).map(|(_, attribute)| attribute);
        if name == ORG_ID { Some(&ORG_ID_ATTRIBUTE) } else { own() }
    }

    pub fn attribute_names(&self) -> impl Iterator<Item = &str> + Clone {
        self.attributes.keys().map(String::as_str).chain([ORG_ID])
    }
}

pub struct Category<'a> {
    pub name: &'a str,
    pub permissions: Vec<&'a Permission>,
    /// Its own wildcard, and the widest others that match it, unless an earlier category has them.
    pub wildcards: Vec<String>,
}

/// Sorted by name.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Parts", into = "Parts")]
pub struct Catalog {
    permissions: Vec<Permission>,
    names: Vec<String>,
    /// Every check looks its permission up.
    positions: foldhash::HashMap<String, usize>,
    user_attributes: Vec<UserAttribute>,
    /// The names of those that are lists.
    lists: Vec<String>,
}

type Parts = (Vec<Permission>, Vec<UserAttribute>);

impl From<Parts> for Catalog {
    fn from((mut permissions, mut user_attributes): Parts) -> Self {
        permissions.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        user_attributes.sort_unstable_by(|a, b| a.name.cmp(&b.name));
        let names: Vec<String> = permissions.iter().map(|permission| permission.name.clone()).collect();
        let positions = names.iter().cloned().zip(0..).collect();
        let lists = user_attributes.iter().filter(|each| each.is_list()).map(|each| each.name.clone()).collect();
        Self { permissions, names, positions, user_attributes, lists }
    }
}

impl From<Catalog> for Parts {
    fn from(catalog: Catalog) -> Self {
        (catalog.permissions, catalog.user_attributes)
    }
}

impl Catalog {
    pub fn user_attributes(&self) -> &[UserAttribute] {
        &self.user_attributes
    }

    pub fn user_attribute(&self, name: &str) -> Option<&UserAttribute> {
        self.user_attributes.iter().find(|each| each.name == name)
    }

    pub fn lists(&self) -> &[String] {
        &self.lists
    }

    pub fn permissions(&self) -> &[Permission] {
        &self.permissions
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    pub fn get(&self, name: &str) -> Option<&Permission> {
        self.position(name).map(|index| &self.permissions[index])
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.positions.get(name).copied()
    }

    /// The permissions that a name or a wildcard stands for.
    pub fn matching(&self, pattern: &str) -> &[Permission] {
        &self.permissions[Pattern::of(pattern).range_in(&self.names)]
    }

    pub fn categories(&self) -> impl Iterator<Item = Category<'_>> {
        const WIDEST: usize = 3;
        let mut groups: BTreeMap<&str, Vec<&Permission>> = BTreeMap::new();
        for permission in &self.permissions {
            groups.entry(Halves::of(&permission.name).prefix).or_default().push(permission);
        }
        let mut offered = BTreeSet::new();
        groups.into_iter().map(move |(own, permissions)| {
            let new = prefixes(own).take(WIDEST).chain([own]).filter(|&prefix| offered.insert(prefix));
            let wildcards = new.map(|prefix| format!("{prefix}*")).collect();
            Category { name: Halves::of(own).category, permissions, wildcards }
        })
    }

    /// The attributes that a grant on `pattern` may use: those that every matched permission has.
    pub fn shared_attributes(&self, pattern: &str) -> Vec<(&str, &Attribute)> {
        let Some((first, rest)) = self.matching(pattern).split_first() else { return Vec::new() };
        let shared = first.attribute_names().filter(|name| rest.iter().all(|other| other.attribute(name).is_some()));
        shared.filter_map(|name| Some((name, first.attribute(name)?))).collect()
    }
}
