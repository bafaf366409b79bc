//! What roles do to each other when they are held together: a Deny of one acts on the Allows of all.

use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexSet;

use crate::model::definition::Definition;
use crate::model::rank::{AccessChange, AccessShift};
use crate::model::role::Role;
use crate::model::user::UserQuery;
use crate::model::words::{counted, some_of};
use crate::model::{Error, Result};
use crate::policy::{Action, Grant, Policy};
use crate::service::assignments::effects::Tally;
use crate::service::authority::edit::RoleChange;
use crate::service::{Caller, Service, run_blocking};

const PAIRS_COMPARED: usize = 5_000;

/// A permission on which one role denies some of what another allows. Each is a list of names.
#[derive(Clone, Debug, Default)]
pub struct Cancellation {
    pub allowed_by: IndexSet<String>,
    pub denied_by: IndexSet<String>,
}

fn denies(policy: &Policy) -> impl Iterator<Item = &Grant> + Clone {
    policy.grants_that(Action::Deny)
}

impl Caller {
    /// By permission, for `parts` that are held together, each with its name.
    pub fn cancellations(&self, parts: &[(String, Arc<Policy>)]) -> Result<HashMap<String, Cancellation>> {
        let limiting: Vec<_> = parts.iter().filter(|(_, policy)| denies(policy).next().is_some()).collect();
        if limiting.len() * parts.len() > PAIRS_COMPARED {
            return Err(Error::TooComplex);
        }
        let mut found: HashMap<String, Cancellation> = HashMap::default();
        run_blocking(|| -> Result<()> {
            for (denier, limiting) in limiting {
                for (allower, alone) in parts.iter().filter(|(_, policy)| !Arc::ptr_eq(policy, limiting)) {
                    let limited = Policy::new(alone.grants().iter().chain(denies(limiting)).cloned().collect());
                    for shift in self.access_change(alone, &limited)?.lost {
                        let cancellation = found.entry(shift.permission_name).or_default();
                        cancellation.allowed_by.insert(allower.clone());
                        cancellation.denied_by.insert(denier.clone());
                    }
                }
            }
            Ok(())
        })?;
        Ok(found)
    }
}

impl Service {
    /// In words, what an edit of a role's Denies does to its holders' other roles, and for how many.
    pub(super) async fn notes_on_other_roles(
        &self,
        caller: &Caller,
        next: &Definition,
        change: &RoleChange,
    ) -> Result<Vec<String>> {
        let (Some(before), Some(after)) = (&change.before, &change.after) else { return Ok(Vec::new()) };
        if !caller.org_has_holdings() || denies(before.policy()).eq(denies(after.policy())) {
            return Ok(Vec::new());
        }
        let family: Vec<&Role> = next.heirs(after).chain([after]).map(Arc::as_ref).collect();
        let mut tally = Tally::new(caller, next);
        let holders = Some(caller.org_snapshot().holders_of(family.iter().copied()));
        tally.add_found(self, UserQuery { holders, ..UserQuery::default() }).await?;
        tally.keep_several_roles();
        let is_edited = |role: &Role| family.iter().any(|member| member.key == role.key);
        let (effects, _) =
            run_blocking(|| tally.compare(|role, grant| grant.action == Action::Deny || !is_edited(role)));

        type Side = fn(&AccessChange) -> &Vec<AccessShift>;
        let sides: [(&str, Side); 2] =
            [("now take from", |access| &access.lost), ("give back to", |access| &access.gained)];
        let mut notes = Vec::new();
        for (verb, side) in sides {
            let (mut people, mut permissions) = (0, IndexSet::new());
            for cohort in &effects.cohorts {
                let shifts = cohort.access.as_ref().map(side).filter(|shifts| !shifts.is_empty());
                people += shifts.map_or(0, |_| cohort.count);
                permissions.extend(shifts.into_iter().flatten().map(|shift| shift.permission_name.clone()));
            }
            let (who, what) = (counted(people, "user"), some_of(&Vec::from_iter(permissions)));
            notes.extend((people > 0).then(|| format!("The changed Denies {verb} the other roles of {who}: {what}.")));
        }
        let unknown = effects.cohorts.iter().filter(|cohort| cohort.access.is_none()).map(|cohort| cohort.count);
        let unknown = unknown.sum::<usize>() + effects.uncompared;
        notes.extend((unknown > 0).then(|| {
            let who = counted(unknown, "user");
            format!(
                "The changed Denies may act on the other roles of {who} too. Those are hidden from you, or too \
                 many to compare."
            )
        }));
        Ok(notes)
    }
}
