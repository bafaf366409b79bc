//! An edit of the catalog, the roles, the groups or the guardrails.

use std::sync::Arc;

use crate::model::catalog::Permission;
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::guardrail::Guardrail;
use crate::model::role::Role;
use crate::model::user_attribute::UserAttribute;

/// The catalog, the roles and the groups as they would be, and how that differs from the caller's snapshot.
pub struct Redefinition {
    pub after: Arc<Definition>,
    pub permissions: Vec<PermissionChange>,
    pub user_attributes: Vec<UserAttributeChange>,
    pub roles: Vec<RoleChange>,
    pub groups: Vec<GroupChange>,
    pub guardrails: Vec<GuardrailChange>,
}

impl Redefinition {
    pub fn is_empty(&self) -> bool {
        !self.changes_catalog() && self.roles.is_empty() && self.groups.is_empty() && self.guardrails.is_empty()
    }

    pub fn changes_catalog(&self) -> bool {
        !self.permissions.is_empty() || !self.user_attributes.is_empty()
    }

    pub fn deleted_roles(&self) -> impl Iterator<Item = &Arc<Role>> {
        self.roles.iter().filter(|change| change.after.is_none()).flat_map(|change| &change.before)
    }
}

/// A role that is created, changed or deleted.
pub struct RoleChange {
    pub before: Option<Arc<Role>>,
    pub after: Option<Arc<Role>>,
}

pub struct GroupChange {
    pub before: Option<Arc<Group>>,
    pub after: Option<Arc<Group>>,
}

impl GroupChange {
    /// The roles that the group loses, as they are in `present`.
    pub fn taken<'a>(&'a self, present: &'a Definition) -> impl Iterator<Item = &'a Arc<Role>> {
        roles_only_of(self.before.as_deref(), self.after.as_deref(), present)
    }

    /// The roles that the group gains, as they are in `next`.
    pub fn given<'a>(&'a self, next: &'a Definition) -> impl Iterator<Item = &'a Arc<Role>> {
        roles_only_of(self.after.as_deref(), self.before.as_deref(), next)
    }
}

/// A role that becomes eligible, or ceases to be, is taken and given again.
fn roles_only_of<'a>(
    group: Option<&'a Group>,
    other: Option<&'a Group>,
    definition: &'a Definition,
) -> impl Iterator<Item = &'a Arc<Role>> {
    let roles = group.into_iter().flat_map(|group| definition.roles_of_group(group));
    let terms = |group: Option<&Group>, role: &Role| group?.terms_of(&role.key);
    roles.filter(move |role| terms(group, role) != terms(other, role))
}

pub struct GuardrailChange {
    pub before: Option<Arc<Guardrail>>,
    pub after: Option<Arc<Guardrail>>,
}

pub struct PermissionChange {
    pub before: Option<Permission>,
    pub after: Option<Permission>,
}

pub struct UserAttributeChange {
    pub before: Option<UserAttribute>,
    pub after: Option<UserAttribute>,
}
