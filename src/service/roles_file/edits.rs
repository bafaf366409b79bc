//! From a roles file to the edits that make an organization match it. A fault names its field in the file.

use foldhash::{HashMap, HashSet};

use super::document::{Document, WrittenGroup, WrittenRole};
use crate::model::built_in::{self, GET_GROUP, GET_ROLE};
use crate::model::catalog::Permission;
use crate::model::error::Faults;
use crate::model::user_attribute::UserAttribute;
use crate::model::words::quoted;
use crate::model::{Error, FieldError, Result};
use crate::policy::fold;
use crate::service::catalog::{Blamed, tidied};
use crate::service::guardrails::draft::WrittenGuardrail;
use crate::service::roles::draft::Draft;
use crate::service::{ActionTarget, Base, GroupEdit, NewGroup, NewRole, RoleEdit};

/// Notes what is wrong with the entry at `path`. A refusal of the caller is no fault of the file, and ends the reading.
pub(super) fn note<T>(faults: &mut Faults, path: &str, result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(value) => return Ok(Some(value)),
        Err(Error::Invalid(found)) => {
            for fault in found {
                faults.push(FieldError { field: format!("{path}.{}", fault.field), ..fault });
            }
        }
        Err(Error::NotFound(message) | Error::BadRequest(message) | Error::Conflict(message)) => {
            faults.add(path, message);
        }
        Err(refusal) => return Err(refusal),
    }
    Ok(None)
}

fn refuse_repeats(list: &str, names: impl Iterator<Item = String>) -> Result<()> {
    let (mut faults, mut firsts) = (Faults::default(), HashMap::default());
    for (index, name) in names.enumerate() {
        let first = *firsts.entry(name).or_insert(index);
        if first != index {
            faults.add(format!("{list}[{index}].name"), format!("{list}[{first}] already has this name."));
        }
    }
    faults.finish()
}

