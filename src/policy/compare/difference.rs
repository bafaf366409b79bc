//! What changes between two policies, by meaning and per permission.

use serde::{Deserialize, Serialize};

use super::class::ClassComparison;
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
    /// A permission; or `Category:*` or `*` for the permissions that the catalog may get later.
    pub permission_name: String,
    pub example: Witness,
}

impl<'a> Comparer<'a> {
    pub fn difference(&mut self, before: &'a Policy, after: &'a Policy) -> Result<Difference, TooComplex> {
        Ok(Difference { gained: self.shifts(after, before)?, lost: self.shifts(before, after)? })
    }

    fn shifts(&mut self, more: &'a Policy, less: &'a Policy) -> Result<Vec<Shift>, TooComplex> {
        let classes = self.classes(more, less);
        let mut shifts = Vec::new();
        for class in &classes {
            let pattern = class.pattern;
            let comparison =
                ClassComparison { more: more.rules_for(pattern), less: less.rules_for(pattern), holders: [None; 2] };
            let Some(witness) = comparison.search(self.scope, &mut self.budget)? else { continue };
            let mut add = |name: &str, example: String| {
                let example = Witness { permission_name: example, ..witness.clone() };
                shifts.push(Shift { permission_name: name.into(), example });
            };
            if !matches!(Pattern::of(pattern), Pattern::Exact(_)) {
                let narrower = classes.iter().filter(|other| !Pattern::of(other.pattern).matches(pattern));
                let narrower: Vec<Pattern> = narrower.map(|other| Pattern::of(other.pattern)).collect();
                let members = self.catalog.iter().filter(|name| Pattern::of(pattern).matches(name));
                for name in members.filter(|name| !narrower.iter().any(|other| other.matches(name))) {
                    add(name, name.clone());
                }
            }
            add(pattern, super::Class { pattern, listed: None }.example(more, less));
        }
        shifts.sort_by(|a, b| sort_key(&a.permission_name).cmp(&sort_key(&b.permission_name)));
        Ok(shifts)
    }
}

fn sort_key(name: &str) -> (bool, &str) {
    (name.ends_with('*'), name)
}
