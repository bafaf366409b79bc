//! Connecting an application: all that it needs to ask about access, made at once.

pub mod sample;

use super::change::Change;
use super::service_accounts::{USUAL_LIFE, add_account, add_key};
use super::{Caller, NewRole, Service};
use crate::model::audit::{Target, kind};
use crate::model::built_in::{CHECK_ACCESS, allow_at_home};
use crate::model::key::ServiceKey;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::{Error, Result, names};
use crate::policy::Grant;

const ROLE: &str = "Application";

pub struct Connection {
    pub account: User,
    pub key: ServiceKey,
    /// The key's text, which is never shown again.
    pub secret: String,
}

impl Service {
    /// Makes a service account that may only check access, its key, and its role if that is missing: all or none.
    pub async fn connect_application(&self, caller: &Caller, name: &str) -> Result<Connection> {
        let name = names::line(name).map_err(|cause| Error::invalid("name", cause))?;
        let mut change = self.begin(caller, kind::CREATE_SERVICE_ACCOUNT, Target::user_id(&name)).await?;
        let result = async {
            let role_name = self.role_for_checks(&mut change).await?;
            let account = add_account(&mut change, name, "Checks access.".into(), &role_name).await?;
            let (key, secret) = add_key(&mut change, &account, "First key".into(), USUAL_LIFE).await?;
            Ok(Connection { account, key, secret })
        }
        .await;
        change.finish(result).await
    }

    /// Its name. A role that has the name and other grants is passed over, for "Application 2" and so on.
    async fn role_for_checks(&self, change: &mut Change) -> Result<String> {
        let caller = change.caller.clone();
        let grant = allow_at_home(CHECK_ACCESS, caller.org().is_operator);
        let (mut name, mut number) = (ROLE.to_owned(), 1);
        while let Some(role) = caller.definition().find(&name) {
            if has_only(role, &grant) {
                return Ok(role.name.clone());
            }
            number += 1;
            name = format!("{ROLE} {number}");
        }
        let description = "Lets an application ask what a user may do.".into();
        let new = NewRole { name, description, grants: vec![grant], ..NewRole::default() };
        let checked = self.checked_in(change.db(), &caller, |draft| draft.create(&new)).await?;
        let after = checked.after.clone();
        checked.save(change).await?;
        change.caller = caller.redefined(after);
        Ok(new.name)
    }
}

fn has_only(role: &Role, grant: &Grant) -> bool {
    let without_note = |own: &Grant| Grant { description: None, ..own.clone() };
    role.base().is_none() && matches!(role.substance.grants.as_slice(), [only] if without_note(only) == *grant)
}
