//! Edits to an organization's roles, made on a copy and then judged as a whole. One edit and a whole
//! roles file take the same path.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::auth::secrets;
use crate::model::built_in::MODIFY_ROLE;
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::role::{FrontendView, Role, Substance};
use crate::model::words::quoted;
use crate::model::{Error, Result, names, validate};
use crate::policy::Grant;
use crate::service::Caller;
use crate::service::authority::edit::{
    GroupChange, GuardrailChange, PermissionChange, Redefinition, RoleChange, UserAttributeChange,
};

const GRANTS: &str = "permission_grants";

/// The role to inherit from.
#[derive(Clone, Debug)]
pub enum Base {
    Named(String),
    /// The id of its current version, or of one superseded within a day.
    Id(String),
}

#[derive(Clone, Debug, Default)]
pub struct NewRole {
    pub name: String,
    pub description: String,
    pub grants: Vec<Grant>,
    pub frontend_view: FrontendView,
    pub is_base_role: bool,
    pub base: Option<Base>,
}

/// What is `None` stays as it is.
#[derive(Clone, Debug, Default)]
pub struct RoleEdit {
    pub description: Option<String>,
    pub grants: Option<Vec<Grant>>,
    pub frontend_view: Option<FrontendView>,
    pub base: Option<Option<Base>>,
    /// The revision that the caller last saw.
    pub if_revision: Option<i64>,
}

pub struct Draft<'a> {
    pub caller: &'a Caller,
    pub after: Definition,
    pub permissions: Vec<PermissionChange>,
    pub user_attributes: Vec<UserAttributeChange>,
    /// Set if the caller edited an older version. They are told so only if the edit is otherwise in order.
    pub stale: Option<Error>,
    touched: IndexSet<String>,
    pub touched_groups: IndexSet<String>,
    pub guardrails: Vec<GuardrailChange>,
}

impl<'a> Draft<'a> {
    pub fn new(caller: &'a Caller) -> Self {
        let after = caller.definition().clone();
        Self {
            caller,
            after,
            permissions: Vec::new(),
            user_attributes: Vec::new(),
            stale: None,
            touched: IndexSet::new(),
            touched_groups: IndexSet::new(),
            guardrails: Vec::new(),
        }
    }

    pub fn create(&mut self, new: &NewRole) -> Result<()> {
        let mut faults = Faults::default();
        let name = faults.check("role_name", names::role_name(&new.name));
        let description = faults.check("description", names::role_description(&new.description));
        validate::grants(&new.grants, &self.after.catalog, GRANTS, &mut faults);
        faults.finish()?;
        let base = self.base(new.base.as_ref())?;
        let base_key = base.as_ref().map(|base| base.key.clone());
        let substance = Substance { grants: self.respelled(&new.grants), frontend_view: new.frontend_view, base_key };
        let mut role = Role::new(secrets::new_id()?, secrets::new_id()?, name, new.is_base_role, substance).on(base);
        role.description = description;

        let taken = self.after.find(&role.name).map(|_| format!("A role named {} already exists.", quoted(&role.name)));
        if let Some(obstacle) = inheritance_fault(&role).or(taken.map(Error::Conflict)) {
            // Someone who may not do this at all is told so first.
            self.caller.require_new_role(&Arc::new(role))?;
            return Err(obstacle);
        }
        self.put(role);
        Ok(())
    }

    /// Values that the role already has change nothing.
    pub fn modify(&mut self, name: &str, edit: &RoleEdit) -> Result<()> {
        let mut faults = Faults::default();
        let description =
            edit.description.as_deref().map(|text| faults.check("description", names::role_description(text)));
        validate::grants(edit.grants.as_deref().unwrap_or_default(), &self.after.catalog, GRANTS, &mut faults);
        faults.finish()?;
        let before = self.after.named(name)?.clone();
        let base = match &edit.base {
            Some(base) => self.base(base.as_ref())?,
            None => before.base().cloned(),
        };
        let mut role = Role::clone(&before).on(base.clone());
        role.description = description.unwrap_or_else(|| before.description.clone());
        role.substance = Substance {
            grants: edit
                .grants
                .as_deref()
                .map_or_else(|| before.substance.grants.clone(), |grants| self.respelled(grants)),
            frontend_view: edit.frontend_view.unwrap_or(role.substance.frontend_view),
            base_key: base.map(|base| base.key.clone()),
        };
        if role.substance != before.substance {
            role.id = secrets::new_id()?;
            role.version += 1;
        } else if role.description == before.description {
            return Ok(());
        }
        role.revision += 1;
        if let Some(obstacle) = inheritance_fault(&role) {
            self.caller.require_on_role(MODIFY_ROLE, &before)?;
            return Err(obstacle);
        }
        self.put(role);
        Ok(())
    }

    pub fn delete(&mut self, name: &str) -> Result<()> {
        let role = self.after.named(name)?.clone();
        self.touched.insert(role.key.clone());
        self.after.remove(&role);
        Ok(())
    }

    fn put(&mut self, role: Role) {
        self.touched.insert(role.key.clone());
        self.after.put(role);
    }

    /// The service has turned every id that it knows into a name.
    fn base(&self, base: Option<&Base>) -> Result<Option<Arc<Role>>> {
        match base {
            None => Ok(None),
            Some(Base::Named(name)) => self.after.named(name).cloned().map(Some),
            Some(Base::Id(id)) => Err(Error::NotFound(format!("There is no role with the id {}.", quoted(id)))),
        }
    }

    pub fn finish(self) -> Redefinition {
        let before = self.caller.definition();
        let change =
            |key: &String| RoleChange { before: before.get(key).cloned(), after: self.after.get(key).cloned() };
        let roles = self.touched.iter().map(change).filter(|change| change.before.is_some() || change.after.is_some());
        let group =
            |id: &String| GroupChange { before: before.group(id).cloned(), after: self.after.group(id).cloned() };
        let groups = self.touched_groups.iter().map(group).collect();
        Redefinition {
            roles: roles.collect(),
            groups,
            guardrails: self.guardrails,
            after: Arc::new(self.after),
            permissions: self.permissions,
            user_attributes: self.user_attributes,
        }
    }
}

fn inheritance_fault(role: &Role) -> Option<Error> {
    let base = role.base()?;
    let message = match (role.is_base_role, base.is_base_role) {
        (true, _) => "A base role cannot inherit from another role.".into(),
        (_, false) => format!("{} is not a base role, so it cannot be inherited from.", quoted(&base.name)),
        _ => return None,
    };
    Some(Error::BadRequest(message))
}
