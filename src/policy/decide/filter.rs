//! What remains of a holder's grants for one permission, as a condition on the resource.

use serde::Serialize;

use super::{Rule, Test};
use crate::policy::{Action, Holder, ORG_ID, Policy, Scalar, Value, fold};

/// Both leaves are false for a missing attribute and nothing negates them, so SQL's NULL needs no special care.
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

    /// What is left once `known` has a value that the filter does not name.
    pub fn given_another(&self, known: &str) -> Self {
        self.settled(known, None)
    }

    /// Whether it holds whatever value `attribute` has.
    pub fn holds_for_every(&self, attribute: &str) -> bool {
        self.given_another(attribute) == Self::Always
            && self.values_of(attribute).into_iter().all(|value| self.given(attribute, value) == Self::Always)
    }

    fn settled(&self, known: &str, value: Option<&Value>) -> Self {
        let is_among = |values: &[Value]| value.is_some_and(|value| values.contains(value));
        match self {
            Self::And { filters } => Self::all(filters.iter().map(|part| part.settled(known, value))),
            Self::Or { filters } => Self::any(filters.iter().map(|part| part.settled(known, value))),
            Self::In { attribute, values } if attribute == known => is_among(values).into(),
            Self::NotIn { attribute, values } if attribute == known => (!is_among(values)).into(),
            other => other.clone(),
        }
    }

    /// Every value that `wanted` is compared with.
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
        let parts = [holder.reaches(org_id).into(), some_allow_applies].into_iter();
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

/// Holds when the attribute is present and the test gives `wanted`.
fn leaf(test: &Test, wanted: bool, holder: &Holder, org_id: &str) -> Filter {
    if test.attribute == ORG_ID {
        return (test.holds_for(holder, &org_id.into()) == wanted).into();
    }
    let facts = test.placeholders.iter().map(|&placeholder| holder.fact(placeholder));
    let facts = facts.map(|fact| Value::String(if test.folds { fold(fact) } else { fact.into() }));
    let (attribute, values) = (test.attribute.clone(), test.constants.iter().cloned().chain(facts).collect());
    if test.negated == wanted { Filter::NotIn { attribute, values } } else { Filter::In { attribute, values } }
}
