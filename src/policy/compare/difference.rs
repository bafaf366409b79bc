//! What changes between two policies, by meaning and per permission.

use serde::{Deserialize, Serialize};

use super::class::ClassComparison;
use super::permissions::Classes;
use crate::policy::{Comparer, Pattern, Policy, TooComplex, Witness};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Difference {
    pub gained: Vec<Shift>,
    pub lost: Vec<Shift>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Shift {
    /// A permission; or a wildcard, for the permissions that the catalog may get later.
    pub permission_name: String,
    pub example: Witness,
}

impl<'a> Comparer<'a> {
    pub fn difference(&mut self, before: &'a Policy, after: &'a Policy) -> Result<Difference, TooComplex> {
        Ok(Difference { gained: self.shifts(after, before)?, lost: self.shifts(before, after)? })
    }

    fn shifts(&mut self, more: &'a Policy, less: &'a Policy) -> Result<Vec<Shift>, TooComplex> {
        let classes = Classes::new(&[more, less], self.catalog);
        let mut shifts = Vec::new();
        for &pattern in &classes.patterns {
            let comparison =
                ClassComparison { more: more.rules_for(pattern), less: less.rules_for(pattern), holders: [None; 2] };
            let Some(witness) = comparison.search(self.scope, &mut self.budget)? else { continue };
            let shift = |listed: Option<&str>| Shift {
                permission_name: listed.unwrap_or(pattern).into(),
                example: classes.named(pattern, listed, witness.clone()),
            };
            if matches!(Pattern::of(pattern), Pattern::Wildcard(_)) {
                shifts.extend(classes.listed(pattern).map(Some).map(shift));
            }
            shifts.push(shift(None));
        }
        shifts.sort_by(|a, b| sort_key(&a.permission_name).cmp(&sort_key(&b.permission_name)));
        Ok(shifts)
    }
}

fn sort_key(name: &str) -> (bool, &str) {
    (name.ends_with('*'), name)
}
