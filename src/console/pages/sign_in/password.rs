//! Signing in and out.

use crate::console::form::outcome::LoginChange;
use crate::console::pages::prelude::*;
use crate::console::session::Visitor;
use crate::service;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SignInForm {
    org: String,
    email: String,
    password: String,
    next: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Organizations {
    None,
    One,
    Several,
}

#[server(input = Json)]
pub async fn count_organizations() -> Result<Organizations, Error> {
    let service = use_service()?;
    if !service.has_orgs().await? {
        return Ok(Organizations::None);
    }
    Ok(if service.sole_org().await?.is_some() { Organizations::One } else { Organizations::Several })
}

#[server(input = Json)]
pub async fn sign_in(form: SignInForm) -> Result<Outcome, Error> {
    let visitor = use_context::<Option<Visitor>>().flatten().ok_or_else(|| Error::internal("no client address"))?;
    let (address, device) = (visitor.address, visitor.device.as_deref());
    let attempt = service::SignIn { org_id: &form.org, email: &form.email, password: &form.password, address, device };
    let signed_in = use_service()?.sign_in(attempt).await?;
    let next = Next::to(Address::local_or_home(&form.next));
    Ok(Outcome::Next(next.signed_in(signed_in.credential.try_into()?, Some(signed_in.device))))
}

#[server(input = Json)]
pub async fn sign_out(_form: NoFields) -> Result<Outcome, Error> {
    Ok(Outcome::Next(Next { login: Some(LoginChange::End), ..Next::to("/sign-in") }))
}

#[component]
pub fn SignInPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<SignInForm>()?;
        let organizations = count_organizations().await?;
        if organizations == Organizations::None {
            let advice = "There is no organization yet. Open the set-up link that the server printed when it started.";
            return Ok(view! {
                <PlainPage title="Welcome">
                    <Alerts refusal />
                    <Notice tone=Tone::Neutral>{advice}</Notice>
                </PlainPage>
            }
            .into_any());
        }
        let (asks_for_org, hint) = (organizations == Organizations::Several, "Its id, such as acme.");
        let org = move || view! { <TextField name="org" label="Organization" value=form.org hint focus=true /> };
        Ok(view! {
            <PlainPage title="Sign in">
                <Form refusal>
                    <Hidden name="next" value=form.next />
                    {asks_for_org.then(org)}
                    <TextField
                        name="email"
                        label="Email"
                        value=form.email
                        autocomplete="username"
                        focus=!asks_for_org
                    />
                    <TextField name="password" label="Password" kind="password" autocomplete="current-password" />
                    <Buttons kind="primary wide" label="Sign in" />
                </Form>
                <p class="hint">"Forgot your password? Ask an admin for a password link."</p>
            </PlainPage>
        }
        .into_any())
    })
}
