//! Creating a service account.

use crate::console::pages::prelude::*;
use crate::service::NewServiceAccount;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ServiceAccountForm {
    name: String,
    description: String,
    role_name: String,
}

#[server(input = Json)]
pub async fn list_roles_for_service_account() -> Result<RoleChoices, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(INVITE_USER)?;
    Ok(RoleChoices::without_owners(caller, |role| {
        caller.require(INVITE_USER, ActionTarget::role(&role.name))?;
        caller.require_rank_over_role(role)
    }))
}

#[server(input = Json)]
pub async fn create_service_account(form: ServiceAccountForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role_name = filled(&form.role_name).ok_or_else(|| Error::invalid("role_name", "Choose a role."))?.into();
    let new = NewServiceAccount { name: form.name, description: form.description, role_name };
    let account = service.create_service_account(caller, &new).await?;
    let address = if caller.sees_user(&account) { Address::user(&account.id) } else { "/service-accounts".into() };
    Ok(Outcome::done(format!("Created the service account {}. It needs a key next.", quoted(account.label())), address))
}

#[component]
pub fn NewServiceAccountPage() -> impl IntoView {
    whole_page(async {
        let (choices, (form, refusal)) = (list_roles_for_service_account().await?, use_form::<ServiceAccountForm>());
        let intro = "It holds roles like anyone, acts with keys of its own, and cannot sign in here.";
        Ok(view! {
            <Page title="New service account" under=("Service accounts", "/service-accounts") intro>
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="Name" value=form.name focus=true />
                        <TextField name="description" label="Description" value=form.description optional=true />
                        <SelectField name="role_name" label="Role">
                            <RoleOptions choices chosen=form.role_name />
                        </SelectField>
                        <Buttons label="Create service account" cancel="/service-accounts" />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
