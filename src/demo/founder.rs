//! The owner, as whom the demo is made.

use super::people::OWNER;
use crate::auth::Credential;
use crate::model::user::{UserQuery, UserRef, UserState};
use crate::model::{Error, Result, Window};
use crate::service::{Caller, NewOrg, NewUser, RequestedOrg, Service};

pub const ORG: &str = "acme";

/// Lets a start that was interrupted be taken up by the next.
pub fn unless_present<T>(result: Result<T>) -> Result<()> {
    match result {
        Ok(_) | Err(Error::Conflict(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

pub struct Founder<'a> {
    pub service: &'a Service,
    user_id: String,
}

impl<'a> Founder<'a> {
    pub async fn found(service: &'a Service) -> Result<Self> {
        let NewUser { email, first_name, last_name, .. } = (&OWNER).into();
        let org = NewOrg { id: ORG.into(), name: "Acme".into(), email, first_name, last_name, ..NewOrg::default() };
        unless_present(service.create_org(org).await)?;
        Ok(Self { service, user_id: service.demo_user_id(ORG, OWNER.email).await? })
    }

    pub async fn caller(&self) -> Result<Caller> {
        self.caller_for(&self.user_id).await
    }

    pub async fn caller_for(&self, user_id: &str) -> Result<Caller> {
        let credential = Credential::OnBehalfOf { user: UserRef::new(ORG, user_id), key_id: None };
        self.service.authenticate(credential, RequestedOrg::Own).await
    }

    /// The ids of the active users whose primary role it is.
    pub async fn holders(&self, role: &str, window: Window) -> Result<Vec<String>> {
        let caller = self.caller().await?;
        let (role_key, state) = (Some(caller.role(role)?.key.clone()), Some(UserState::Active));
        let found = self.service.users(&caller, &UserQuery { role_key, state, ..UserQuery::default() }, window).await?;
        Ok(found.items.into_iter().map(|user| user.id).collect())
    }
}
