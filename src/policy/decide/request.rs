//! What is asked for.

use indexmap::IndexMap;

use crate::policy::{HolderRef, ORG_ID, ROLE_NAME, Value, fold};

pub type Attributes = IndexMap<String, Value>;

/// A permission and attribute values, in the form that deciding compares.
#[derive(Clone, Debug)]
pub struct Request {
    pub(in crate::policy) permission: String,
    org_id: Value,
    attributes: Vec<(Initials, String, Value)>,
}

/// A name's first bytes and its length, in one number. It settles most comparisons of names without reading them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Initials(u128);

impl Initials {
    const BYTES: usize = 15;

    pub fn of(name: &str) -> Self {
        let length = name.len().min(Self::BYTES + 1) as u128;
        Self(name.bytes().take(Self::BYTES).fold(length, |packed, byte| packed << 8 | u128::from(byte)))
    }
}

impl Request {
    /// `org_id` is the default for the attribute of that name.
    pub fn new(permission: &str, org_id: &str, attributes: impl IntoIterator<Item = (String, Value)>) -> Self {
        let mut request = Self { permission: permission.into(), org_id: org_id.into(), attributes: Vec::new() };
        for (name, value) in attributes {
            let initials = Initials::of(&name);
            match (name.as_str(), value) {
                (ORG_ID, value) => request.org_id = value,
                (ROLE_NAME, Value::String(text)) => {
                    request.attributes.push((initials, name, Value::String(fold(&text))))
                }
                (_, value) => request.attributes.push((initials, name, value)),
            }
        }
        request
    }

    #[cfg(feature = "ssr")]
    pub fn permission(&self) -> &str {
        &self.permission
    }

    #[cfg(feature = "ssr")]
    pub(in crate::policy) fn get(&self, attribute: &str) -> Option<&Value> {
        self.get_by(Initials::of(attribute), attribute)
    }

    pub(super) fn get_by(&self, initials: Initials, attribute: &str) -> Option<&Value> {
        let is_whole = attribute.len() <= Initials::BYTES;
        let given =
            self.attributes.iter().find(|(other, name, _)| *other == initials && (is_whole || name == attribute));
        given.map(|(.., value)| value).or_else(|| (attribute == ORG_ID).then_some(&self.org_id))
    }

    pub(in crate::policy) fn is_in_reach_of(&self, holder: &HolderRef) -> bool {
        self.org_id.as_str().is_some_and(|org_id| holder.reaches(org_id))
    }
}
