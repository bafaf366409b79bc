//! Whether someone breaks a guardrail. What is worked out for one person serves for all who have the same grants.

pub mod suspects;

use std::ptr;

use foldhash::HashMap;
use jiff::Timestamp;

use super::held_access::{as_holder, within_budget};
use crate::model::definition::Definition;
use crate::model::guardrail::{Guardrail, bears_on};
use crate::model::holding::HeldRole;
use crate::model::org::Org;
use crate::model::rank::{ComparisonContext, Example};
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::{Action, Condition, Grant, Placeholder, Policy, Side};
use crate::service::snapshot::OrgSnapshot;

/// A grant that names the holder's id has another verdict for each of them.
const REMEMBERED: usize = 20_000;

/// All that someone could have.
pub struct Standing<'a> {
    pub user: &'a User,
    held: Vec<HeldRole>,
    temporary: Vec<&'a Grant>,
    now: Timestamp,
}

impl<'a> Standing<'a> {
    pub fn of(
        definition: &Definition,
        user: &'a User,
        temporary: &'a HashMap<String, Vec<TemporaryGrant>>,
        now: Timestamp,
    ) -> Self {
        let temporary = temporary.get(&user.id).into_iter().flatten().map(|each| &each.grant).collect();
        Self { user, held: definition.still_held_by(user, now), temporary, now }
    }

    pub fn with(mut self, temporary: &'a Grant) -> Self {
        self.temporary.push(temporary);
        self
    }

    /// The key of each role and group of theirs that the guardrail exempts, with whether they hold it for good.
    pub fn exemptions(&self, guardrail: &Guardrail, definition: &Definition) -> Vec<(&str, bool)> {
        let roles = self.held.iter().filter(|held| guardrail.except_role_keys.contains(&held.role.key));
        let groups = self.user.groups.iter().filter(|membership| {
            guardrail.except_group_ids.contains(&membership.key)
                && membership.is_live(self.now)
                && definition.group(&membership.key).is_some()
        });
        let groups = groups.map(|membership| (membership.key.as_str(), membership.expires_at.is_none()));
        roles.map(|held| (held.role.key.as_str(), held.is_lasting())).chain(groups).collect()
    }

    fn is_owner(&self) -> bool {
        self.held.first().is_some_and(|held| held.role.is_owner())
    }

    /// For each role that could allow something of `set`, and then for the temporary grants: its grants that bear on
    /// the set, with the Denies of the lasting roles. Each comes with whether it is a role's. What `exempting` exempts
    /// is left out.
    fn sources(&self, set: &[Grant], exempting: Option<&Guardrail>) -> Vec<(Vec<&Grant>, bool)> {
        let is_exempt = |held: &HeldRole| {
            exempting.is_some_and(|guardrail| {
                guardrail.except_role_keys.contains(&held.role.key)
                    || held.via.group().is_some_and(|group| guardrail.except_group_ids.contains(&group.id))
            })
        };
        let bears = |grant: &&Grant| bears_on(grant, set);
        let roles = self.held.iter().filter(|held| !is_exempt(held));
        let roles = roles.map(|held| (Vec::from_iter(held.role.grants().filter(bears)), true));
        let all = roles.chain([(self.temporary.iter().copied().filter(bears).collect(), false)]);
        let mut sources = Vec::from_iter(all.filter(|(grants, _)| grants.iter().any(|it| it.action == Action::Allow)));
        for (grants, _) in &mut sources {
            let lasting = self.held.iter().filter(|held| held.is_lasting()).flat_map(|held| held.role.grants());
            grants.extend(lasting.filter(|grant| grant.action == Action::Deny).filter(bears));
        }
        sources
    }
}

/// The roles and guardrails that it is asked about must outlive it: it knows their grants by their addresses.
pub struct Inquiry<'a> {
    org: &'a Org,
    context: ComparisonContext<'a>,
    /// By the addresses of a set and some grants, and the facts about the holder that those name.
    known: HashMap<(Vec<usize>, String), bool>,
}

