//! What remains of a holder's grants for one permission, as a condition on the resource.

use std::collections::BTreeSet;

use serde::Serialize;

use super::Rule;
use super::test::{Kind, Test};
use crate::policy::{Action, Holder, HolderRef, ORG_ID, Policy, Scalar, Value, fold};

/// Every leaf is false for a missing attribute and nothing negates them, so SQL's NULL needs no special care.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, utoipa::ToSchema)]
#[serde(tag = "type", rename_all = "snake_case")]
pub enum Filter {
    Always,
    Never,
    #[schema(no_recursion)]
    And {
        filters: Vec<Filter>,
    },
    #[schema(no_recursion)]
    Or {
        filters: Vec<Filter>,
    },
    In {
        attribute: String,
        values: Vec<Scalar>,
    },
    NotIn {
        attribute: String,
        values: Vec<Scalar>,
    },
    /// Both ends count, and one may be absent.
    Range {
        attribute: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        min: Option<i64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max: Option<i64>,
    },
    NotRange {
        attribute: String,
        #[serde(skip_serializing_if = "Option::is_none")]
        min: Option<i64>,
        #[serde(skip_serializing_if = "Option::is_none")]
        max: Option<i64>,
    },
    /// With any of them.
    StartsWith {
        attribute: String,
        values: Vec<String>,
    },
    /// With none of them.
    NotStartsWith {
        attribute: String,
        values: Vec<String>,
    },
}

impl Filter {
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Self::Always, Self::Never, |filters| Self::And { filters })
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::join(parts, Self::Never, Self::Always, |filters| Self::Or { filters })
    }

    fn join(parts: impl IntoIterator<Item = Self>, neutral: Self, decisive: Self, node: fn(Vec<Self>) -> Self) -> Self {
        let mut parts: Vec<Self> = parts.into_iter().filter(|part| *part != neutral).collect();
        parts.dedup();
        if parts.contains(&decisive) {
            decisive
        } else if parts.len() > 1 {
            node(parts)
        } else {
            parts.pop().unwrap_or(neutral)
        }
    }

    /// What is left once `attribute` is known to be `value`. A role name must be folded.
    pub fn given(&self, known: &str, value: &Value) -> Self {
        self.settled(known, Some(value))
    }

    /// What is left once `known` has a value that the filter does not list. Ranges and prefixes stay.
    pub fn given_another(&self, known: &str) -> Self {
        self.settled(known, None)
    }

    /// Whether it holds whatever value `attribute` has.
    pub fn holds_for_every(&self, attribute: &str) -> bool {
        self.given_another(attribute) == Self::Always
            && self.values_of(attribute).into_iter().all(|value| self.given(attribute, value) == Self::Always)
    }

    fn settled(&self, known: &str, value: Option<&Value>) -> Self {
        let matches = match (self, value) {
            (Self::And { filters }, _) => return Self::all(filters.iter().map(|part| part.settled(known, value))),
            (Self::Or { filters }, _) => return Self::any(filters.iter().map(|part| part.settled(known, value))),
            _ if self.attribute() != Some(known) => return self.clone(),
            (Self::In { values, .. } | Self::NotIn { values, .. }, _) => value.is_some_and(|own| values.contains(own)),
            (_, None) => return self.clone(),
            (Self::Range { min, max, .. } | Self::NotRange { min, max, .. }, Some(Value::Integer(number))) => {
                (min.unwrap_or(i64::MIN)..=max.unwrap_or(i64::MAX)).contains(number)
            }
            (Self::StartsWith { values, .. } | Self::NotStartsWith { values, .. }, Some(Value::String(text))) => {
                values.iter().any(|prefix| text.starts_with(prefix))
            }
            _ => false,
        };
        (matches != self.is_negated()).into()
    }

    /// The one that a leaf tests.
    pub fn attribute(&self) -> Option<&str> {
        match self {
            Self::Always | Self::Never | Self::And { .. } | Self::Or { .. } => None,
            Self::In { attribute, .. }
            | Self::NotIn { attribute, .. }
            | Self::Range { attribute, .. }
            | Self::NotRange { attribute, .. }
            | Self::StartsWith { attribute, .. }
            | Self::NotStartsWith { attribute, .. } => Some(attribute),
        }
    }

    pub fn is_negated(&self) -> bool {
        matches!(self, Self::NotIn { .. } | Self::NotRange { .. } | Self::NotStartsWith { .. })
    }

    /// Those of all its leaves.
    pub fn attributes(&self) -> BTreeSet<&str> {
        match self {
            Self::And { filters } | Self::Or { filters } => filters.iter().flat_map(Self::attributes).collect(),
            leaf => leaf.attribute().into_iter().collect(),
        }
    }

    /// Every value that is listed for `wanted`.
    pub fn values_of(&self, wanted: &str) -> Vec<&Value> {
        match self {
            Self::And { filters } | Self::Or { filters } => {
                filters.iter().flat_map(|part| part.values_of(wanted)).collect()
            }
            Self::In { attribute, values } | Self::NotIn { attribute, values } if attribute == wanted => {
                values.iter().collect()
            }
            _ => Vec::new(),
        }
    }
}

