//! Who may create, change and delete a group. A group's role is given to, or taken from, whoever is or becomes a member.

use std::sync::Arc;

use crate::model::built_in::{ASSIGN_ROLE, CREATE_GROUP, DELETE_GROUP, MODIFY_GROUP, USER_ID};
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::role::Role;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::{Filter, ROLE_NAME};
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::GroupChange;
use crate::service::authority::permission::ActionTarget;

pub fn require_change(caller: &Caller, change: &GroupChange, next: &Definition) -> Result<()> {
    let group = match (&change.before, &change.after) {
        (Some(before), None) => return caller.require_deleting_group(before),
        (None, Some(after)) => {
            caller.require(CREATE_GROUP, ActionTarget::group(&after.name))?;
            after
        }
        (Some(before), Some(after)) if before.name == after.name => before,
        _ => return Err(Error::internal("a group's name changed outside of a renaming")),
    };
    if change.before.is_some() || !group.role_keys.is_empty() {
        caller.require(MODIFY_GROUP, ActionTarget::group(&group.name))?;
    }
    change.taken(caller.definition()).chain(change.given(next)).try_for_each(|role| caller.require_role_of_group(role))
}

fn holds_for_anyone(filter: &Filter, role: &Role) -> bool {
    filter.given(ROLE_NAME, &role.folded_name.as_str().into()).holds_for_every(USER_ID)
}

impl Caller {
    /// What giving a group this role, or taking it, needs beside the permission on the group.
    pub fn require_role_of_group(&self, role: &Arc<Role>) -> Result<()> {
        if !holds_for_anyone(&self.filter(ASSIGN_ROLE), role) {
            return Err(Error::Forbidden(format!(
                "A group's role goes to every member, and your role does not allow {ASSIGN_ROLE} for {} and every user.",
                quoted(&role.name)
            )));
        }
        self.require_rank_over_role(role)
    }

    /// It needs what removing each member would.
    pub fn require_deleting_group(&self, group: &Group) -> Result<()> {
        self.require(DELETE_GROUP, ActionTarget::group(&group.name))?;
        let spared = Filter::all(self.spared_by_denies(ASSIGN_ROLE));
        self.definition().roles_of_group(group).try_for_each(|role| {
            let subject = || self.role_of_group_in_words(role, group);
            if !holds_for_anyone(&spared, role) {
                return Err(Error::Forbidden(format!("Your role denies {ASSIGN_ROLE} for {}.", subject())));
            }
            self.require_rank(role, subject, false)
        })
    }

    pub(super) fn role_of_group_in_words(&self, role: &Role, group: &Group) -> String {
        let name = if self.sees_role(role) { format!("{}, ", quoted(&role.name)) } else { String::new() };
        format!("{name}a role of the group {}", quoted(&group.name))
    }
}
