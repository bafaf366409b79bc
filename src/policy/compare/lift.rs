//! The comparison for a Deny that is lifted: does someone hold all that it held back?

use super::class::{Bound, ClassComparison};
use super::permissions::Classes;
use super::{Comparer, Side, TooComplex, Witness};
use crate::policy::{Action, Policy};

impl<'a> Comparer<'a> {
    /// Something that a Deny of `before` applies to, that `after` allows, and that `giver` does not.
    pub fn find_uncovered_lift(
        &mut self,
        before: &'a Policy,
        after: &'a Policy,
        giver: Side<'a>,
    ) -> Result<Option<Witness>, TooComplex> {
        let classes = Classes::new(&[before, after, giver.policy], self.catalog);
        for (pattern, listed) in classes.listed_first() {
            let (more, less) = (after.rules_for(pattern), giver.policy.rules_for(pattern));
            for deny in before.rules_for(pattern).take_while(|rule| rule.action == Action::Deny) {
                self.budget.spend(deny.size() + more.clone().count())?;
                if more.clone().any(|kept| kept == deny) {
                    continue;
                }
                let comparison =
                    ClassComparison { more: more.clone(), less: less.clone(), holders: [None, giver.holder] };
                let within = [Bound { rule: deny, is_of_less: false }];
                if let Some(witness) = comparison.search_within(&within, self.scope, &mut self.budget)? {
                    return Ok(Some(classes.named(pattern, listed, witness)));
                }
            }
        }
        Ok(None)
    }
}
