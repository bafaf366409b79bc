//! Roles that someone holds together: some Allow must apply and no Deny, whichever role has it.

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;

use super::role::Role;
use crate::policy::{Action, Grant, Holder, HolderRef, Policy, Request};

/// How many grants the shared policies of one organization may have in all, at some 700 bytes each.
const SHARED_GRANTS: usize = 50_000;

/// The policies of sets of roles, by the roles' keys. A copy starts empty, since a copy is made to change roles.
#[derive(Debug, Default)]
pub struct SharedPolicies(Mutex<Compiled>);

#[derive(Debug, Default)]
struct Compiled {
    policies: HashMap<String, Arc<Policy>>,
    grants: usize,
}

impl Clone for SharedPolicies {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl SharedPolicies {
    /// `None` once there is no room for another.
    fn of(&self, roles: &[Arc<Role>]) -> Option<Arc<Policy>> {
        let mut keys: Vec<&str> = roles.iter().map(|role| role.key.as_str()).collect();
        keys.sort_unstable();
        let (name, mut compiled) = (keys.concat(), self.0.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(policy) = compiled.policies.get(&name) {
            return Some(policy.clone());
        }
        let size: usize = roles.iter().map(|role| 1 + role.policy().grants().len()).sum();
        if compiled.grants + size > SHARED_GRANTS {
            return None;
        }
        let policy = joined(roles.iter().map(|role| role.policy()));
        compiled.grants += size;
        compiled.policies.insert(name, policy.clone());
        Some(policy)
    }
}

fn joined<'a>(policies: impl Iterator<Item = &'a Arc<Policy>>) -> Arc<Policy> {
    Arc::new(Policy::new(policies.flat_map(|policy| policy.grants()).cloned().collect()))
}

#[derive(Clone, Debug)]
pub struct RoleSet {
    /// Each once, the primary one first. An owner has no other: nothing adds to that role or limits it.
    roles: Vec<Arc<Role>>,
    /// Usually one. A set that is not shared is decided role by role, which spares compiling it for one user.
    parts: Vec<Arc<Policy>>,
}

impl RoleSet {
    pub fn one(role: &Arc<Role>) -> Self {
        Self { roles: vec![role.clone()], parts: vec![role.policy().clone()] }
    }

    /// `roles` are distinct, and of the definition that `shared` belongs to.
    pub fn new(roles: Vec<Arc<Role>>, shared: &SharedPolicies) -> Self {
        if let Some(only) = roles.first().filter(|first| first.is_owner() || roles.len() == 1) {
            return Self::one(only);
        }
        let apart = || roles.iter().map(|role| role.policy().clone()).collect();
        Self { parts: shared.of(&roles).map_or_else(apart, |policy| vec![policy]), roles }
    }

    /// The same roles, and these grants beside them.
    pub fn with(mut self, grants: Vec<Grant>) -> Self {
        if !grants.is_empty() {
            self.parts.push(Arc::new(Policy::new(grants)));
        }
        self
    }

    pub fn roles(&self) -> &[Arc<Role>] {
        &self.roles
    }

    pub fn is_owner(&self) -> bool {
        self.roles.first().is_some_and(|role| role.is_owner())
    }

    /// All the grants as one policy, in no stated order.
    pub fn policy(&self) -> Arc<Policy> {
        match self.parts.as_slice() {
            [only] => only.clone(),
            parts => joined(parts.iter()),
        }
    }

    pub fn denies(&self, holder: &Holder, request: &Request) -> bool {
        self.parts.iter().any(|part| part.verdict(&holder.into(), request) == Some(Action::Deny))
    }

    pub fn allows(&self, holder: &Holder, request: &Request) -> bool {
        allow_together(self.parts.iter().map(Arc::as_ref), &holder.into(), request)
    }
}

pub fn allow_together<'a>(policies: impl Iterator<Item = &'a Policy>, holder: &HolderRef, request: &Request) -> bool {
    let mut verdicts = policies.filter_map(|policy| policy.verdict(holder, request)).peekable();
    verdicts.peek().is_some() && verdicts.all(|action| action == Action::Allow)
}
