//! A sample company, made through the service like any other.

mod company;
mod founder;
mod governance;
mod people;
mod usage;

use jiff::SignedDuration;
use serde_json::json;

use self::company::{Circle, Company, allow_in};
use self::founder::{Founder, ORG, unless_present};
use self::people::{LOGINS, Login};
use crate::model::clock::days;
use crate::model::user::UserQuery;
use crate::model::{Result, Window, built_in};
use crate::scim::{ENTERPRISE, Update};
use crate::service::{
    HoldingAction, HoldingOf, HoldingRequest, NewGroup, NewKey, NewServiceAccount, NewServiceKey, NewTemporaryGrant,
    NewUser, Service, UserEdit,
};

const USERS_PER_WRITE: usize = 5_000;

#[derive(Clone, Copy)]
pub struct Size {
    pub users: usize,
    pub roles: usize,
}

/// Makes the company unless it is there, and gives the logins that `password` now opens.
pub async fn prepare(service: &Service, size: Size, password: &str) -> Result<Vec<Login>> {
    if !service.demo_is_complete().await? {
        tracing::info!(users = size.users, "making the demo");
        let founder = Founder::found(service).await?;
        founder.populate(size).await?;
        founder.add_history().await?;
        founder.add_groups().await?;
        founder.add_service_account().await?;
        founder.add_directory().await?;
        founder.add_guardrail().await?;
        founder.add_access_on_request().await?;
        founder.add_usage().await?;
        founder.add_review().await?;
        service.complete_demo().await?;
    }
    let mut open = Vec::new();
    for login in LOGINS {
        if service.open_demo_login(ORG, login.email, password).await? {
            open.push(login);
        }
    }
    Ok(open)
}

impl Founder<'_> {
    async fn populate(&self, size: Size) -> Result<()> {
        let company = Company::with_roles(size.roles.saturating_sub(built_in::roles(false).len()))?;
        for attribute in &company.user_attributes {
            unless_present(self.service.create_user_attribute(&self.caller().await?, attribute).await)?;
        }
        for permission in &company.permissions {
            unless_present(self.service.create_permission(&self.caller().await?, permission).await)?;
        }
        for job in &company.roles {
            unless_present(self.service.create_role(&self.caller().await?, job.into()).await)?;
        }
        self.service.write_resources(&self.caller().await?, company::resources()).await?;
        let vacancies = company.vacancies();
        let logins = LOGINS.iter().skip(1).map(NewUser::from);
        let mut users = logins.chain(people::staff(&vacancies)).take(size.users - 1).peekable();
        while users.peek().is_some() {
            let batch = users.by_ref().take(USERS_PER_WRITE).collect();
            unless_present(self.service.add_users(&self.caller().await?, batch).await)?;
        }
        Ok(())
    }

    /// And someone who holds a second role for a while.
    async fn add_groups(&self) -> Result<()> {
        for Circle { name, description, roles, from, every } in Company::with_roles(0)?.groups {
            let new = NewGroup { name: name.clone(), description, role_names: roles, ..NewGroup::default() };
            unless_present(self.service.create_group(&self.caller().await?, &new).await)?;
            for role in from {
                let members: Vec<String> = self.holders(&role, Window::ALL).await?.into_iter().step_by(every).collect();
                self.give(HoldingOf::Group(&name), &members, None).await?;
            }
        }
        let stand_in = Vec::from_iter(self.holders("Knowledge Editor", Window::ALL).await?.pop());
        self.give(HoldingOf::Role("Support Lead"), &stand_in, Some(days(14))).await
    }

    async fn give(&self, of: HoldingOf<'_>, user_ids: &[String], duration: Option<SignedDuration>) -> Result<()> {
        for user_ids in user_ids.chunks(USERS_PER_WRITE) {
            let request = HoldingRequest { of, user_ids, action: HoldingAction::Give(duration) };
            self.service.change_holding(&self.caller().await?, request).await?;
        }
        Ok(())
    }

    async fn add_service_account(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        if !service.users(&caller, &UserQuery::service_accounts(), Window::ALL).await?.items.is_empty() {
            return Ok(());
        }
        let (name, description) = ("Billing service".into(), "Asks who may approve a refund.".into());
        let new = NewServiceAccount { name, description, role_name: "Application".into() };
        let account = service.create_service_account(&caller, &new).await?;
        let key = NewServiceKey { name: "Production".into(), duration: None };
        service.create_service_key(&caller, &account.id, &key).await.map(drop)
    }

    /// A directory that manages one person.
    async fn add_directory(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        if !service.directory_tokens(&caller).await?.is_empty() {
            return Ok(());
        }
        let directory = service.directory(ORG, &service.create_directory_token(&caller, "Employee").await?.1).await?;
        let Some(id) = self.holders("Employee", Window::ALL).await?.pop() else { return Ok(()) };
        let email = service.user(&caller, &id).await?.user.email.clone();
        if LOGINS.iter().any(|login| login.email == email) {
            return Ok(());
        }
        let fields =
            json!({"externalId": "E-1042", "title": "Office manager", ENTERPRISE: {"department": "Operations"}});
        let operation = json!({"op": "add", "value": fields});
        directory.update_person(&id, &Update::patch(&json!({"Operations": [operation]}))?).await.map(drop)
    }

    /// A key, some people who have left, and one who needs more for a while.
    async fn add_history(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        let key = NewKey { name: Some("Messaging app".into()), role_name: "Application".into(), duration: days(90) };
        service.create_key(&caller, &key).await?;

        let users = service.users(&caller, &UserQuery::default(), Window { offset: 0, limit: 200 }).await?.items;
        let staff: Vec<_> = users.iter().filter(|user| LOGINS.iter().all(|login| login.email != user.email)).collect();
        for user in staff.iter().skip(11).step_by(33) {
            service.update_user(&caller, &user.id, &UserEdit { active: Some(false), ..UserEdit::default() }).await?;
        }
        let Some(user) = staff.first() else { return Ok(()) };
        let (grant, justification) =
            (allow_in("apac", "Conversation:GetConversation"), "Covering the Singapore desk this week.".into());
        let new = NewTemporaryGrant {
            user_id: user.id.clone(),
            grant,
            duration: days(7),
            justification,
            tags: Default::default(),
        };
        service.give_temporary_grant(&caller, new).await.map(drop)
    }
}
