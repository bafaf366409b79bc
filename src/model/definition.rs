//! An organization's catalog, roles and groups at one moment. It never changes; an edit makes another.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use jiff::{SignedDuration, Timestamp};

use super::catalog::{Catalog, Permission};
use super::clock::after;
use super::duration::IsoDuration;
use super::group::{EligibleRole, Group};
use super::guardrail::Guardrail;
use super::holding::{FurtherHoldings, HeldRole, Holdable, Holding, Via};
use super::role::Role;
use super::role_set::SharedPolicies;
use super::user::User;
use super::user_attribute::UserAttribute;
use super::words::quoted;
use super::{Error, Result, built_in};
use crate::policy::{Action, Grant, Halves, fold};

#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub catalog: Arc<Catalog>,
    /// Sorted by folded name.
    roles: Vec<Arc<Role>>,
    by_key: HashMap<Arc<str>, Arc<Role>>,
    /// Shared between definitions until a group changes.
    groups: Arc<Groups>,
    /// Sorted by folded name.
    guardrails: Vec<Arc<Guardrail>>,
    /// The names of built-in permissions under which the organization has one of its own.
    pub taken_names: Vec<String>,
    pub shared_policies: SharedPolicies,
}

#[derive(Clone, Debug, Default)]
struct Groups {
    by_folded_name: BTreeMap<Arc<str>, Arc<Group>>,
    by_id: HashMap<Arc<str>, Arc<Group>>,
}

impl Definition {
    /// With the organization's own permissions and its user attributes, and no roles yet.
    pub fn of(own: Vec<Permission>, user_attributes: Vec<UserAttribute>) -> Self {
        let taken_names: Vec<String> =
            own.iter().map(|each| &each.name).filter(|name| built_in::is_later(name)).cloned().collect();
        let built_in = built_in::permissions(&user_attributes).filter(|each| !taken_names.contains(&each.name));
        let all: Vec<Permission> = built_in.chain(own).collect();
        Self { catalog: Arc::new((all, user_attributes).into()), taken_names, ..Self::default() }
    }

    /// The application's.
    pub fn own_permissions(&self) -> impl Iterator<Item = &Permission> {
        self.catalog.permissions().iter().filter(|each| !self.is_built_in(&each.name))
    }

