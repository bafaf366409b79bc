//! In a roles file, a key with nothing after it, which YAML reads as null, counts as left out. The API's own bodies
//! stay strict, so the types that the two share are read here through twins.
//!
//! A grant's `action` and `conditions` are the exceptions: left out, they allow more, so a blank one is refused.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer};

use crate::model::catalog::{Attribute, AttributeType, Permission};
use crate::policy::Value;

pub fn or_default<'de, D: Deserializer<'de>, T: Deserialize<'de> + Default>(deserializer: D) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a permission, with a name")]
struct WrittenPermission {
    name: String,
    description: Option<String>,
    attributes: Option<IndexMap<String, WrittenAttribute>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an attribute, such as {type: string}")]
struct WrittenAttribute {
    #[serde(rename = "type")]
    kind: AttributeType,
    suggestions: Option<Vec<Value>>,
}

pub fn permissions<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Permission>, D::Error> {
    let attribute = |(name, WrittenAttribute { kind, suggestions })| {
        (name, Attribute { kind, suggestions: suggestions.unwrap_or_default() })
    };
    let permission = |WrittenPermission { name, description, attributes }| Permission {
        name,
        description: description.unwrap_or_default(),
        attributes: attributes.into_iter().flatten().map(attribute).collect(),
    };
    Ok(or_default::<_, Vec<_>>(deserializer)?.into_iter().map(permission).collect())
}
