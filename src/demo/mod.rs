//! A sample company, made through the service like any other.

mod company;
mod people;

use self::company::{Company, allow_in};
use self::people::{LOGINS, Login, OWNER};
use crate::auth::Credential;
use crate::model::clock::days;
use crate::model::user::{UserQuery, UserRef};
use crate::model::{Error, Result, Window, built_in};
use crate::service::{Caller, NewKey, NewOrg, NewTemporaryGrant, NewUser, RequestedOrg, Service, UserEdit};

const ORG: &str = "acme";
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

/// Lets a start that was interrupted be taken up by the next.
fn unless_present<T>(result: Result<T>) -> Result<()> {
    match result {
        Ok(_) | Err(Error::Conflict(_)) => Ok(()),
        Err(error) => Err(error),
    }
}

struct Founder<'a> {
    service: &'a Service,
    credential: Credential,
}

impl<'a> Founder<'a> {
    async fn found(service: &'a Service) -> Result<Self> {
        let NewUser { email, first_name, last_name, .. } = (&OWNER).into();
        let org = NewOrg { id: ORG.into(), name: "Acme".into(), email, first_name, last_name, ..NewOrg::default() };
        unless_present(service.create_org(org).await)?;
        let user = UserRef::new(ORG, &service.demo_user_id(ORG, OWNER.email).await?);
        Ok(Self { service, credential: Credential::OnBehalfOf { user, key_id: None } })
    }

    async fn caller(&self) -> Result<Caller> {
        self.service.authenticate(self.credential.clone(), RequestedOrg::Own).await
    }

    async fn populate(&self, size: Size) -> Result<()> {
        let company = Company::with_roles(size.roles.saturating_sub(built_in::roles(false).len()))?;
        for permission in &company.permissions {
            unless_present(self.service.create_permission(&self.caller().await?, permission).await)?;
        }
        for job in &company.roles {
            unless_present(self.service.create_role(&self.caller().await?, job.into()).await)?;
        }
        let vacancies = company.vacancies();
        let logins = LOGINS.iter().skip(1).map(NewUser::from);
        let mut users = logins.chain(people::staff(&vacancies)).take(size.users - 1).peekable();
        while users.peek().is_some() {
            let batch = users.by_ref().take(USERS_PER_WRITE).collect();
            unless_present(self.service.add_users(&self.caller().await?, batch).await)?;
        }
        Ok(())
    }

    /// A key, some people who have left, and two who need more for a while.
    async fn add_history(&self) -> Result<()> {
        let (service, caller) = (self.service, self.caller().await?);
        let key = NewKey { name: Some("Messaging app".into()), role_name: "Application".into(), duration: days(90) };
        service.create_key(&caller, &key).await?;

        let users = service.users(&caller, &UserQuery::default(), Window { offset: 0, limit: 200 }).await?.items;
        let staff: Vec<_> = users.iter().filter(|user| LOGINS.iter().all(|login| login.email != user.email)).collect();
        for user in staff.iter().skip(11).step_by(33) {
            service.update_user(&caller, &user.id, &UserEdit { active: Some(false), ..UserEdit::default() }).await?;
        }
        let needs = [
            (allow_in("apac", "Conversation:GetConversation"), days(7), "Covering the Singapore desk this week."),
            (allow_in("eu", "Billing:GetInvoice"), days(14), "Helping finance with the quarter's close."),
        ];
        for (user, (grant, duration, why)) in staff.iter().zip(needs) {
            let (user_id, justification) = (user.id.clone(), why.into());
            let new = NewTemporaryGrant { user_id, grant, duration, justification, tags: Default::default() };
            service.give_temporary_grant(&caller, new).await?;
        }
        Ok(())
    }
}
