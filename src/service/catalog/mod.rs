//! Editing the catalog of permissions.

mod user_attributes;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::authority::edit::{PermissionChange, Redefinition};
use super::roles::draft::Draft;
use super::{ActionTarget, Caller, Service};
use crate::model::audit::{Target, kind};
use crate::model::built_in::{
    self, GET_USAGE, MODIFY_CATALOG, MODIFY_GUARDRAILS, MODIFY_RESOURCES, MODIFY_REVIEWS, SET_ATTRIBUTES,
};
use crate::model::catalog::{Attribute, AttributeType, Catalog, Permission};
use crate::model::error::Faults;
use crate::model::limits::{ATTRIBUTES_PER_PERMISSION, PERMISSIONS_PER_CATALOG, VALUE_CHARS, VALUES_PER_LIST};
use crate::model::words::{number, quoted, some_of};
use crate::model::{Error, Result, names, validate};
use crate::policy::{Grant, Halves, OF_USER, ORG_ID, prefixes};

/// What is `None` stays as it is.
#[derive(Clone, Debug, Default)]
pub struct PermissionEdit {
    pub description: Option<String>,
    pub attributes: Option<IndexMap<String, Attribute>>,
    /// The [`Permission::revision`] that the caller last saw.
    pub if_revision: Option<i64>,
}

/// A refusal of a catalog edit, with the permission that caused it if one did.
pub(super) struct Blamed {
    pub permission: Option<String>,
    pub error: Error,
}

impl Blamed {
    fn on(permission: &str, error: Error) -> Self {
        Self { permission: Some(permission.into()), error }
    }
}

impl From<Error> for Blamed {
    fn from(error: Error) -> Self {
        Self { permission: None, error }
    }
}

impl From<Blamed> for Error {
    fn from(blamed: Blamed) -> Self {
        blamed.error
    }
}

impl Service {
    pub async fn create_permission(&self, caller: &Caller, permission: &Permission) -> Result<()> {
        self.create_permissions(caller, std::slice::from_ref(permission)).await
    }

    /// All of them, or none.
    pub async fn create_permissions(&self, caller: &Caller, permissions: &[Permission]) -> Result<()> {
        let first = permissions.first().ok_or_else(|| Error::invalid("name", "Name a permission."))?;
        let plan = |draft: &mut Draft| {
            let (new, mut seen) = (permissions.iter().map(tidied).collect::<Result<Vec<_>>>()?, HashSet::default());
            for Permission { name, .. } in &new {
                if draft.after.catalog.get(name).is_some() || !seen.insert(name.clone()) {
                    draft.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
                    return Err(Error::Conflict(format!("The permission {name} already exists.")));
                }
            }
            Ok(draft.edit_catalog(new, &[])?)
        };
        self.redefine(caller, kind::CREATE_PERMISSION, Target::permission(&first.name), plan).await.map(drop)
    }

    pub async fn modify_permission(&self, caller: &Caller, name: &str, edit: &PermissionEdit) -> Result<()> {
        let plan = |draft: &mut Draft| {
            let before = existing(&draft.after.catalog, name)?;
            let description = edit.description.as_ref().unwrap_or(&before.description).clone();
            let attributes = edit.attributes.as_ref().unwrap_or(&before.attributes).clone();
            if edit.if_revision.is_some_and(|seen| seen != before.revision()) {
                draft.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
                return Err(Error::Stale(format!("Someone else changed {name} in the meantime. Nothing was changed.")));
            }
            let permission = tidied(&Permission { name: name.into(), description, attributes })?;
            if built_in::is_later(name) && draft.caller.is_built_in(name) && permission != *before {
                return draft.caller.require(MODIFY_CATALOG, ActionTarget::ORG).and(Err(is_built_in(name)));
            }
            draft.edit_catalog(vec![permission], &[])?;
            draft.caller.require(MODIFY_CATALOG, ActionTarget::ORG)
        };
        self.redefine(caller, kind::MODIFY_PERMISSION, Target::permission(name), plan).await.map(drop)
    }

    pub async fn delete_permission(&self, caller: &Caller, name: &str) -> Result<()> {
        let plan = |draft: &mut Draft| Ok(draft.edit_catalog(Vec::new(), &[name])?);
        self.redefine(caller, kind::DELETE_PERMISSION, Target::permission(name), plan).await.map(drop)
    }
}

fn is_built_in(name: &str) -> Error {
    Error::BadRequest(format!("{name} is built in, so it cannot be changed or deleted."))
}

