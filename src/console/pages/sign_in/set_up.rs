//! The first run: the one-time link leads here, to create an organization and its owner.

use crate::console::pages::prelude::*;
use crate::service::NewOrg;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SetUpForm {
    token: String,
    name: String,
    org_id: String,
    first_name: String,
    last_name: String,
    email: String,
    password: String,
}

#[server(input = Json)]
pub async fn check_set_up_link(token: String) -> Result<(), Error> {
    use_service()?.check_set_up_link(&token).await
}

#[server(input = Json)]
pub async fn set_up(form: SetUpForm) -> Result<Outcome, Error> {
    let (service, SetUpForm { token, name, org_id, first_name, last_name, email, password }) = (use_service()?, form);
    service.check_set_up_link(&token).await?;
    let (id, password) = (org_id.trim().into(), Some(password));
    let new = NewOrg { id, name, is_operator: false, email, first_name, last_name, password };
    Ok(Outcome::Next(Next::to("/").signed_in(service.set_up(&token, new).await?.try_into()?, None)))
}

#[component]
pub fn SetUpPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<SetUpForm>()?;
        check_set_up_link(form.token.clone()).await?;
        let hint = "Lower-case letters, digits and hyphens. It is part of every API address, and never changes.";
        Ok(view! {
            <PlainPage title="Set up Remit">
                <Muted text="Create your organization. You become its first owner." />
                <Form refusal>
                    <Hidden name="token" value=form.token />
                    <TextField name="name" label="Organization name" value=form.name focus=true />
                    <TextField name="org_id" label="Organization id" value=form.org_id hint />
                    <NameFields first_name=form.first_name last_name=form.last_name />
                    <TextField name="email" label="Email" value=form.email autocomplete="username" />
                    <NewPasswordField label="Password" />
                    <Buttons kind="primary wide" label="Create organization" />
                </Form>
            </PlainPage>
        })
    })
}