impl<'a> Inquiry<'a> {
    pub fn new(snapshot: &'a OrgSnapshot) -> Self {
        Self { org: &snapshot.org, context: snapshot.comparison_context(), known: HashMap::default() }
    }

    /// `definition` is the one that `standing` was made from.
    pub fn breaks(&mut self, guardrail: &Guardrail, standing: &Standing, definition: &Definition) -> Result<bool> {
        let is_exempt = standing.exemptions(guardrail, definition).iter().any(|&(_, is_lasting)| is_lasting);
        Ok(standing.user.active && !is_exempt && self.meets_all(guardrail, standing, Some(guardrail))?)
    }

    /// If the guardrail exempted none but the owners, and they were active.
    pub fn would_break(&mut self, guardrail: &Guardrail, standing: &Standing) -> Result<bool> {
        self.meets_all(guardrail, standing, None)
    }

    fn meets_all(&mut self, guardrail: &Guardrail, standing: &Standing, exempting: Option<&Guardrail>) -> Result<bool> {
        let sets = guardrail.never.iter().map(|set| (set, standing.sources(set, exempting)));
        let sets = Vec::from_iter(sets.take_while(|(_, sources)| !sources.is_empty()));
        let mut meets_all = sets.len() == guardrail.never.len() && !standing.is_owner();
        for (set, sources) in sets {
            let mut meets = false;
            for (grants, is_stored) in sources {
                meets = meets || (meets_all && self.meets(set, &grants, is_stored, standing.user)?);
            }
            meets_all = meets;
        }
        Ok(meets_all)
    }

    fn meets(&mut self, set: &[Grant], grants: &[&Grant], is_stored: bool, user: &User) -> Result<bool> {
        let named = grants.iter().copied().chain(set).flat_map(|grant| grant.conditions.0.values());
        let facts = named.flat_map(Condition::placeholders).map(|placeholder| match placeholder {
            Placeholder::UserId | Placeholder::UserEmail => format!("{:?}", (&user.id, &user.email)),
            Placeholder::Attribute(name) => format!("{:?}", user.attributes.get(name)),
            Placeholder::OrgId => String::new(),
        });
        let addresses = set.first().into_iter().chain(grants.iter().copied()).map(|grant| ptr::from_ref(grant).addr());
        let key = (addresses.collect(), facts.collect());
        if let Some(&known) = self.known.get(&key).filter(|_| is_stored) {
            return Ok(known);
        }
        let found = self
            .search(set, grants, user, |context, side, set| Ok(context.comparer().find_common(side, set)?.is_some()))?;
        if self.known.len() >= REMEMBERED {
            self.known.clear();
        }
        self.known.extend(is_stored.then_some((key, found)));
        Ok(found)
    }

    fn search<T>(
        &self,
        set: &[Grant],
        grants: &[&Grant],
        user: &User,
        find: impl for<'p> Fn(ComparisonContext<'p>, Side<'p>, &'p Policy) -> Result<T>,
    ) -> Result<T> {
        let bound = |grant: &Grant| grant.bound(&user.attributes);
        let theirs = Policy::new(grants.iter().copied().filter_map(bound).collect());
        let (set, holder) = (Policy::new(set.iter().filter_map(bound).collect()), as_holder(self.org, user));
        within_budget(self.context, |context| find(context, Side { policy: &theirs, holder: Some(&holder) }, &set))
    }

    /// For someone who breaks it, a request of each set.
    pub fn examples(&self, guardrail: &Guardrail, standing: &Standing) -> Result<Vec<Example>> {
        let example = |set: &Vec<Grant>| {
            let mut found = standing.sources(set, Some(guardrail)).into_iter().filter_map(|(grants, _)| {
                self.search(set, &grants, standing.user, |context, side, set| context.find_common(side, set))
                    .transpose()
            });
            found.next().unwrap_or_else(|| Err(Error::internal("a guardrail is broken without a witness")))
        };
        guardrail.never.iter().map(example).collect()
    }
}
