//! The classes of permissions that some policies cannot tell apart: one for each name and wildcard in their grants.

use foldhash::HashSet;

use super::witness::{Witness, unused};
use crate::policy::{Pattern, Policy, prefixes};

pub struct Classes<'a> {
    /// In the order written. A wildcard's class is what it matches and no narrower pattern does.
    pub patterns: Vec<&'a str>,
    names: HashSet<&'a str>,
    prefixes: HashSet<&'a str>,
    catalog: &'a [String],
}

impl<'a> Classes<'a> {
    /// `catalog` is sorted.
    pub fn new(policies: &[&'a Policy], catalog: &'a [String]) -> Self {
        let mut classes =
            Self { patterns: Vec::new(), names: HashSet::default(), prefixes: HashSet::default(), catalog };
        for grant in policies.iter().flat_map(|policy| policy.grants()) {
            let is_new = match grant.pattern() {
                Pattern::Exact(name) => classes.names.insert(name),
                Pattern::Wildcard(prefix) => classes.prefixes.insert(prefix),
            };
            if is_new {
                classes.patterns.push(&grant.permission_name);
            }
        }
        classes
    }

    /// Each class with a member that is in the catalog. Those that have one come first: it makes the better witness.
    pub fn listed_first(&self) -> Vec<(&'a str, Option<&'a str>)> {
        let mut order: Vec<_> = self.patterns.iter().map(|&each| (each, self.listed(each).next())).collect();
        order.sort_by_key(|(_, listed)| listed.is_none());
        order
    }

    /// The members of a class that are in the catalog.
    pub fn listed(&self, pattern: &'a str) -> impl Iterator<Item = &'a str> {
        let pattern = Pattern::of(pattern);
        let mut rest = &self.catalog[pattern.range_in(self.catalog)];
        std::iter::from_fn(move || {
            loop {
                let name = rest.first()?.as_str();
                let narrower = self.narrower(pattern, name);
                rest = &rest[narrower.map_or(1, |narrower| narrower.range_in(rest).end)..];
                if narrower.is_none() {
                    return Some(name);
                }
            }
        })
    }

    /// A pattern inside `pattern` that takes `name` out of its class.
    fn narrower<'n>(&self, pattern: Pattern, name: &'n str) -> Option<Pattern<'n>> {
        let Pattern::Wildcard(own) = pattern else { return None };
        let wildcard = prefixes(name).find(|prefix| prefix.len() > own.len() && self.prefixes.contains(prefix));
        wildcard.map(Pattern::Wildcard).or(self.names.contains(name).then_some(Pattern::Exact(name)))
    }

    /// `witness` for a member of the class: `listed`, or else one that the catalog may get later.
    pub fn named(&self, pattern: &str, listed: Option<&str>, mut witness: Witness) -> Witness {
        witness.permission_name = match (listed, Pattern::of(pattern)) {
            (Some(name), _) | (None, Pattern::Exact(name)) => name.into(),
            (None, wildcard @ Pattern::Wildcard(prefix)) => {
                witness.invented.permission_name = true;
                let future = |n: &str| match prefix {
                    "" => format!("Future{n}:Action"),
                    _ => format!("{prefix}FutureAction{n}"),
                };
                let is_in_catalog = |name: &str| !Pattern::Exact(name).range_in(self.catalog).is_empty();
                unused(future, |name| self.narrower(wildcard, name).is_some() || is_in_catalog(name))
            }
        };
        witness
    }
}