impl Draft<'_> {
    pub(super) fn follow(&mut self, document: &Document, prune: bool) -> Result<()> {
        refuse_repeats("permissions", document.permissions.iter().map(|permission| permission.name.clone()))?;
        refuse_repeats("roles", document.roles.iter().map(|role| fold(&role.name)))?;
        let groups = document.groups.as_deref().unwrap_or_default();
        refuse_repeats("groups", groups.iter().map(|group| fold(&group.name)))?;
        if let Some(written) = &document.user_attributes {
            self.follow_user_attributes(written, prune)?;
        }
        self.follow_permissions(&document.permissions, prune)?;

        let mut bases_first: Vec<(usize, &WrittenRole)> = document.roles.iter().enumerate().collect();
        bases_first.sort_by_key(|(_, role)| !role.is_base_role);
        // The heirs of a faulty base would only repeat its fault.
        for group in bases_first.chunk_by(|(_, a), (_, b)| a.is_base_role == b.is_base_role) {
            let mut faults = Faults::default();
            for (index, role) in group {
                note(&mut faults, &format!("roles[{index}]"), self.follow_role(role).map_err(in_the_files_terms))?;
                if faults.is_full() {
                    break;
                }
            }
            faults.finish()?;
        }
        if document.groups.is_some() {
            self.follow_groups(groups, prune)?;
        }
        if let Some(written) = &document.guardrails {
            self.follow_guardrails(written, prune)?;
        }
        if prune {
            let listed: HashSet<String> = document.roles.iter().map(|role| fold(&role.name)).collect();
            let absent = self.caller.roles().filter(|role| !listed.contains(&role.folded_name));
            absent.filter(|role| !built_in::is_role(&role.name)).try_for_each(|role| self.delete(&role.name))?;
        }
        Ok(())
    }

    fn follow_guardrails(&mut self, written: &[WrittenGuardrail], prune: bool) -> Result<()> {
        refuse_repeats("guardrails", written.iter().map(|guardrail| fold(&guardrail.name)))?;
        for stored in self.caller.guardrails()? {
            if prune && written.iter().all(|each| fold(each.name.trim()) != fold(&stored.name)) {
                self.delete_guardrail(&stored.name)?;
            }
        }
        let mut faults = Faults::default();
        for (index, guardrail) in written.iter().enumerate() {
            let stored = self.after.guardrail_named(guardrail.name.trim()).ok().cloned();
            note(&mut faults, &format!("guardrails[{index}]"), self.put_guardrail(stored, guardrail))?;
            if faults.is_full() {
                break;
            }
        }
        faults.finish()
    }

    fn follow_groups(&mut self, written: &[WrittenGroup], prune: bool) -> Result<()> {
        let mut faults = Faults::default();
        for (index, group) in written.iter().enumerate() {
            note(&mut faults, &format!("groups[{index}]"), self.follow_group(group))?;
            if faults.is_full() {
                break;
            }
        }
        faults.finish()?;
        let listed: HashSet<String> = written.iter().map(|group| fold(&group.name)).collect();
        let mut absent = self.caller.groups().filter(|group| prune && !listed.contains(&group.folded_name()));
        absent.try_for_each(|group| self.delete_group(&group.name))
    }

    fn follow_group(&mut self, written: &WrittenGroup) -> Result<()> {
        let WrittenGroup { name, description, role_names, eligible_roles, .. } = written.clone();
        let Some(stored) = self.caller.definition().find_group(&name) else {
            return self.create_group(&NewGroup { name, description, role_names, eligible_roles });
        };
        self.caller.require(GET_GROUP, ActionTarget::group(&stored.name))?;
        let (description, role_names, eligible_roles) = (Some(description), Some(role_names), Some(eligible_roles));
        let edit = GroupEdit { description, role_names, eligible_roles, ..GroupEdit::default() };
        self.modify_group(&name, &edit)
    }

    fn follow_user_attributes(&mut self, written: &[UserAttribute], prune: bool) -> Result<()> {
        refuse_repeats("user_attributes", written.iter().map(|each| each.name.clone()))?;
        for stored in self.caller.definition().catalog.user_attributes() {
            if prune && written.iter().all(|each| each.name != stored.name) {
                self.delete_user_attribute(&stored.name)?;
            }
        }
        let mut faults = Faults::default();
        for (index, attribute) in written.iter().enumerate() {
            let put = attribute.tidied().and_then(|attribute| self.put_user_attribute(attribute));
            note(&mut faults, &format!("user_attributes[{index}]"), put)?;
            if faults.is_full() {
                break;
            }
        }
        faults.finish()
    }

    fn follow_permissions(&mut self, written: &[Permission], prune: bool) -> Result<()> {
        let (mut faults, mut put) = (Faults::default(), Vec::new());
        for (index, permission) in written.iter().enumerate() {
            put.extend(note(&mut faults, &format!("permissions[{index}]"), tidied(permission))?);
        }
        faults.finish()?;
        let listed: HashSet<&str> = written.iter().map(|permission| permission.name.as_str()).collect();
        let stored = self.caller.definition().catalog.names().iter().map(String::as_str);
        let absent: Vec<&str> =
            stored.filter(|name| prune && !listed.contains(name) && !self.caller.is_built_in(name)).collect();
        let Err(Blamed { permission, error }) = self.edit_catalog(put, &absent) else { return Ok(()) };
        let index = written.iter().position(|each| Some(&each.name) == permission.as_ref());
        let mut faults = Faults::default();
        note::<()>(&mut faults, &index.map_or("permissions".into(), |at| format!("permissions[{at}]")), Err(error))?;
        faults.finish()
    }

    fn follow_role(&mut self, written: &WrittenRole) -> Result<()> {
        let WrittenRole {
            name,
            description,
            frontend_view,
            is_base_role,
            inherited_from,
            permission_grants: grants,
            ..
        } = written.clone();
        let base = inherited_from.map(Base::Named);
        let Some(stored) = self.caller.definition().find(&name) else {
            return self.create(&NewRole { name, description, grants, frontend_view, is_base_role, base });
        };
        // Otherwise "no change" would confirm a guess at its grants.
        self.caller.require(GET_ROLE, ActionTarget::role(&stored.name))?;
        if stored.is_base_role != is_base_role {
            let is = if stored.is_base_role { "is" } else { "is not" };
            let message = format!("{} {is} a base role, and that is fixed at creation.", quoted(&stored.name));
            return Err(Error::invalid("is_base_role", message));
        }
        let (description, grants, frontend_view) = (Some(description), Some(grants), Some(frontend_view));
        self.modify(&name, &RoleEdit { description, grants, frontend_view, base: Some(base), if_revision: None })
    }
}

fn in_the_files_terms(error: Error) -> Error {
    match error {
        Error::NotFound(message) | Error::BadRequest(message) => Error::invalid("inherited_from", message),
        Error::Invalid(mut faults) => {
            faults.iter_mut().filter(|fault| fault.field == "role_name").for_each(|fault| fault.field = "name".into());
            Error::Invalid(faults)
        }
        other => other,
    }
}