fn existing<'a>(catalog: &'a Catalog, name: &str) -> Result<&'a Permission> {
    catalog.get(name).ok_or_else(|| Error::NotFound(format!("There is no permission named {}.", quoted(name))))
}

/// The permission as it is stored, or its faults.
pub(super) fn tidied(permission: &Permission) -> Result<Permission> {
    let mut faults = Faults::default();
    let name = faults.check("name", names::permission_name(&permission.name));
    let description = faults.check("description", names::description(&permission.description));
    if permission.attributes.len() > ATTRIBUTES_PER_PERMISSION {
        faults.add("attributes", format!("A permission can have at most {ATTRIBUTES_PER_PERMISSION} attributes."));
    }
    for (name, attribute) in &permission.attributes {
        faults.check(&format!("attributes.{name}"), check_attribute(name, attribute));
    }
    faults.finish()?;
    let mut attributes = permission.attributes.clone();
    attributes.shift_remove(ORG_ID);
    Ok(Permission { name, description, attributes })
}

fn check_attribute(name: &str, attribute: &Attribute) -> names::Checked<()> {
    names::attribute_name(name)?;
    if name == ORG_ID && attribute.kind != AttributeType::String {
        return Err(format!("Every permission has {ORG_ID}, and it is a string."));
    }
    if attribute.suggestions.len() > VALUES_PER_LIST {
        return Err(format!("An attribute can have at most {} suggestions.", number(VALUES_PER_LIST)));
    }
    attribute.suggestions.iter().try_for_each(|value| {
        names::at_most(value.as_str().unwrap_or_default(), VALUE_CHARS)?;
        validate::value(name, attribute.kind, value)
    })
}

impl Draft<'_> {
    /// Adds or replaces `put`, each already [`tidied`], and removes `remove`. Comes before any edit of a role.
    pub fn edit_catalog(&mut self, put: Vec<Permission>, remove: &[&str]) -> Result<(), Blamed> {
        let before = self.after.catalog.clone();
        let mut changes: Vec<PermissionChange> = Vec::new();
        for name in remove {
            changes.push(PermissionChange { before: Some(existing(&before, name)?.clone()), after: None });
        }
        for permission in put.into_iter().filter(|permission| before.get(&permission.name) != Some(permission)) {
            changes.push(PermissionChange { before: before.get(&permission.name).cloned(), after: Some(permission) });
        }
        if changes.is_empty() {
            return Ok(());
        }
        let replaced: HashSet<&str> = changes.iter().flat_map(|change| &change.before).map(|old| &*old.name).collect();
        // Those that stay come first, so that a clash is blamed on a newcomer.
        let kept = before.permissions().iter().filter(|permission| !replaced.contains(permission.name.as_str()));
        let all: Vec<Permission> = kept.chain(changes.iter().flat_map(|change| &change.after)).cloned().collect();
        // What the organization has may be older than a built-in permission, and must not be held against that.
        let is_later_built_in =
            |each: &Permission| built_in::is_later(&each.name) && self.caller.is_built_in(&each.name);
        let is_untouched = |each: &Permission| !replaced.contains(each.name.as_str());
        let mut compared: Vec<Permission> =
            all.iter().filter(|each| !(is_later_built_in(each) && is_untouched(each))).cloned().collect();
        for built_in in compared.iter_mut().filter(|each| built_in::is_first(&each.name)) {
            built_in.attributes.retain(|name, _| !name.starts_with(OF_USER));
        }
        check_size_and_attributes(&compared)?;
        // Someone who may not do this at all is told so before what else is wrong with it.
        self.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
        for change in &mut changes {
            let Some(name) = change.before.as_ref().map(|old| old.name.clone()) else { continue };
            if !self.caller.is_built_in(&name) {
                continue;
            }
            if change.after.is_none() || built_in::is_first(&name) {
                return Err(Blamed::on(&name, is_built_in(&name)));
            }
            self.take_name(&name).map_err(|error| Blamed::on(&name, error))?;
            change.before = None;
        }
        check_letter_case(&compared)?;
        self.after.catalog = Arc::new((all, before.user_attributes().to_vec()).into());
        self.permissions = changes;
        Ok(())
    }

    /// A roles file may be older than a built-in permission, and have its own of that name.
    fn take_name(&mut self, name: &str) -> Result<()> {
        let mut grants = self.after.roles().iter().flat_map(|role| &role.substance.grants);
        let has_uses = match name {
            SET_ATTRIBUTES => !self.after.catalog.user_attributes().is_empty(),
            MODIFY_RESOURCES => self.caller.org().has_resources,
            MODIFY_GUARDRAILS => !self.after.guardrails().is_empty(),
            MODIFY_REVIEWS => self.caller.org().has_inbox,
            GET_USAGE => self.caller.org().usage.since.is_some(),
            _ => self.after.groups().len() > 0,
        };
        let is_in_use = has_uses && !self.caller.is_owner();
        if is_in_use || grants.any(|grant| grant.permission_name == name) {
            return Err(Error::Conflict(format!(
                "{name} is built in and in use here. Give this permission another name."
            )));
        }
        self.after.taken_names.push(name.into());
        Ok(())
    }
}

