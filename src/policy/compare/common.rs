//! The search for a request that two policies both allow.

use super::class::{Bound, ClassComparison};
use super::permissions::Classes;
use super::{Comparer, Side, TooComplex};
use crate::policy::{Policy, Witness};

impl<'a> Comparer<'a> {
    /// Something that `side` allows, and that `allows` does for the same holder. That has no Deny.
    pub fn find_common(&mut self, side: Side<'a>, allows: &'a Policy) -> Result<Option<Witness>, TooComplex> {
        let classes = Classes::new(&[allows, side.policy], self.catalog);
        for (pattern, listed) in classes.listed_first() {
            for rule in allows.rules_for(pattern) {
                let (more, less) = (side.policy.rules_for(pattern), [].into_iter());
                let comparison = ClassComparison { more, less, holders: [side.holder; 2] };
                let within = [Bound { rule, is_of_less: false }];
                if let Some(witness) = comparison.search_within(&within, self.scope, &mut self.budget)? {
                    return Ok(Some(classes.named(pattern, listed, witness)));
                }
            }
        }
        Ok(None)
    }
}
