//! Roles at a glance: how far each permission is allowed, and how roles rank among themselves.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::model::Result;
use crate::model::rank::Rank;
use crate::model::role::Role;
use crate::policy::{Action, Comparer, Grant, Policy, Relation, Shift};
use crate::service::authority::held_access::within_budget;
use crate::service::{Caller, run_blocking};

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Extent {
    Always,
    Conditional,
    Never,
}

/// For each role, the positions of those that it outranks with none in between.
pub type Ranking = Vec<Vec<usize>>;

/// The permissions on which `policy` allows something, and those on which it denies something.
fn outline(comparer: Comparer, policy: &Policy) -> Result<[Vec<String>; 2]> {
    let (nothing, everything) = (Policy::default(), Policy::new(vec![Grant::new(Action::Allow, "*")]));
    let mut comparer = Comparer { ..comparer };
    let names = |shifts: Vec<Shift>| shifts.into_iter().map(|shift| shift.permission_name).collect();
    Ok([names(comparer.difference(&nothing, policy)?.gained), names(comparer.difference(policy, &everything)?.gained)])
}

impl Caller {
    /// The caller's role against `role`.
    pub fn relation_to(&self, role: &Arc<Role>) -> Result<Relation> {
        match self.rank_over(role)? {
            Rank::Outranks | Rank::Colleague => Ok(Relation::Greater),
            Rank::Equal => Ok(Relation::Equal),
            Rank::FallsShort(_) => within_budget(self.comparison_context(), |context| {
                let has_more =
                    context.comparer().find_uncovered(self.rank().role, role.policy().as_ref().into())?.is_some();
                Ok(if has_more { Relation::Incomparable } else { Relation::Less })
            }),
        }
    }

    /// One for each permission of the catalog, in its order.
    pub fn extents(&self, policy: &Policy) -> Result<Vec<Extent>> {
        let [allowed, denied] =
            within_budget(self.comparison_context(), |context| outline(context.comparer(), policy))?
                .map(HashSet::from_iter);
        let extent = |name: &String| match (allowed.contains(name), denied.contains(name)) {
            (false, _) => Extent::Never,
            (true, true) => Extent::Conditional,
            (true, false) => Extent::Always,
        };
        Ok(self.catalog()?.names().iter().map(extent).collect())
    }

    /// The roles in groups that give exactly the same access, in the order of their first members.
    pub fn equal_roles<'a>(&self, roles: &[&'a Arc<Role>]) -> Result<Vec<Vec<&'a Arc<Role>>>> {
        run_blocking(|| {
            let mut comparer = self.comparison_context().comparer();
            let mut groups: Vec<Vec<&Arc<Role>>> = Vec::new();
            // Only roles that look alike at a glance need the exact comparison.
            let mut alike: HashMap<Vec<u8>, Vec<usize>> = HashMap::default();
            'roles: for &role in roles {
                let candidates = alike
                    .entry(self.extents(role.policy())?.into_iter().map(|extent| extent as u8).collect())
                    .or_default();
                for &group in candidates.iter() {
                    let (first, next) = (groups[group][0].policy().as_ref(), role.policy().as_ref());
                    if comparer.compare(first.into(), next.into())?.relation == Relation::Equal {
                        groups[group].push(role);
                        continue 'roles;
                    }
                }
                candidates.push(groups.len());
                groups.push(vec![role]);
            }
            Ok(groups)
        })
    }

    /// No two of `roles` are equal.
    pub fn ranking(&self, roles: &[&Arc<Role>]) -> Result<Ranking> {
        let mut outranks = vec![vec![false; roles.len()]; roles.len()];
        let mut comparer = self.comparison_context().comparer();
        run_blocking(|| -> Result<()> {
            for (a, b) in (0..roles.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
                let relation =
                    comparer.compare(roles[a].policy().as_ref().into(), roles[b].policy().as_ref().into())?.relation;
                (outranks[a][b], outranks[b][a]) = (relation == Relation::Greater, relation == Relation::Less);
            }
            Ok(())
        })?;
        let all = || 0..roles.len();
        let is_next = |upper: usize, lower: usize| {
            outranks[upper][lower] && !all().any(|middle| outranks[upper][middle] && outranks[middle][lower])
        };
        Ok(all().map(|upper| all().filter(|&lower| is_next(upper, lower)).collect()).collect())
    }
}
