//! Where an invitation or a password link leads.

use crate::console::pages::prelude::*;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SetPasswordForm {
    token: String,
    password: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LinkHolder {
    email: String,
    org_id: String,
}

#[server(input = Json)]
pub async fn load_link_holder(token: String) -> Result<LinkHolder, Error> {
    let user = use_service()?.link_user(&token).await?;
    Ok(LinkHolder { email: user.email, org_id: user.org_id })
}

#[server(input = Json)]
pub async fn set_password(form: SetPasswordForm) -> Result<Outcome, Error> {
    let service = use_service()?;
    let user = service.redeem_link(&form.token, &form.password).await?;
    Ok(Outcome::Next(Next::to("/").signed_in(service.start_login(&user).await?.try_into()?, None)))
}

#[component]
pub fn SetPasswordPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<SetPasswordForm>()?;
        let holder = load_link_holder(form.token.clone()).await?;
        let hint = format!("In the organization {}.", holder.org_id);
        Ok(view! {
            <PlainPage title="Set your password">
                <Form refusal>
                    <Hidden name="token" value=form.token />
                    <div class="field">
                        <label for="email">"Email"</label>
                        <input type="text" id="email" autocomplete="username" readonly value=holder.email />
                        <p class="hint">{hint}</p>
                    </div>
                    <NewPasswordField label="New password" />
                    <Buttons kind="primary wide" label="Set password and sign in" />
                </Form>
            </PlainPage>
        })
    })
}
