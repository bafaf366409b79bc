//! The exact comparison of two policies: is there a holder and a request that one allows and the other does not?

pub mod class;
pub mod difference;
mod holders;
pub mod region;

use foldhash::HashSet;
use serde::{Deserialize, Serialize};

use self::class::ClassComparison;
use self::holders::unused;
use super::{Attributes, Holder, Pattern, Policy};

/// The search ran out of steps, so nothing is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooComplex;

#[derive(Clone, Copy, Debug)]
pub struct Budget(pub usize);

impl Budget {
    /// For a comparison that decides a write.
    pub const FULL: Self = Self(20_000_000);
    /// For a hint, where giving up only hides the hint.
    pub const QUICK: Self = Self(1_000_000);

    pub(super) fn spend(&mut self, steps: usize) -> Result<(), TooComplex> {
        self.0 = self.0.checked_sub(steps).ok_or(TooComplex)?;
        Ok(())
    }
}

/// The organization whose roles are compared.
#[derive(Clone, Copy, Debug)]
pub struct Scope<'a> {
    pub org_id: &'a str,
    /// Whether `org_id` ranges over all organizations, as between two of the operator's roles.
    pub all_orgs: bool,
}

/// A policy, held by one known holder or by anyone in the scope's organization.
///
/// A known holder must reach the whole scope: a member of its organization, or of the operator.
#[derive(Clone, Copy, Debug)]
pub struct Side<'a> {
    pub policy: &'a Policy,
    pub holder: Option<&'a Holder>,
}

impl<'a> From<&'a Policy> for Side<'a> {
    fn from(policy: &'a Policy) -> Self {
        Self { policy, holder: None }
    }
}

/// A holder and a request that one side allows and the other does not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Witness {
    pub permission_name: String,
    /// Attributes that are not listed are missing from the request.
    #[cfg_attr(feature = "ssr", schema(value_type = std::collections::HashMap<String, super::Scalar>))]
    pub attributes: Attributes,
    /// Who holds the role that anyone may hold; between two known holders, the one who is allowed.
    pub holder: WitnessHolder,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct WitnessHolder {
    pub user_id: String,
    pub email: String,
}

#[cfg(feature = "ssr")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, utoipa::ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    Greater,
    Equal,
    Less,
    Incomparable,
}

#[cfg(feature = "ssr")]
#[derive(Clone, Debug, Serialize, utoipa::ToSchema)]
pub struct Comparison {
    /// How `a` ranks against `b`.
    pub relation: Relation,
    #[schema(required)]
    pub only_a: Option<Witness>,
    #[schema(required)]
    pub only_b: Option<Witness>,
}

/// The permissions that two policies cannot tell apart.
pub(super) struct Class<'a> {
    /// A permission; `Category:*` for the rest of a category; `*` for all other permissions.
    pub pattern: &'a str,
    /// A member that is in the catalog.
    pub listed: Option<&'a str>,
}

/// Compares policies under one budget.
pub struct Comparer<'a> {
    pub scope: Scope<'a>,
    /// Sorted permission names. They only choose among witnesses, and never change an answer.
    pub catalog: &'a [String],
    pub budget: Budget,
}

impl<'a> Comparer<'a> {
    #[cfg(feature = "ssr")]
    pub fn compare(&mut self, a: Side<'a>, b: Side<'a>) -> Result<Comparison, TooComplex> {
        let (only_a, only_b) = (self.find_uncovered(a, b)?, self.find_uncovered(b, a)?);
        let relation = match (&only_a, &only_b) {
            (Some(_), None) => Relation::Greater,
            (None, None) => Relation::Equal,
            (None, Some(_)) => Relation::Less,
            (Some(_), Some(_)) => Relation::Incomparable,
        };
        Ok(Comparison { relation, only_a, only_b })
    }

    /// Something that `more` allows and `less` does not. `None` means that `less` covers `more`.
    pub fn find_uncovered(&mut self, more: Side<'a>, less: Side<'a>) -> Result<Option<Witness>, TooComplex> {
        for class in self.classes(more.policy, less.policy) {
            let (more_rules, less_rules) = (more.policy.rules_for(class.pattern), less.policy.rules_for(class.pattern));
            let comparison =
                ClassComparison { more: more_rules, less: less_rules, holders: [more.holder, less.holder] };
            if let Some(mut witness) = comparison.search(self.scope, &mut self.budget)? {
                witness.permission_name = class.example(more.policy, less.policy);
                return Ok(Some(witness));
            }
        }
        Ok(None)
    }

    /// Classes with a catalog permission come first.
    pub(super) fn classes(&self, a: &'a Policy, b: &'a Policy) -> Vec<Class<'a>> {
        let mut named = HashSet::default();
        let names = a.grants().iter().chain(b.grants()).map(|grant| grant.permission_name.as_str());
        let patterns: Vec<&str> = names.filter(|name| named.insert(*name)).collect();
        let categories: HashSet<&str> = patterns.iter().filter_map(|name| name.strip_suffix(":*")).collect();
        let listed = |pattern: &str| {
            let prefix = pattern.trim_end_matches('*');
            let rest = &self.catalog[self.catalog.partition_point(|name| name.as_str() < prefix)..];
            let mut members = rest.iter().map(String::as_str).take_while(|name| name.starts_with(prefix));
            match Pattern::of(pattern) {
                Pattern::Exact(exact) => members.next().filter(|name| *name == exact),
                Pattern::Category(_) => members.find(|name| !named.contains(name)),
                Pattern::Everything => {
                    members.find(|name| !named.contains(name) && !categories.contains(Pattern::category_of(name)))
                }
            }
        };
        let (mut classes, unlisted): (Vec<_>, Vec<_>) = patterns
            .into_iter()
            .map(|pattern| Class { pattern, listed: listed(pattern) })
            .partition(|class| class.listed.is_some());
        classes.extend(unlisted);
        classes
    }
}

impl Class<'_> {
    pub fn example(&self, a: &Policy, b: &Policy) -> String {
        let mut names = a.grants().iter().chain(b.grants()).map(|grant| grant.permission_name.as_str());
        match (self.listed, Pattern::of(self.pattern)) {
            (Some(name), _) | (None, Pattern::Exact(name)) => name.into(),
            (None, Pattern::Category(category)) => {
                unused(|n| format!("{category}:FutureAction{n}"), |name| names.clone().any(|other| other == name))
            }
            (None, Pattern::Everything) => {
                let categories: Vec<&str> = names.by_ref().map(Pattern::category_of).collect();
                unused(|n| format!("Future{n}:Action"), |name| categories.contains(&Pattern::category_of(name)))
            }
        }
    }
}
