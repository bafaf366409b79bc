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

fn exists_already(id: &str) -> Error {
    Error::Conflict(format!("The organization {} already exists.", quoted(id)))
}

impl NewOrg {
    /// The organization and its owner, neither of which is stored yet.
    fn tidied(self) -> Result<(Org, NewUser)> {
        let mut faults = Faults::default();
        let id = faults.check("org_id", names::org_id(&self.id));
        let name = if self.name.trim().is_empty() { id.clone() } else { faults.check("name", names::line(&self.name)) };
        let owner =
            NewUser { email: self.email, first_name: self.first_name, last_name: self.last_name, ..Default::default() };
        let owner = owner.tidied(&mut faults);
        faults.finish()?;
        let org = Org {
            id,
            name,
            is_operator: self.is_operator,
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
        Ok((org, owner))
    }
}

fn created(org: &Org, owner_email: &str) -> Event {
    let summary = format!("Created {} with {owner_email} as its owner.", quoted(&org.name));
    Event::new(kind::CREATE_ORG, Target::org(&org.id), summary)
}

impl Service {
    /// For the command line.
    pub async fn create_org(&self, new: NewOrg) -> Result<Founded> {
        self.found(new, Author::command_line(), false).await
    }

    /// For the operator's owners. The new owner always gets a link, and both organizations' audit logs an entry.
    pub async fn create_org_as(&self, caller: &Caller, new: NewOrg) -> Result<Founded> {
        // The operator's lock keeps two of these apart.
        let mut change = self.begin(caller, kind::CREATE_ORG, Target::org(&caller.org().id)).await?;
        let prepared: Result<(Org, NewUser)> = async {
            change.caller.require_founding()?;
            let (org, owner) = NewOrg { is_operator: false, ..new }.tidied()?;
            if change.db().org(&org.id).await?.is_some() {
                return Err(exists_already(&org.id));
            }
            change.record(created(&org, &owner.email));
            change.audited.flush().await.map(|()| (org, owner))
        }
        .await;
        let (org, owner) = match prepared {
            Ok(prepared) => prepared,
            Err(error) => return change.finish(Err(error)).await,
        };
        let (founder, at_home) = (change.caller, change.audited);
        let audited = AuditedTransaction::new(at_home.transaction, &org, at_home.author, at_home.now);
        self.write_org(audited, Some(&founder), owner, None).await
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

    async fn found(&self, mut new: NewOrg, author: Author, must_be_first: bool) -> Result<Founded> {
        let password = new.password.take();
        let (org, owner) = new.tidied()?;
        let password_hash = match &password {
            Some(password) => Some(self.passwords.hash_new("password", password, &owner.email).await?),
            None => None,
        };

        let mut transaction = self.store.begin().await?;
        transaction.lock_founding().await?;
        let first = transaction.orgs(1).await?.pop();
        match first {
            Some(_) if must_be_first => return Err(set_up_is_over()),
            _ if transaction.org(&org.id).await?.is_some() => return Err(exists_already(&org.id)),
            Some(operator) if operator.is_operator && org.is_operator => {
                return Err(Error::Conflict(format!("There is already an operator: {}.", quoted(&operator.id))));
            }
            _ => {}
        }
        self.write_org(AuditedTransaction::new(transaction, &org, author, self.now()), None, owner, password_hash).await
    }

    /// `audited` is for the new organization. Without a `founder`, the installation makes it.
    async fn write_org(
        &self,
        mut audited: AuditedTransaction,
        founder: Option<&Caller>,
        owner: NewUser,
        password_hash: Option<String>,
    ) -> Result<Founded> {
        let (org, authority) = (audited.org.clone(), founder.map_or(Authority::Installation, Authority::Founder));
        let roles = default_roles(org.is_operator)?;
        let mut owner = owner.into_user(&org.id, roles.named(built_in::OWNER_ROLE)?, audited.now)?;
        audited.make(authority, Edit::Founding { org: &org, roles: &roles, owner: &owner }).await?;
        let link = match &password_hash {
            Some(hash) => {
                audited.make(authority, Edit::Password { user: &owner, hash }).await?;
                owner = owner.with_new_password();
                None
            }
            None => {
                let (link, address) = self.new_link(&owner, founder, false)?;
                audited.make(authority, Edit::PasswordLink(&owner, &link)).await?;
                Some(address)
            }
        };
        audited.record(created(&org, &owner.email));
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