    /// The role's first Allow of one of the application's permissions, with that permission. `*` does not count.
    pub fn first_own_allow<'a>(&'a self, role: &'a Role) -> Option<(&'a Grant, &'a Permission)> {
        let grants = role.substance.grants.iter();
        grants.filter(|grant| grant.action == Action::Allow && grant.permission_name != "*").find_map(|grant| {
            let pattern = grant.pattern();
            let is_meant = |each: &&Permission| pattern.matches(&each.name) && !self.is_built_in(&each.name);
            Some((grant, self.catalog.permissions().iter().find(is_meant)?))
        })
    }

    /// Those about one type of resource.
    pub fn permissions_on<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a Permission> {
        self.own_permissions().filter(move |each| Halves::of(&each.name).category == kind)
    }

    pub fn set_user_attributes(&mut self, user_attributes: Vec<UserAttribute>) {
        self.catalog = Self::of(self.own_permissions().cloned().collect(), user_attributes).catalog;
    }

    pub fn is_taken(&self, permission: &str) -> bool {
        self.taken_names.iter().any(|taken| taken == permission)
    }

    pub fn is_built_in(&self, permission: &str) -> bool {
        built_in::is_first(permission) || (built_in::is_later(permission) && !self.is_taken(permission))
    }

    pub fn roles(&self) -> &[Arc<Role>] {
        &self.roles
    }

    fn position(&self, folded_name: &str) -> Result<usize, usize> {
        self.roles.binary_search_by(|role| role.folded_name.as_str().cmp(folded_name))
    }

    pub fn find(&self, name: &str) -> Option<&Arc<Role>> {
        self.position(&fold(name)).ok().map(|index| &self.roles[index])
    }

    pub fn named(&self, name: &str) -> Result<&Arc<Role>> {
        self.find(name).ok_or_else(|| Error::NotFound(format!("There is no role named {}.", quoted(name))))
    }

    pub fn get(&self, key: &str) -> Option<&Arc<Role>> {
        self.by_key.get(key)
    }

    /// For a key read from a user or an API key, which can be missing only if the roles changed meanwhile.
    pub fn keyed(&self, key: &str) -> Result<&Arc<Role>> {
        self.get(key).ok_or_else(|| Error::Unavailable("a role changed while it was being read".into()))
    }

    pub fn heirs<'a>(&'a self, base: &'a Role) -> impl Iterator<Item = &'a Arc<Role>> {
        let candidates = if base.is_base_role { self.roles.as_slice() } else { &[] };
        candidates.iter().filter(|role| role.substance.base_key.as_ref() == Some(&base.key))
    }

    /// Adds or replaces a role. Its heirs follow.
    pub fn put(&mut self, role: Role) {
        let base = role.substance.base_key.as_deref().and_then(|key| self.get(key)).cloned();
        let role = Arc::new(role.on(base));
        if let Some(renamed) = self.get(&role.key).filter(|old| old.folded_name != role.folded_name).cloned() {
            self.remove(&renamed);
        }
        match self.position(&role.folded_name) {
            Ok(index) => self.roles[index] = role.clone(),
            Err(index) => self.roles.insert(index, role.clone()),
        }
        let is_heir = |other: &&mut Arc<Role>| other.substance.base_key.as_ref() == Some(&role.key);
        for heir in self.roles.iter_mut().take(if role.is_base_role { usize::MAX } else { 0 }).filter(is_heir) {
            *heir = Arc::new(Role::clone(heir).on(Some(role.clone())));
            if let Some(keyed) = self.by_key.get_mut(heir.key.as_str()) {
                *keyed = heir.clone();
            }
        }
        self.by_key.insert(role.key.as_str().into(), role);
    }

    pub fn remove(&mut self, role: &Role) {
        self.roles.retain(|other| other.key != role.key);
        self.by_key.remove(role.key.as_str());
    }

    /// By name.
    pub fn groups(&self) -> impl ExactSizeIterator<Item = &Arc<Group>> + Clone {
        self.groups.by_folded_name.values()
    }

    pub fn find_group(&self, name: &str) -> Option<&Arc<Group>> {
        self.groups.by_folded_name.get(fold(name).as_str())
    }

    pub fn group_named(&self, name: &str) -> Result<&Arc<Group>> {
        self.find_group(name).ok_or_else(|| Error::NotFound(format!("There is no group named {}.", quoted(name))))
    }

    pub fn group(&self, id: &str) -> Option<&Arc<Group>> {
        self.groups.by_id.get(id)
    }

    /// For an id read from a user, like [`Self::keyed`].
    pub fn keyed_group(&self, id: &str) -> Result<&Arc<Group>> {
        self.group(id).ok_or_else(|| Error::Unavailable("a group changed while it was being read".into()))
    }

    pub fn roles_of_group<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a Arc<Role>> + Clone {
        group.role_keys.iter().filter_map(|key| self.get(key))
    }

    /// The names of those that are always on, and the eligible ones.
    pub fn roles_by_terms(&self, group: &Group) -> (Vec<String>, Vec<EligibleRole>) {
        let (mut standing, mut eligible) = (Vec::new(), Vec::new());
        for role in self.roles_of_group(group) {
            match group.eligible.get(&role.key) {
                Some(&most) => {
                    eligible.push(EligibleRole { role_name: role.name.clone(), max_duration: IsoDuration(most) })
                }
                None => standing.push(role.name.clone()),
            }
        }
        (standing, eligible)
    }

    /// The roles that come with it.
    pub fn roles_in<'a>(&'a self, what: &'a Holdable) -> Vec<&'a Arc<Role>> {
        match what {
            Holdable::Role(role) => vec![role],
            Holdable::Group(group) => self.roles_of_group(group).collect(),
        }
    }

    /// Adds or replaces a group.
    pub fn put_group(&mut self, group: Group) {
        self.remove_group(&group.id);
        let (groups, group) = (Arc::make_mut(&mut self.groups), Arc::new(group));
        groups.by_folded_name.insert(group.folded_name().into(), group.clone());
        groups.by_id.insert(group.id.as_str().into(), group);
    }

    pub fn remove_group(&mut self, id: &str) {
        let groups = Arc::make_mut(&mut self.groups);
        if let Some(old) = groups.by_id.remove(id) {
            groups.by_folded_name.remove(old.folded_name().as_str());
        }
    }

    /// Every role that the user holds at `now` or can turn on, the primary one first.
    pub fn held_by(&self, user: &User, now: Timestamp) -> Result<Vec<HeldRole>> {
        self.each_held_by(user, now).collect()
    }

    /// The same in a definition that an edit has made, from which their roles or groups may have been deleted.
    pub fn still_held_by(&self, user: &User, now: Timestamp) -> Vec<HeldRole> {
        self.each_held_by(user, now).flatten().collect()
    }

    fn each_held_by(&self, user: &User, now: Timestamp) -> impl Iterator<Item = Result<HeldRole>> {
        let (via, expires_at, max_duration, active_until) = (Via::Primary, None, None, None);
        let primary = self.keyed(&user.role_key).cloned();
        let primary = primary.map(|role| HeldRole { role, via, expires_at, max_duration, active_until });
        [primary].into_iter().chain(self.further_roles(user.further_holdings(), now))
    }

    /// The extra roles, then those of each group.
    pub fn further_roles(&self, stored: FurtherHoldings, now: Timestamp) -> impl Iterator<Item = Result<HeldRole>> {
        let held = move |key: &str, via, expires_at: Option<Timestamp>, max_duration: Option<SignedDuration>| {
            let activation = stored.activations.iter().find(|each| each.role_key == key);
            // The terms may have become stricter since it was turned on.
            let end = activation.zip(max_duration).map(|(on, most)| on.ends_at.min(after(on.started_at, most)));
            let active_until = end.map(|end| expires_at.map_or(end, |last| end.min(last))).filter(|&end| now < end);
            Ok(HeldRole { role: self.keyed(key)?.clone(), via, expires_at, max_duration, active_until })
        };
        let through = move |membership: &Holding| match self.keyed_group(&membership.key) {
            Ok(group) => (group.role_keys.iter())
                .map(|key| {
                    held(key, Via::Group(group.clone()), membership.expires_at, group.eligible.get(key).copied())
                })
                .collect(),
            Err(error) => vec![Err(error)],
        };
        let is_live = move |holding: &&Holding| holding.is_live(now);
        let extra = stored.extra_roles.iter().filter(is_live);
        let extra = extra.map(move |each| held(&each.key, Via::Extra, each.expires_at, each.max_duration));
        extra.chain(stored.groups.iter().filter(is_live).flat_map(through))
    }

    /// By a role's key or a group's id.
    pub fn holdable(&self, key: &str) -> Option<Holdable> {
        self.get(key).cloned().map(Holdable::Role).or_else(|| self.group(key).cloned().map(Holdable::Group))
    }

    /// By name.
    pub fn guardrails(&self) -> &[Arc<Guardrail>] {
        &self.guardrails
    }

    pub fn guardrail_named(&self, name: &str) -> Result<&Arc<Guardrail>> {
        let (folded, mut all) = (fold(name), self.guardrails.iter());
        all.find(|each| fold(&each.name) == folded)
            .ok_or_else(|| Error::NotFound(format!("There is no guardrail named {}.", quoted(name))))
    }

    /// Adds or replaces a guardrail.
    pub fn put_guardrail(&mut self, guardrail: Arc<Guardrail>) {
        self.remove_guardrail(&guardrail.id);
        let folded = fold(&guardrail.name);
        self.guardrails.insert(self.guardrails.partition_point(|other| fold(&other.name) < folded), guardrail);
    }

    pub fn remove_guardrail(&mut self, id: &str) {
        self.guardrails.retain(|other| other.id != id);
    }
}
