//! Grants that do nothing, and why.

use super::compare::class::ClassComparison;
use super::decide::Rule;
use super::{Action, Budget, Pattern, Policy, Scope, TooComplex};

/// Removing any one grant that has advice leaves an equal role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// No request meets its conditions.
    NeverApplies,
    /// An Allow whose every request is denied.
    CancelledByDeny,
    /// Other grants of its kind already do all that it does.
    Redundant,
    /// A Deny that meets no Allow, in a role that has some. A role of Denies alone is there to limit other roles.
    RemovesNothing,
}

/// Advice for each of the first `count` grants. Those that the budget does not reach get none.
pub fn advise(policy: &Policy, count: usize, scope: Scope, budget: Budget) -> Vec<Option<Advice>> {
    let mut patterns: Vec<&str> = policy.grants().iter().map(|grant| grant.permission_name.as_str()).collect();
    patterns.sort_unstable();
    patterns.dedup();
    let mut adviser = Adviser { policy, patterns, scope, budget };
    (0..count.min(policy.grants().len())).map(|grant| adviser.on(grant).unwrap_or(None)).collect()
}

struct Adviser<'a> {
    policy: &'a Policy,
    patterns: Vec<&'a str>,
    scope: Scope<'a>,
    budget: Budget,
}

impl Adviser<'_> {
    fn on(&mut self, grant: usize) -> Result<Option<Advice>, TooComplex> {
        let policy = self.policy;
        let action = |index: usize| policy.rule(index).action;
        let all = |_: usize| true;
        let others = |index: usize| index != grant;
        let matters = match action(grant) {
            Action::Allow => self.exceeds(grant, &all, &others)?,
            Action::Deny => self.exceeds(grant, &others, &all)?,
        };
        if matters {
            return Ok(None);
        }
        let alone = Rule { action: Action::Allow, tests: policy.rule(grant).tests.clone() };
        let comparison = ClassComparison { more: [&alone].into_iter(), less: [].into_iter(), holders: [None; 2] };
        if comparison.search(self.scope, &mut self.budget)?.is_none() {
            return Ok(Some(Advice::NeverApplies));
        }
        let allows = |index: usize| action(index) == Action::Allow;
        if !(0..policy.grants().len()).any(allows) {
            return Ok(None);
        }
        Ok(Some(match action(grant) {
            Action::Allow if !self.exceeds(grant, &|index| index == grant || !allows(index), &|_| false)? => {
                Advice::CancelledByDeny
            }
            Action::Deny if !self.exceeds(grant, &allows, &|index| index == grant || allows(index))? => {
                Advice::RemovesNothing
            }
            _ => Advice::Redundant,
        }))
    }

    /// Whether the grants in `more` allow something that those in `less` do not, on the permissions of `grant`.
    fn exceeds(
        &mut self,
        grant: usize,
        more: &dyn Fn(usize) -> bool,
        less: &dyn Fn(usize) -> bool,
    ) -> Result<bool, TooComplex> {
        let policy = self.policy;
        let own = &policy.grants()[grant];
        let patterns = match own.pattern() {
            Pattern::Exact(name) => vec![name],
            wildcard => self.patterns.iter().copied().filter(|name| wildcard.matches(name)).collect(),
        };
        for pattern in patterns {
            self.budget.spend(policy.matching(pattern).len())?;
            let rules = |chosen: &dyn Fn(usize) -> bool| -> Vec<&Rule> {
                policy
                    .matching(pattern)
                    .iter()
                    .filter(|&&index| chosen(index))
                    .map(|&index| policy.rule(index))
                    .collect()
            };
            let comparison =
                ClassComparison { more: rules(more).into_iter(), less: rules(less).into_iter(), holders: [None; 2] };
            if comparison.search(self.scope, &mut self.budget)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
