//! Creating organizations.

use jiff::Timestamp;

use super::Service;
use super::authority::{Authority, Caller, Edit};
use super::change::{AuditedTransaction, Author};
use super::users::invite::NewUser;
use crate::auth::{Credential, secrets};
use crate::model::audit::{Event, Target, channel, kind};
use crate::model::built_in::{self, SUPPORT_ROLE, USER_ROLE};
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::org::Org;
use crate::model::role::{Role, Substance};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result, names};

#[derive(Clone, Debug, Default)]
pub struct NewOrg {
    pub id: String,
    /// The id, if empty.
    pub name: String,
    pub is_operator: bool,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
    /// Without one, the owner gets a link.
    pub password: Option<String>,
}

pub struct Founded {
    pub owner: User,
    pub link: Option<String>,
}

fn set_up_setting(token: &str) -> String {
    format!("set_up:{}", secrets::hash(token))
}

fn set_up_is_over() -> Error {
    Error::NotFound("This set-up link is not valid, or Remit is already set up.".into())
}

impl Caller {
    /// Whether the caller is one of the operator's people, wherever they act now.
    pub fn may_list_orgs(&self) -> bool {
        self.held().all(|held| held.holder.in_operator)
    }
}

impl Service {
    /// For the command line.
    pub async fn create_org(&self, new: NewOrg) -> Result<Founded> {
        self.found(new, Author::command_line(), false).await
    }

    /// A link to the set-up page, while there is no organization.
    pub async fn set_up_link(&self) -> Result<Option<String>> {
        if self.has_orgs().await? {
            return Ok(None);
        }
        let token = secrets::new_secret()?;
        self.store.setting_or(&set_up_setting(&token), "").await?;
        Ok(Some(format!("{}/set-up?token={token}", self.public_url)))
    }

    pub async fn check_set_up_link(&self, token: &str) -> Result<()> {
        let is_known = self.store.reader().setting(&set_up_setting(token)).await?.is_some();
        if is_known && !self.has_orgs().await? { Ok(()) } else { Err(set_up_is_over()) }
    }

    /// Creates the first organization, and signs its owner in.
    pub async fn set_up(&self, token: &str, new: NewOrg) -> Result<Credential> {
        self.check_set_up_link(token).await?;
        let new = NewOrg { password: Some(new.password.unwrap_or_default()), ..new };
        let owner = self.found(new, Author::unknown("set-up page", channel::CONSOLE), true).await?.owner;
        self.start_login(&owner).await
    }

    pub async fn has_orgs(&self) -> Result<bool> {
        Ok(!self.store.reader().orgs(1).await?.is_empty())
    }

    /// The organization's id, when there is only one.
    pub async fn sole_org(&self) -> Result<Option<String>> {
        let mut orgs = self.store.reader().orgs(2).await?;
        Ok(orgs.pop().filter(|_| orgs.is_empty()).map(|org| org.id))
    }

    async fn found(&self, new: NewOrg, author: Author, must_be_first: bool) -> Result<Founded> {
        let mut faults = Faults::default();
        let id = faults.check("org_id", names::org_id(&new.id));
        let name = if new.name.trim().is_empty() { id.clone() } else { faults.check("name", names::line(&new.name)) };
        let owner =
            NewUser { email: new.email, first_name: new.first_name, last_name: new.last_name, ..Default::default() };
        let owner = owner.tidied(&mut faults);
        faults.finish()?;
        let password_hash = match &new.password {
            Some(password) => Some(self.passwords.hash_new("password", password, &owner.email).await?),
            None => None,
        };

        let mut transaction = self.store.begin().await?;
        transaction.lock_founding().await?;
        let first = transaction.orgs(1).await?.pop();
        match first {
            Some(_) if must_be_first => return Err(set_up_is_over()),
            _ if transaction.org(&id).await?.is_some() => {
                return Err(Error::Conflict(format!("The organization {} already exists.", quoted(&id))));
            }
            Some(operator) if operator.is_operator && new.is_operator => {
                return Err(Error::Conflict(format!("There is already an operator: {}.", quoted(&operator.id))));
            }
            _ => {}
        }
        let org = Org {
            id,
            name,
            is_operator: new.is_operator,
            subject_types: Vec::new(),
            has_extra_roles: false,
            requires_factor: false,
            requires_sso: false,
            has_resources: false,
            has_inbox: false,
            usage: Default::default(),
            history_since: Timestamp::UNIX_EPOCH,
            revision: 0,
            definition_revision: 1,
            reload_revision: 1,
        };
        let mut audited = AuditedTransaction::new(transaction, &org, author, self.now());
        let roles = default_roles(org.is_operator)?;
        let mut owner = owner.into_user(&org.id, roles.named(built_in::OWNER_ROLE)?, audited.now)?;
        audited.make(Authority::Installation, Edit::Founding { org: &org, roles: &roles, owner: &owner }).await?;
        let link = match &password_hash {
            Some(hash) => {
                audited.make(Authority::Installation, Edit::Password { user: &owner, hash }).await?;
                owner = owner.with_new_password();
                None
            }
            None => {
                let (link, address) = self.new_link(&owner, None, false)?;
                audited.make(Authority::Installation, Edit::PasswordLink(&owner, &link)).await?;
                Some(address)
            }
        };
        let summary = format!("Created {} with {} as its owner.", quoted(&org.name), owner.email);
        audited.record(Event::new(kind::CREATE_ORG, Target::org(&org.id), summary));
        audited.commit().await.map(|()| Founded { owner, link })
    }
}

fn default_roles(in_operator: bool) -> Result<Definition> {
    let mut definition = Definition::default();
    for default in built_in::roles(in_operator) {
        let base = definition.find(USER_ROLE).filter(|_| default.name == SUPPORT_ROLE);
        let base_key = base.map(|base| base.key.clone());
        let substance = Substance { grants: default.grants, frontend_view: default.frontend_view, base_key };
        let (name, is_base) = (default.name.into(), default.name == USER_ROLE);
        let mut role = Role::new(secrets::new_id()?, secrets::new_id()?, name, is_base, substance);
        role.description = default.description.into();
        definition.put(role);
    }
    Ok(definition)
}
