//! Edits to an organization's groups, made on the same copy as those to its roles.

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexSet;
use jiff::SignedDuration;

use crate::auth::secrets;
use crate::model::built_in::{self, CREATE_GROUP, DELETE_GROUP, GROUP_NAME, MODIFY_GROUP};
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::group::{EligibleRole, Group};
use crate::model::limits::{GROUPS, ROLES_PER_GROUP};
use crate::model::role::Role;
use crate::model::words::{number, quoted};
use crate::model::{Error, Result, names};
use crate::policy::{Condition, Grant, Value, fold};
use crate::service::ActionTarget;
use crate::service::assignments::holdings::check_max_duration;
use crate::service::roles::draft::Draft;
use crate::service::stale::require_revision;

#[derive(Clone, Debug, Default)]
pub struct NewGroup {
    pub name: String,
    pub description: String,
    pub role_names: Vec<String>,
    pub eligible_roles: Vec<EligibleRole>,
}

/// What is `None` stays as it is.
#[derive(Clone, Debug, Default)]
pub struct GroupEdit {
    pub name: Option<String>,
    pub description: Option<String>,
    /// All but the eligible ones. One that is named here ceases to be eligible.
    pub role_names: Option<Vec<String>>,
    pub eligible_roles: Option<Vec<EligibleRole>>,
    /// The revision that the caller last saw.
    pub if_revision: Option<i64>,
}

