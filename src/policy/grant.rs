//! Grants as people write them, and their JSON form.

use std::fmt;

use indexmap::IndexMap;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::Pattern;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub enum Action {
    #[default]
    Allow,
    Deny,
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Allow => "Allow",
            Self::Deny => "Deny",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(deny_unknown_fields)]
pub struct Grant {
    #[serde(default)]
    pub action: Action,
    /// A permission, or a wildcard such as `Invoice:*`, `orders.*` or `*`.
    pub permission_name: String,
    #[serde(default)]
    #[cfg_attr(feature = "ssr", schema(value_type = std::collections::HashMap<String, Condition>))]
    pub conditions: Conditions,
    #[serde(default)]
    pub description: Option<String>,
}

impl Grant {
    pub fn new(action: Action, permission_name: &str) -> Self {
        Self { action, permission_name: permission_name.into(), conditions: Conditions::default(), description: None }
    }

    #[cfg(feature = "ssr")]
    pub fn when(mut self, attribute: &str, condition: Condition) -> Self {
        self.conditions.0.insert(attribute.into(), condition);
        self
    }

    pub fn pattern(&self) -> Pattern<'_> {
        Pattern::of(&self.permission_name)
    }
}

/// One condition per attribute, in the order written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Conditions(pub IndexMap<String, Condition>);

impl<'de> Deserialize<'de> for Conditions {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NoRepeats;
        impl<'de> Visitor<'de> for NoRepeats {
            type Value = Conditions;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("an object with one condition per attribute")
            }

            // Keeping only the last of two conditions would widen an Allow.
            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Conditions, A::Error> {
                let mut conditions = IndexMap::new();
                while let Some((attribute, condition)) = map.next_entry::<String, Condition>()? {
                    if conditions.insert(attribute.clone(), condition).is_some() {
                        return Err(de::Error::custom(format!("`{attribute}` has two conditions; it can have one")));
                    }
                }
                Ok(Conditions(conditions))
            }
        }
        deserializer.deserialize_map(NoRepeats)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Operator {
    #[default]
    Equals,
    NotEquals,
    In,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(tag = "type", try_from = "WrittenCondition")]
pub enum Condition {
    Equals { value: Scalar },
    NotEquals { value: Scalar },
    In { values: Vec<Scalar> },
}

impl Condition {
    pub fn operator(&self) -> Operator {
        match self {
            Self::Equals { .. } => Operator::Equals,
            Self::NotEquals { .. } => Operator::NotEquals,
            Self::In { .. } => Operator::In,
        }
    }

    #[cfg(feature = "ssr")]
    pub fn values_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Equals { value } | Self::NotEquals { value } => std::slice::from_mut(value),
            Self::In { values } => values,
        }
    }

    pub fn values(&self) -> &[Value] {
        match self {
            Self::Equals { value } | Self::NotEquals { value } => std::slice::from_ref(value),
            Self::In { values } => values,
        }
    }
}

/// A condition before it is known to be whole. Amigo's clients may leave out `type`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a condition such as {\"type\": \"Equals\", \"value\": \"eu\"}")]
struct WrittenCondition {
    #[serde(rename = "type")]
    operator: Option<Operator>,
    value: Option<Value>,
    values: Option<Vec<Value>>,
}

impl TryFrom<WrittenCondition> for Condition {
    type Error = &'static str;

    fn try_from(written: WrittenCondition) -> Result<Self, Self::Error> {
        match (written.operator, written.value, written.values) {
            (Some(Operator::Equals) | None, Some(value), None) => Ok(Self::Equals { value }),
            (Some(Operator::NotEquals), Some(value), None) => Ok(Self::NotEquals { value }),
            (Some(Operator::In) | None, None, Some(values)) => Ok(Self::In { values }),
            (Some(Operator::In), ..) => Err("`In` takes a list in `values`, and no `value`"),
            _ => Err("`Equals` and `NotEquals` take one `value` that is not null, and no `values`"),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema), schema(as = Scalar))]
#[serde(untagged)]
pub enum Value {
    Boolean(bool),
    Integer(i64),
    String(String),
}

/// For fields in the OpenAPI document, whose generator takes every type named `Value` for any JSON at all.
pub type Scalar = Value;

impl Value {
    pub fn as_str(&self) -> Option<&str> {
        match self {
            Self::String(text) => Some(text),
            _ => None,
        }
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::String(text.into())
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Boolean(value) => value.fmt(f),
            Self::Integer(value) => value.fmt(f),
            Self::String(value) => value.fmt(f),
        }
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct AnyScalar;
        impl Visitor<'_> for AnyScalar {
            type Value = Value;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a string, a 64-bit integer or a boolean")
            }

            fn visit_bool<E: de::Error>(self, value: bool) -> Result<Value, E> {
                Ok(Value::Boolean(value))
            }

            fn visit_i64<E: de::Error>(self, value: i64) -> Result<Value, E> {
                Ok(Value::Integer(value))
            }

            fn visit_u64<E: de::Error>(self, value: u64) -> Result<Value, E> {
                let integer = i64::try_from(value);
                integer.map(Value::Integer).map_err(|_| E::invalid_value(de::Unexpected::Unsigned(value), &self))
            }

            fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
                Ok(value.into())
            }
        }
        deserializer.deserialize_any(AnyScalar)
    }
}

/// A string value that stands for a fact about the role's holder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Placeholder {
    UserId,
    UserEmail,
    OrgId,
}

impl Placeholder {
    pub const ALL: [Self; 3] = [Self::UserId, Self::UserEmail, Self::OrgId];

    pub fn text(self) -> &'static str {
        match self {
            Self::UserId => "{self_user_id}",
            Self::UserEmail => "{self_user_email}",
            Self::OrgId => "{self_org_id}",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|placeholder| placeholder.text() == text)
    }
}
