//! Who may change the roles, the catalog and the guardrails.

use std::sync::Arc;

use crate::model::built_in::{CREATE_ROLE, DELETE_ROLE, MODIFY_CATALOG, MODIFY_GROUP, MODIFY_GUARDRAILS, MODIFY_ROLE};
use crate::model::definition::Definition;
use crate::model::holding::Holdable;
use crate::model::role::Role;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::Filter;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::Redefinition;
use crate::service::authority::permission::ActionTarget;

pub fn require_redefinition(caller: &Caller, redefinition: &Redefinition) -> Result<()> {
    if redefinition.changes_catalog() {
        caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
    }
    if !redefinition.guardrails.is_empty() {
        caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
    }
    redefinition.roles.iter().try_for_each(|change| match (&change.before, &change.after) {
        (None, Some(after)) => caller.require_new_role(after),
        (Some(before), Some(after)) => require_modification(caller, before, after, &redefinition.after),
        (Some(before), None) => caller.require_on_role(DELETE_ROLE, before),
        (None, None) => Ok(()),
    })
}

impl Caller {
    pub fn require_new_name(&self, subject: &Holdable, name: &str) -> Result<()> {
        for name in [subject.name(), name] {
            match subject {
                Holdable::Role(_) => self.require(MODIFY_ROLE, ActionTarget::role(name))?,
                Holdable::Group(_) => self.require(MODIFY_GROUP, ActionTarget::group(name))?,
            }
        }
        self.require_rank_over_all_of(subject)
    }

    /// All that a change of the role's description needs.
    pub fn require_editing(&self, role: &Role) -> Result<()> {
        self.require(MODIFY_ROLE, ActionTarget::role(&role.name))?;
        if role.is_owner() {
            return Err(Error::Forbidden(format!(
                "{} is the owners' role, which cannot be changed.",
                quoted(&role.name)
            )));
        }
        Ok(())
    }

    /// What any new version of the role needs, whatever it would allow.
    pub fn require_new_version(&self, role: &Arc<Role>) -> Result<()> {
        self.require_editing(role)?;
        self.require_rank_over_role(role)?;
        require_heirs(self, role, self.definition().heirs(role))
    }

    pub(super) fn require_rank_over_all_of(&self, subject: &Holdable) -> Result<()> {
        match subject {
            Holdable::Role(role) => self.require_rank_over_role(role),
            Holdable::Group(group) => (self.definition().roles_of_group(group))
                .try_for_each(|role| self.require_rank(role, || self.role_of_group_in_words(role, group), false)),
        }
    }

    pub(in crate::service) fn require_new_role(&self, role: &Arc<Role>) -> Result<()> {
        self.require(CREATE_ROLE, ActionTarget::role(&role.name))?;
        self.require_rank(role, || format!("the new role {}", quoted(&role.name)), true)
    }
}

fn require_modification(caller: &Caller, before: &Arc<Role>, after: &Arc<Role>, next: &Definition) -> Result<()> {
    let name = quoted(&before.name);
    caller.require_editing(before)?;
    if before.id == after.id {
        return Ok(());
    }
    caller.require_rank(before, || format!("{name} as it is now"), false)?;
    let is_rewritten = before.substance.grants != after.substance.grants;
    caller.require_rank(after, || format!("{name} as it would be"), is_rewritten)?;
    require_heirs(caller, before, caller.definition().heirs(before).chain(next.heirs(after)))
}

fn require_heirs<'a>(caller: &Caller, base: &Role, heirs: impl Iterator<Item = &'a Arc<Role>>) -> Result<()> {
    let name = quoted(&base.name);
    let may_modify_any = caller.filter(MODIFY_ROLE) == Filter::Always;
    for heir in heirs {
        let subject = || match caller.sees_role(heir) {
            true => format!("{}, which inherits from {name}", quoted(&heir.name)),
            false => format!("a role that inherits from {name}"),
        };
        if !may_modify_any && !caller.may(MODIFY_ROLE, ActionTarget::role(&heir.name)) {
            return Err(Error::Forbidden(format!("Your role does not allow {MODIFY_ROLE} for {}.", subject())));
        }
        caller.require_rank(heir, subject, false)?;
    }
    Ok(())
}