impl Draft<'_> {
    pub fn create_group(&mut self, new: &NewGroup) -> Result<()> {
        self.caller.require_at_all(CREATE_GROUP)?;
        let mut faults = Faults::default();
        let name = faults.check("name", names::group_name(&new.name));
        let description = faults.check("description", names::description(&new.description));
        let (role_keys, eligible) = self.roles_for(None, Some(&new.role_names), Some(&new.eligible_roles), &mut faults);
        faults.finish()?;
        self.caller.require(CREATE_GROUP, ActionTarget::group(&name))?;
        if let Some(other) = self.after.find_group(&name) {
            return Err(Error::Conflict(format!("A group named {} already exists.", quoted(&other.name))));
        }
        if self.after.groups().len() >= GROUPS {
            return Err(Error::BadRequest(format!("An organization can have at most {} groups.", number(GROUPS))));
        }
        require_spelling_of_grants(&self.after, &name)?;
        self.put_group(Group { id: secrets::new_id()?, name, description, role_keys, eligible, revision: 1 });
        Ok(())
    }

    /// All but the name. Values that the group already has change nothing.
    pub fn modify_group(&mut self, name: &str, edit: &GroupEdit) -> Result<()> {
        let mut faults = Faults::default();
        let description = edit.description.as_deref().map(|text| faults.check("description", names::description(text)));
        let present = self.after.find_group(name).map(Arc::as_ref);
        let (role_keys, eligible) =
            self.roles_for(present, edit.role_names.as_deref(), edit.eligible_roles.as_deref(), &mut faults);
        faults.finish()?;
        let before = Group::clone(self.after.group_named(name)?);
        let is_reordered =
            |keys: &Vec<String>| IndexSet::<_>::from_iter(keys) == IndexSet::<_>::from_iter(&before.role_keys);
        let group = Group {
            description: description.unwrap_or_else(|| before.description.clone()),
            role_keys: if is_reordered(&role_keys) { before.role_keys.clone() } else { role_keys },
            eligible,
            ..before.clone()
        };
        if group != before {
            self.put_group(Group { revision: group.revision + 1, ..group });
        }
        Ok(())
    }

    /// One edit by itself: it needs the permission even if it changes nothing, and may name the revision it saw.
    pub fn modify_group_as_seen(&mut self, name: &str, edit: &GroupEdit) -> Result<()> {
        self.group_as_seen(name, edit.if_revision)?;
        self.modify_group(name, edit)
    }

    /// A stale edit is refused at once: a verdict on roles that the caller has not seen would only confuse.
    pub fn group_as_seen(&self, name: &str, seen: Option<i64>) -> Result<Arc<Group>> {
        self.caller.require_at_all(MODIFY_GROUP)?;
        let group = self.after.group_named(name)?;
        self.caller.require(MODIFY_GROUP, ActionTarget::group(&group.name))?;
        require_revision(&group.name, group.revision, seen).map(|()| group.clone())
    }

    pub fn delete_group(&mut self, name: &str) -> Result<()> {
        self.caller.require_at_all(DELETE_GROUP)?;
        let id = self.after.group_named(name)?.id.clone();
        self.after.remove_group(&id);
        self.touched_groups.insert(id);
        Ok(())
    }

    /// In every group that has `role`.
    pub fn replace_in_groups(&mut self, role: &Role, successor: &Role) {
        let groups: Vec<_> = self.after.groups().filter(|group| group.role_keys.contains(&role.key)).cloned().collect();
        for group in groups {
            let keys = group.role_keys.iter().map(|key| if *key == role.key { &successor.key } else { key });
            let role_keys = IndexSet::<_>::from_iter(keys).into_iter().cloned().collect();
            // It is eligible only if all that it takes the place of was.
            let terms = [role, successor].map(|each| group.terms_of(&each.key)).into_iter().flatten();
            let mut eligible = group.eligible.clone();
            eligible.retain(|key, _| *key != role.key && *key != successor.key);
            let most = terms.collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
            eligible.extend(most.map(|most| (successor.key.clone(), most)));
            self.put_group(Group { role_keys, eligible, revision: group.revision + 1, ..Group::clone(&group) });
        }
    }

    fn put_group(&mut self, group: Group) {
        self.touched_groups.insert(group.id.clone());
        self.after.put_group(group);
    }

    /// The key of the role with this name, or a fault under `field`.
    pub fn role_key(&self, name: &str, field: String, faults: &mut Faults) -> Option<String> {
        let role = self.after.find(name);
        if role.is_none() && !faults.is_full() {
            faults.add(field, self.caller.unknown_role(name));
        }
        role.map(|role| role.key.clone())
    }

    /// A group's roles, and which of them are eligible. A list that is not given is `present`'s, less what the other names.
    fn roles_for(
        &self,
        present: Option<&Group>,
        standing: Option<&[String]>,
        eligible: Option<&[EligibleRole]>,
        faults: &mut Faults,
    ) -> (Vec<String>, BTreeMap<String, SignedDuration>) {
        let named = standing.unwrap_or_default().iter().enumerate();
        let mut keys = IndexSet::<_>::from_iter(
            named.filter_map(|(at, name)| self.role_key(name, format!("role_names[{at}]"), faults)),
        );
        let mut terms = BTreeMap::new();
        for (at, EligibleRole { role_name, max_duration }) in eligible.unwrap_or_default().iter().enumerate() {
            let field = |name: &str| format!("eligible_roles[{at}].{name}");
            faults.check(&field("max_duration"), check_max_duration(max_duration.0));
            let Some(key) = self.role_key(role_name, field("role_name"), faults) else { continue };
            if keys.contains(&key) || terms.insert(key, max_duration.0).is_some() {
                faults.add(
                    field("role_name"),
                    format!("{} is named twice. A role is either always on, or eligible.", quoted(role_name)),
                );
            }
        }
        for (key, most) in
            present.iter().flat_map(|group| group.role_keys.iter().map(|key| (key, group.eligible.get(key))))
        {
            match most {
                _ if keys.contains(key) || terms.contains_key(key) => {}
                Some(&most) if eligible.is_none() => drop(terms.insert(key.clone(), most)),
                None if standing.is_none() => drop(keys.insert(key.clone())),
                _ => {}
            }
        }
        keys.extend(terms.keys().cloned());
        if keys.len() > ROLES_PER_GROUP {
            faults.add("role_names", format!("A group can have at most {ROLES_PER_GROUP} roles."));
        }
        (keys.into_iter().collect(), terms)
    }

    /// A group's name is unique whatever its letter case, but conditions compare it exactly. So a grant of a built-in
    /// permission spells it as the group does, or a Deny would miss.
    pub fn respelled(&self, grants: &[Grant]) -> Vec<Grant> {
        let mut grants = grants.to_vec();
        for grant in grants.iter_mut().filter(|grant| is_about_groups(&self.after, grant)) {
            for value in grant.conditions.0.get_mut(GROUP_NAME).map(Condition::values_mut).unwrap_or_default() {
                if let Some(group) = value.as_str().and_then(|name| self.after.find_group(name)) {
                    *value = group.name.as_str().into();
                }
            }
        }
        grants
    }
}

pub fn is_about_groups(definition: &Definition, grant: &Grant) -> bool {
    built_in::is_later(&grant.permission_name) && definition.is_built_in(&grant.permission_name)
}

/// The other half of [`Draft::respelled`], for a grant that is older than the group.
pub fn require_spelling_of_grants(definition: &Definition, name: &str) -> Result<()> {
    let grants = definition.roles().iter().flat_map(|role| &role.substance.grants);
    let conditions =
        grants.filter(|grant| is_about_groups(definition, grant)).flat_map(|each| each.conditions.0.get(GROUP_NAME));
    let mut spellings = conditions.flat_map(Condition::values).filter_map(Value::as_str);
    match spellings.find(|spelling| *spelling != name && fold(spelling) == fold(name)) {
        None => Ok(()),
        Some(spelling) => Err(Error::Conflict(format!(
            "A role has a grant for a group spelled {}. Use that spelling, or change the grant first.",
            quoted(spelling)
        ))),
    }
}
