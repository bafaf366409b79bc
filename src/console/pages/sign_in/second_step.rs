//! The code that follows a password.

use super::passkey::PasskeySignIn;
use crate::console::pages::prelude::*;
use crate::console::session::{use_halfway, use_visitor};
use crate::model::sign_in::FactorKind;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CodeForm {
    code: String,
    next: String,
}

#[server(input = Json)]
pub async fn load_halfway_factors() -> Result<Vec<FactorKind>, Error> {
    let (service, halfway) = (use_service()?, use_halfway().await?);
    service.halfway_factors(halfway.as_ref()).await
}

#[server(input = Json)]
pub async fn sign_in_with_code(form: CodeForm) -> Result<Outcome, Error> {
    let (service, visitor, halfway) = (use_service()?, use_visitor()?, use_halfway().await?);
    let signed_in = service.sign_in_with_code(halfway.as_ref(), &form.code, visitor.address).await?;
    Next::after_sign_in(signed_in, &form.next).map(Outcome::Next)
}

/// The label and the hint of the field for a code.
pub fn code_wording(kinds: &[FactorKind]) -> (&'static str, &'static str) {
    match kinds.contains(&FactorKind::Totp) {
        true => ("Code", "The six digits from your authenticator app, or one of your recovery codes."),
        false => ("Recovery code", "For when your passkey is not at hand."),
    }
}

#[component]
pub fn SecondStepPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<CodeForm>()?;
        let kinds = load_halfway_factors().await?;
        let (label, hint) = code_wording(&kinds);
        let passkey =
            kinds.contains(&FactorKind::Passkey).then(|| view! { <PasskeySignIn next=form.next.clone() /> }.into_any());
        Ok(view! {
            <PlainPage title="Second factor">
                {passkey}
                <Form refusal>
                    <Hidden name="next" value=form.next />
                    <TextField name="code" label hint autocomplete="one-time-code" focus=true />
                    <Buttons kind="primary wide" label="Sign in" />
                </Form>
                <p class="hint">"Lost them all? Ask an admin to reset your second factors."</p>
            </PlainPage>
        })
    })
}
