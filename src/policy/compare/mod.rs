//! The exact comparison of two policies: is there a holder and a request that one allows and the other does not?

mod axis;
pub mod class;
mod common;
pub mod difference;
mod example;
#[cfg(feature = "ssr")]
mod lift;
mod permissions;
mod region;
mod space;
mod ties;
#[cfg(feature = "ssr")]
mod union;
pub mod witness;

#[cfg(feature = "ssr")]
use serde::{Deserialize, Serialize};

use self::class::ClassComparison;
use self::permissions::Classes;
use super::{Holder, Policy, Witness};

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
    /// The user attributes that can have several values.
    pub lists: &'a [String],
}

/// A policy, held by one known holder or by anyone in the scope's organization.
///
/// A known holder must reach the whole scope: a member of its organization, or of the operator. User attributes are
/// always anyone's, and the same on every side: for those of a known person, compare [`Policy::bound`].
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

    /// Whether `policy` allows any request for `permission`.
    pub fn allows_some(&mut self, policy: &'a Policy, permission: &str) -> Result<bool, TooComplex> {
        let rules: Vec<_> = policy.matching(permission).iter().map(|&index| policy.rule(index)).collect();
        let comparison = ClassComparison { more: rules.into_iter(), less: [].into_iter(), holders: [None; 2] };
        Ok(comparison.search(self.scope, &mut self.budget)?.is_some())
    }

    /// Something that `more` allows and `less` does not. `None` means that `less` covers `more`.
    pub fn find_uncovered(&mut self, more: Side<'a>, less: Side<'a>) -> Result<Option<Witness>, TooComplex> {
        let classes = Classes::new(&[more.policy, less.policy], self.catalog);
        for (pattern, listed) in classes.listed_first() {
            let (more_rules, less_rules) = (more.policy.rules_for(pattern), less.policy.rules_for(pattern));
            let comparison =
                ClassComparison { more: more_rules, less: less_rules, holders: [more.holder, less.holder] };
            if let Some(witness) = comparison.search(self.scope, &mut self.budget)? {
                return Ok(Some(classes.named(pattern, listed, witness)));
            }
        }
        Ok(None)
    }
}
