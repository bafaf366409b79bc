//! The comparison with several policies that are each taken alone, so that no Deny of one acts on another.

use super::class::{Bound, ClassComparison};
use super::permissions::Classes;
use super::{Comparer, Side, TooComplex};
use crate::policy::decide::Rule;
use crate::policy::{Action, Holder, Policy};

/// One policy's rules for a class of permissions.
struct Alone<'a> {
    allows: Vec<&'a Rule>,
    denies: Vec<&'a Rule>,
}

/// A request escapes a policy by missing all its Allows, or by meeting one of its Denies. This tries each way.
struct Escape<'a> {
    more: Vec<&'a Rule>,
    holder: Option<&'a Holder>,
    missed: Vec<&'a Rule>,
    met: Vec<Bound<'a>>,
}

impl<'a> Escape<'a> {
    fn exists(&mut self, rest: &[Alone<'a>], comparer: &mut Comparer<'a>) -> Result<bool, TooComplex> {
        let (more, less) = (self.more.iter().copied(), self.missed.iter().copied());
        let comparison = ClassComparison { more, less, holders: [self.holder, None] };
        if comparison.search_within(&self.met, comparer.scope, &mut comparer.budget)?.is_none() {
            return Ok(false);
        }
        let Some((next, rest)) = rest.split_first() else { return Ok(true) };
        let missed = self.missed.len();
        self.missed.extend(&next.allows);
        let mut found = self.exists(rest, comparer)?;
        self.missed.truncate(missed);
        for &rule in &next.denies {
            self.met.push(Bound { rule, is_of_less: true });
            found = found || self.exists(rest, comparer)?;
            self.met.pop();
        }
        Ok(found)
    }
}

/// Each policy with Denies is a level of recursion.
const DEEPEST: usize = 200;

impl<'a> Comparer<'a> {
    /// Whether `more` allows something that none of `others` does.
    pub fn exceeds_all(&mut self, more: Side<'a>, others: &[&'a Policy]) -> Result<bool, TooComplex> {
        let classes = Classes::new(&[&[more.policy], others].concat(), self.catalog);
        for &pattern in &classes.patterns {
            self.budget.spend(others.len())?;
            let alone = |policy: &&'a Policy| {
                let (allows, denies) = policy.rules_for(pattern).partition(|rule| rule.action == Action::Allow);
                Some(Alone { allows, denies }).filter(|alone| !alone.allows.is_empty())
            };
            let (plain, limited): (Vec<_>, Vec<_>) =
                others.iter().filter_map(alone).partition(|alone| alone.denies.is_empty());
            if limited.len() > DEEPEST {
                return Err(TooComplex);
            }
            let missed = plain.into_iter().flat_map(|alone| alone.allows).collect();
            let (rules, holder) = (more.policy.rules_for(pattern).collect(), more.holder);
            if (Escape { more: rules, holder, missed, met: Vec::new() }).exists(&limited, self)? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
