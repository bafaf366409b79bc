//! Who holds a role, and the placeholders that stand for facts about them.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{self, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Holder {
    pub org_id: String,
    pub user_id: String,
    pub email: String,
    pub attributes: UserAttributes,
    /// Only the operator's roles reach other organizations.
    pub in_operator: bool,
}

impl Holder {
    /// Empty for an attribute that they lack.
    pub(super) fn facts(&self, placeholder: Placeholder) -> &[String] {
        std::slice::from_ref(match placeholder {
            Placeholder::UserId => &self.user_id,
            Placeholder::UserEmail => &self.email,
            Placeholder::OrgId => &self.org_id,
            Placeholder::Attribute(name) => return self.attributes.get(name).map_or(&[], UserValue::texts),
        })
    }
}

/// A holder's facts, wherever they are kept. Deciding needs no more, so it copies nothing.
#[derive(Clone, Copy, Debug)]
pub struct HolderRef<'a> {
    pub org_id: &'a str,
    pub user_id: &'a str,
    pub email: &'a str,
    pub attributes: &'a UserAttributes,
    pub in_operator: bool,
}

impl<'a> From<&'a Holder> for HolderRef<'a> {
    fn from(Holder { org_id, user_id, email, attributes, in_operator }: &'a Holder) -> Self {
        Self { org_id, user_id, email, attributes, in_operator: *in_operator }
    }
}

#[cfg(feature = "ssr")]
impl From<HolderRef<'_>> for Holder {
    fn from(HolderRef { org_id, user_id, email, attributes, in_operator }: HolderRef) -> Self {
        let (org_id, user_id, email) = (org_id.into(), user_id.into(), email.into());
        Self { org_id, user_id, email, attributes: attributes.clone(), in_operator }
    }
}

impl HolderRef<'_> {
    /// Empty if they lack it.
    pub(super) fn values_of(&self, attribute: &str) -> &[String] {
        self.attributes.get(attribute).map_or(&[], UserValue::texts)
    }

    /// What one of [`Placeholder::FIXED`] stands for.
    pub(super) fn fixed(&self, placeholder: Placeholder) -> Option<&str> {
        match placeholder {
            Placeholder::UserId => Some(self.user_id),
            Placeholder::UserEmail => Some(self.email),
            Placeholder::OrgId => Some(self.org_id),
            Placeholder::Attribute(_) => None,
        }
    }

    pub(super) fn reaches(&self, org_id: &str) -> bool {
        self.in_operator || self.org_id == org_id
    }
}

/// By name. No value is a placeholder's text.
pub type UserAttributes = BTreeMap<String, UserValue>;

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(untagged)]
pub enum UserValue {
    One(String),
    Many(Vec<String>),
}

impl UserValue {
    pub fn texts(&self) -> &[String] {
        match self {
            Self::One(text) => std::slice::from_ref(text),
            Self::Many(texts) => texts,
        }
    }
}

impl From<&str> for UserValue {
    fn from(text: &str) -> Self {
        Self::One(text.into())
    }
}

impl<'de> Deserialize<'de> for UserValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct OneOrMany;
        impl<'de> Visitor<'de> for OneOrMany {
            type Value = UserValue;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string or a list of strings")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<UserValue, E> {
                Ok(text.into())
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<UserValue, A::Error> {
                Vec::deserialize(de::value::SeqAccessDeserializer::new(list)).map(UserValue::Many)
            }
        }
        deserializer.deserialize_any(OneOrMany)
    }
}

/// A string value that stands for a fact about the role's holder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placeholder<'a> {
    UserId,
    UserEmail,
    OrgId,
    /// All the values of the user attribute with this name.
    Attribute(&'a str),
}

impl<'a> Placeholder<'a> {
    /// Those that every organization has.
    pub const FIXED: [Placeholder<'static>; 3] = [Placeholder::UserId, Placeholder::UserEmail, Placeholder::OrgId];

    pub fn text(self) -> String {
        match self {
            Self::UserId => "{self_user_id}".into(),
            Self::UserEmail => "{self_user_email}".into(),
            Self::OrgId => "{self_org_id}".into(),
            Self::Attribute(name) => ["{self_user.", name, "}"].concat(),
        }
    }

    pub fn parse(text: &'a str) -> Option<Self> {
        Some(match text.strip_prefix("{self_")?.strip_suffix('}')? {
            "user_id" => Self::UserId,
            "user_email" => Self::UserEmail,
            "org_id" => Self::OrgId,
            other => Self::Attribute(other.strip_prefix("user.")?),
        })
    }

    pub fn user_attribute(self) -> Option<&'a str> {
        if let Self::Attribute(name) = self { Some(name) } else { None }
    }
}
