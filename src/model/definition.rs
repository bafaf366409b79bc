//! An organization's catalog and roles at one moment. It never changes; an edit makes another.

use std::sync::Arc;

use foldhash::HashMap;

use super::catalog::Catalog;
use super::role::Role;
use super::words::quoted;
use super::{Error, Result};
use crate::policy::fold;

#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub catalog: Arc<Catalog>,
    /// Sorted by folded name.
    roles: Vec<Arc<Role>>,
    by_key: HashMap<Arc<str>, Arc<Role>>,
}

impl Definition {
    pub fn of(catalog: Catalog) -> Self {
        Self { catalog: Arc::new(catalog), ..Self::default() }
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
        let heirs: Vec<Role> = self.heirs(&role).map(|heir| Role::clone(heir)).collect();
        match self.position(&role.folded_name) {
            Ok(index) => self.roles[index] = role.clone(),
            Err(index) => self.roles.insert(index, role.clone()),
        }
        self.by_key.insert(role.key.as_str().into(), role);
        heirs.into_iter().for_each(|heir| self.put(heir));
    }

    pub fn remove(&mut self, role: &Role) {
        self.roles.retain(|other| other.key != role.key);
        self.by_key.remove(role.key.as_str());
    }
}
