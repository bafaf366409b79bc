//! The parts of a request, read without copying its text. Copies would cost a batch more than its decisions do.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::Value as Any;

use crate::policy::Value;

/// Serde copies a `Cow` that is inside an `Option`, but not this.
#[derive(Deserialize)]
#[serde(transparent)]
pub struct Text<'a>(#[serde(borrow)] Cow<'a, str>);

impl Deref for Text<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.0
    }
}

/// Whether an object has fields that Remit does not know. Flattening this also keeps serde from filling a struct from a
/// list.
#[derive(Default)]
pub struct Unknown(pub bool);

impl<'de> Deserialize<'de> for Unknown {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(false))
    }
}

impl<'de> Visitor<'de> for Unknown {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while map.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {
            self.0 = true;
        }
        Ok(self)
    }
}

/// By name, since every evaluation of a batch may search the same long list.
#[derive(Default)]
pub struct Properties<'a>(Vec<(Text<'a>, Given<'a>)>);

impl<'a> Properties<'a> {
    /// Of a name that is given twice, the last counts.
    pub fn get(&self, name: &str) -> Option<&Given<'a>> {
        let (given, value) = self.0[..self.0.partition_point(|(given, _)| &**given <= name)].last()?;
        (&**given == name).then_some(value)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Properties<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de: 'a, 'a> Visitor<'de> for Properties<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("a map")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        self.0.sort_by(|(a, _), (b, _)| str::cmp(a, b));
        Ok(self)
    }
}

/// Any JSON.
#[derive(Default)]
pub enum Given<'a> {
    #[default]
    Null,
    Boolean(bool),
    Integer(i64),
    Text(Cow<'a, str>),
    /// What no attribute can be.
    Other(Box<Any>),
}

impl Given<'_> {
    pub fn as_str(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    pub fn value(&self) -> serde_json::Result<Option<Value>> {
        Ok(Some(match self {
            Self::Null => return Ok(None),
            Self::Boolean(value) => Value::Boolean(*value),
            Self::Integer(value) => Value::Integer(*value),
            Self::Text(text) => Value::from(&**text),
            Self::Other(other) => Value::deserialize(&**other)?,
        }))
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Given<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(AnyJson)
    }
}

struct AnyJson;

impl<'de> Visitor<'de> for AnyJson {
    type Value = Given<'de>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any JSON")
    }

    fn visit_unit<E: Error>(self) -> Result<Given<'de>, E> {
        Ok(Given::Null)
    }

    fn visit_bool<E: Error>(self, value: bool) -> Result<Given<'de>, E> {
        Ok(Given::Boolean(value))
    }

    fn visit_i64<E: Error>(self, value: i64) -> Result<Given<'de>, E> {
        Ok(Given::Integer(value))
    }

    fn visit_u64<E: Error>(self, value: u64) -> Result<Given<'de>, E> {
        Ok(i64::try_from(value).map_or_else(|_| Given::Other(Box::new(value.into())), Given::Integer))
    }

    fn visit_f64<E: Error>(self, value: f64) -> Result<Given<'de>, E> {
        Ok(Given::Other(Box::new(value.into())))
    }

    fn visit_borrowed_str<E: Error>(self, text: &'de str) -> Result<Given<'de>, E> {
        Ok(Given::Text(text.into()))
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Given<'de>, E> {
        Ok(Given::Text(text.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<Given<'de>, A::Error> {
        Box::deserialize(SeqAccessDeserializer::new(items)).map(Given::Other)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<Given<'de>, A::Error> {
        Box::deserialize(MapAccessDeserializer::new(fields)).map(Given::Other)
    }
}
