//! Deciding for a person in a roster. It reads only those of their roles that are about the permission.

use std::sync::{Arc, OnceLock};

use indexmap::IndexSet;
use jiff::Timestamp;

use super::people::Person;
use crate::model::definition::Definition;
use crate::model::holding::HeldRole;
use crate::model::role::Role;
use crate::model::role_set::allow_together;
use crate::policy::{Filter, HolderRef, Policy, Request};
use crate::service::snapshot::OrgSnapshot;

/// An organization's roles and groups by number, so that a person names each in four bytes.
#[derive(Default)]
pub struct Sources {
    definition: Option<Arc<Definition>>,
    /// Roles' keys and groups' ids. None is ever taken out, so that no place changes its meaning.
    keys: IndexSet<String, foldhash::fast::RandomState>,
    /// For each place, its roles that are always on.
    roles: Vec<Vec<Arc<Role>>>,
    /// For each permission of the catalog, whether each place has a grant about it. Made when first asked for.
    concerned: Vec<OnceLock<Box<[bool]>>>,
}

impl Sources {
    pub fn follow(&mut self, definition: &Arc<Definition>) {
        if self.definition.as_ref().is_some_and(|followed| Arc::ptr_eq(followed, definition)) {
            return;
        }
        let keys = definition.roles().iter().map(|role| &role.key).chain(definition.groups().map(|group| &group.id));
        for key in keys {
            if !self.keys.contains(key) {
                self.keys.insert(key.clone());
            }
        }
        let roles = |key: &String| match definition.group(key) {
            Some(group) => definition
                .roles_of_group(group)
                .filter(|role| !group.eligible.contains_key(&role.key))
                .cloned()
                .collect(),
            None => Vec::from_iter(definition.get(key).cloned()),
        };
        self.roles = self.keys.iter().map(roles).collect();
        self.concerned = vec![OnceLock::new(); definition.catalog.names().len()];
        self.definition = Some(definition.clone());
    }

    pub fn place_of(&self, key: &str) -> Option<u32> {
        self.keys.get_index_of(key)?.try_into().ok()
    }

    /// Empty for a permission that the catalog no longer has.
    fn concerned_with(&self, permission: &str) -> &[bool] {
        let position = self.definition.as_ref().and_then(|definition| definition.catalog.position(permission));
        let is_about_it = |role: &Arc<Role>| role.grants().any(|grant| grant.pattern().matches(permission));
        let each_place = || self.roles.iter().map(|roles| roles.iter().any(is_about_it)).collect();
        position.map_or(&[], |position| self.concerned[position].get_or_init(each_place))
    }
}

/// A person, with what their holdings mean at one moment.
pub struct Known<'a> {
    pub(super) person: &'a Person,
    pub(super) snapshot: &'a OrgSnapshot,
    pub(super) sources: &'a Sources,
    pub(super) now: Timestamp,
}

impl Known<'_> {
    pub fn holder(&self) -> HolderRef<'_> {
        let (person, org) = (self.person, &self.snapshot.org);
        let (user_id, email, in_operator) = (person.id(), person.email(), org.is_operator);
        HolderRef { org_id: &org.id, user_id, email, attributes: &person.attributes, in_operator }
    }

    /// What `decide` makes of all their policies that may be about `permission`.
    fn by_policies<T>(&self, permission: &str, decide: impl FnOnce(&mut dyn Iterator<Item = &Policy>) -> T) -> T {
        let (concerned, rest) = (self.sources.concerned_with(permission), self.person.rest.as_deref());
        let places =
            self.person.lasting().filter(|&place| concerned.get(place).is_none_or(|&is_concerned| is_concerned));
        let mut lasting = places.flat_map(|place| &self.sources.roles[place]).map(|role| role.policy().as_ref());
        let Some(rest) = rest else { return decide(&mut lasting) };
        // A group that has been deleted since they were read is an error here, and gives nothing.
        let held = self.snapshot.definition.further_roles(rest.holdings(), self.now).flatten();
        let held = Vec::from_iter(held.filter(HeldRole::is_in_effect));
        let temporary = rest.temporary.iter().filter(|(end, _)| self.now < *end).map(|(_, policy)| policy);
        decide(&mut lasting.chain(held.iter().map(|held| held.role.policy().as_ref())).chain(temporary))
    }

    pub fn allows(&self, request: &Request) -> bool {
        self.person.is_active
            && self.by_policies(request.permission(), |policies| allow_together(policies, &self.holder(), request))
    }

    pub fn filter(&self, permission: &str) -> Filter {
        if !self.person.is_active {
            return Filter::Never;
        }
        let together = self.by_policies(permission, |policies| Policy::about(permission, policies));
        together.filter(&self.holder().into(), permission, &self.snapshot.org.id)
    }
}
