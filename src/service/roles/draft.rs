//! Edits to an organization's roles, made on a copy and checked against the caller as a whole. One edit and a whole
//! roles file take the same path.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::auth::secrets;
use crate::model::built_in::{self, CREATE_ROLE, DELETE_ROLE, MODIFY_ROLE};
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::role::{FrontendView, Role, Substance};
use crate::model::words::quoted;
use crate::model::{Error, Result, names, validate};
use crate::policy::Grant;
use crate::service::authority::caller::Permit;
use crate::service::catalog::PermissionChange;
use crate::service::{ActionTarget, Caller};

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
    /// The last check passed on the way.
    pub permit: Option<Permit>,
    touched: IndexSet<String>,
}

/// A role that is created, changed or deleted.
pub struct RoleChange {
    pub before: Option<Arc<Role>>,
    pub after: Option<Arc<Role>>,
}

/// A draft that the caller may save.
pub struct Checked {
    pub after: Arc<Definition>,
    pub permissions: Vec<PermissionChange>,
    pub roles: Vec<RoleChange>,
    /// `None` when nothing changes.
    pub permit: Option<Permit>,
}

impl<'a> Draft<'a> {
    pub fn new(caller: &'a Caller) -> Self {
        let after = caller.definition().clone();
        Self { caller, after, permissions: Vec::new(), permit: None, touched: IndexSet::new() }
    }

    pub fn create(&mut self, new: &NewRole) -> Result<()> {
        let mut faults = Faults::default();
        let name = faults.check("role_name", names::role_name(&new.name));
        let description = faults.check("description", names::role_description(&new.description));
        validate::grants(&new.grants, &self.after.catalog, GRANTS, &mut faults);
        faults.finish()?;
        let base = self.base(new.base.as_ref())?;
        let base_key = base.as_ref().map(|base| base.key.clone());
        let substance = Substance { grants: new.grants.clone(), frontend_view: new.frontend_view, base_key };
        let mut role = Role::new(secrets::new_id()?, secrets::new_id()?, name, new.is_base_role, substance).on(base);
        role.description = description;

        let taken = self.after.find(&role.name).map(|_| format!("A role named {} already exists.", quoted(&role.name)));
        if let Some(obstacle) = inheritance_fault(&role).or(taken.map(Error::Conflict)) {
            // Someone who may not do this at all is told so first.
            self.check_created(&Arc::new(role))?;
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
        role.description = description.unwrap_or(role.description);
        role.substance = Substance {
            grants: edit.grants.clone().unwrap_or(role.substance.grants),
            frontend_view: edit.frontend_view.unwrap_or(role.substance.frontend_view),
            base_key: base.map(|base| base.key.clone()),
        };
        if role.substance != before.substance {
            (role.id, role.version) = (secrets::new_id()?, role.version + 1);
        } else if role.description == before.description {
            return Ok(());
        }
        role.revision += 1;
        if let Some(obstacle) = inheritance_fault(&role) {
            self.caller.permit_on_role(MODIFY_ROLE, &before)?;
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

    pub fn check(mut self) -> Result<Checked> {
        let before = self.caller.definition();
        let change =
            |key: &String| RoleChange { before: before.get(key).cloned(), after: self.after.get(key).cloned() };
        let roles: Vec<RoleChange> = self.touched.iter().map(change).collect();
        for change in &roles {
            self.permit = Some(match (&change.before, &change.after) {
                (None, Some(after)) => self.check_created(after)?,
                (Some(before), Some(after)) => self.check_modified(before, after)?,
                (Some(before), None) => self.caller.permit_on_role(DELETE_ROLE, before)?,
                (None, None) => continue,
            });
        }
        let mut deleted =
            roles.iter().filter(|change| change.after.is_none()).filter_map(|change| change.before.as_ref());
        if let Some(role) = deleted.find(|role| built_in::is_role(&role.name)) {
            return Err(Error::Conflict(format!("{} is a default role, which cannot be deleted.", quoted(&role.name))));
        }
        self.check_grants_fit_catalog()?;
        Ok(Checked { after: Arc::new(self.after), permissions: self.permissions, roles, permit: self.permit })
    }

    fn check_created(&self, role: &Arc<Role>) -> Result<Permit> {
        let permit = self.caller.permit(CREATE_ROLE, ActionTarget::role(&role.name))?;
        self.caller.require_rank(role, || format!("the new role {}", quoted(&role.name)), true).map(|()| permit)
    }

    fn check_modified(&self, before: &Arc<Role>, after: &Arc<Role>) -> Result<Permit> {
        let (caller, name) = (self.caller, quoted(&before.name));
        let permit = caller.permit(MODIFY_ROLE, ActionTarget::role(&before.name))?;
        if before.is_owner() {
            return Err(Error::Forbidden(format!("{name} is the owners' role, which cannot be changed.")));
        }
        if before.id == after.id {
            return Ok(permit);
        }
        caller.require_rank(before, || format!("{name} as it is now"), false)?;
        let is_rewritten = before.substance.grants != after.substance.grants;
        caller.require_rank(after, || format!("{name} as it would be"), is_rewritten)?;
        for heir in caller.definition().heirs(before).chain(self.after.heirs(after)) {
            let subject = || match caller.sees_role(heir) {
                true => format!("{}, which inherits from {name}", quoted(&heir.name)),
                false => format!("a role that inherits from {name}"),
            };
            if !caller.may(MODIFY_ROLE, ActionTarget::role(&heir.name)) {
                return Err(Error::Forbidden(format!("Your role does not allow {MODIFY_ROLE} for {}.", subject())));
            }
            caller.require_rank(heir, subject, false)?;
        }
        Ok(permit)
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