pub(super) fn check_grants_fit_catalog(caller: &Caller, edit: &Redefinition) -> Result<()> {
    if !edit.changes_catalog() {
        return Ok(());
    }
    for guardrail in edit.after.guardrails() {
        if let Some(cause) = misfit(&guardrail.never.concat(), &edit.after.catalog) {
            let name = quoted(&guardrail.name);
            return Err(Error::Conflict(format!("This would break the guardrail {name}. Change that first. {cause}")));
        }
    }
    let roles = edit.after.roles().iter();
    let broken: Vec<_> =
        roles.filter_map(|role| Some((role, misfit(&role.substance.grants, &edit.after.catalog)?))).collect();
    if broken.is_empty() {
        return Ok(());
    }
    let seen: Vec<_> = broken.iter().filter(|(role, _)| caller.sees_role(role)).collect();
    let mut names: Vec<String> = seen.iter().map(|(role, _)| quoted(&role.name)).collect();
    names.extend((seen.len() < broken.len()).then(|| "a role that you may not see".into()));
    let cause = seen.first().map_or("", |(_, cause)| cause);
    let message = format!("This would break grants of {}. Change those first. {cause}", some_of(&names));
    Err(Error::Conflict(message.trim_end().into()))
}

/// Why `grants` could not be saved under `catalog`.
pub(super) fn misfit(grants: &[Grant], catalog: &Catalog) -> Option<String> {
    let (_, fault) = grants.iter().flat_map(|grant| validate::grant_faults(grant, catalog)).next()?;
    Some(format!("With this change, {}", fault.cause))
}

fn check_size_and_attributes(permissions: &[Permission]) -> Result<(), Blamed> {
    if let Some(extra) = permissions
        .get(PERMISSIONS_PER_CATALOG + built_in::permissions(&[]).filter(|each| built_in::is_first(&each.name)).count())
    {
        let message = format!("A catalog can have at most {} permissions of its own.", number(PERMISSIONS_PER_CATALOG));
        return Err(Blamed::on(&extra.name, Error::invalid("name", message)));
    }
    let mut first_uses = HashMap::default();
    first_uses.insert(ORG_ID.to_owned(), (ORG_ID, AttributeType::String, "every permission"));
    for permission in permissions {
        for (name, attribute) in &permission.attributes {
            let this_use = (name.as_str(), attribute.kind, permission.name.as_str());
            let (spelling, kind, owner) = *first_uses.entry(name.to_ascii_lowercase()).or_insert(this_use);
            let message = match (spelling == name, kind == attribute.kind) {
                (true, true) => continue,
                (false, _) => format!("{name} differs only in letter case from {spelling}, which {owner} has."),
                (_, false) => {
                    format!("{name} takes {} in {owner}; an attribute has one type throughout.", kind.in_words())
                }
            };
            return Err(Blamed::on(&permission.name, Error::invalid(format!("attributes.{name}"), message)));
        }
    }
    Ok(())
}

/// Names in the built-in categories are held against each other only, so that `user:read` is the application's.
fn check_letter_case(permissions: &[Permission]) -> Result<(), Blamed> {
    let mut spellings = HashMap::default();
    for permission in permissions {
        let (whole, is_remit_s) = (permission.name.as_str(), built_in::is_in_category(&permission.name));
        let categories = prefixes(whole).filter(|prefix| prefix.ends_with(':')).chain([Halves::of(whole).prefix]);
        for name in [whole].into_iter().chain(categories) {
            let first = *spellings.entry((is_remit_s, name.to_ascii_lowercase())).or_insert(name);
            if first != name {
                let [name, first] = [name, first].map(|each| each.strip_suffix(':').unwrap_or(each));
                let message = format!("{name} differs only in letter case from {first}.");
                return Err(Blamed::on(whole, Error::Conflict(message)));
            }
        }
    }
    Ok(())
}