impl From<bool> for Filter {
    fn from(holds: bool) -> Self {
        if holds { Self::Always } else { Self::Never }
    }
}

impl Policy {
    /// The filter for the resources of the organization `org_id`.
    pub fn filter(&self, holder: &Holder, permission: &str, org_id: &str) -> Filter {
        let allows = self.rules_for(permission).filter(|rule| rule.action == Action::Allow);
        let some_allow_applies = Filter::any(allows.map(|rule| Filter::all(leaves(rule, true, holder, org_id))));
        let parts = [HolderRef::from(holder).reaches(org_id).into(), some_allow_applies].into_iter();
        Filter::all(parts.chain(self.lifts(holder, permission, org_id)))
    }

    /// For each Deny of the permission, the filter for the resources that it does not apply to.
    pub fn lifts(&self, holder: &Holder, permission: &str, org_id: &str) -> impl Iterator<Item = Filter> {
        let denies = self.rules_for(permission).filter(|rule| rule.action == Action::Deny);
        denies.map(move |rule| Filter::any(leaves(rule, false, holder, org_id)))
    }
}

fn leaves(rule: &Rule, wanted: bool, holder: &Holder, org_id: &str) -> impl Iterator<Item = Filter> {
    rule.tests.iter().map(move |test| leaf(test, wanted, holder, org_id))
}

/// Holds when the test is known and gives `wanted`.
fn leaf(test: &Test, wanted: bool, holder: &Holder, org_id: &str) -> Filter {
    let (attribute, must_match) = (test.attribute.clone(), wanted != test.negated);
    if test.lacking(holder).is_some() {
        return Filter::Never;
    }
    if attribute == ORG_ID {
        return (test.matches(holder, &org_id.into()) == must_match).into();
    }
    match test.kind {
        Kind::Among => {
            let facts = test.placeholders().flat_map(|placeholder| holder.facts(placeholder));
            let facts = facts.map(|fact| Value::String(if test.folds { fold(fact) } else { fact.clone() }));
            let values = test.constants.iter().cloned().chain(facts).collect();
            if must_match { Filter::In { attribute, values } } else { Filter::NotIn { attribute, values } }
        }
        Kind::Prefix => {
            let values = test.texts().map(Into::into).collect();
            if must_match {
                Filter::StartsWith { attribute, values }
            } else {
                Filter::NotStartsWith { attribute, values }
            }
        }
        Kind::Range(min, max) => {
            let (min, max) = ((min > i64::MIN).then_some(min), (max < i64::MAX).then_some(max));
            if must_match { Filter::Range { attribute, min, max } } else { Filter::NotRange { attribute, min, max } }
        }
    }
}
