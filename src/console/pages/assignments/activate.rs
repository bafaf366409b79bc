//! Turning one's own eligible role on, and off again.

use jiff::{SignedDuration, Timestamp};

use crate::console::pages::prelude::*;
use crate::console::pages::sign_in::passkey::PasskeyButton;
use crate::console::pages::sign_in::second_step::code_wording;
use crate::model::sign_in::FactorKind;
use crate::service::{Confirmation, NewActivation};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ActivationForm {
    role: String,
    duration: String,
    justification: String,
    /// `code` for someone who has a passkey, and confirms without it.
    by: String,
    code: String,
    /// A passkey's.
    answer: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Eligibility {
    name: String,
    description: String,
    grants: RoleGrants,
    max_duration: SignedDuration,
    active_until: Option<Timestamp>,
    factors: Vec<FactorKind>,
    /// For the browser, if they have a passkey and it can be used here.
    passkey_options: Option<String>,
}

#[server(input = Json)]
pub async fn load_eligibility(role: String) -> Result<Eligibility, Error> {
    let Viewer { service, caller, user, .. } = &use_viewer()?;
    let name =
        filled(&role).ok_or_else(|| Error::BadRequest("No role was named. Choose one under My access.".into()))?;
    let (held, ways) = (caller.eligible_role(name)?, service.ways_in(caller, &user.id).await?);
    let factors = Vec::from_iter(ways.factors.iter().map(|factor| factor.kind()));
    Ok(Eligibility {
        name: held.role.name.clone(),
        description: held.role.description.clone(),
        grants: RoleGrants::of(caller, &held.role),
        max_duration: held.max_duration.unwrap_or_default(),
        active_until: held.active_until,
        passkey_options: if factors.contains(&FactorKind::Passkey) { service.passkey_request()? } else { None },
        factors,
    })
}

#[server(input = Json)]
pub async fn activate_role(form: ActivationForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let confirmation = match (filled(&form.answer), filled(&form.code)) {
        (Some(answer), _) => Confirmation::Passkey(answer.into()),
        (None, Some(code)) => Confirmation::Code(code.into()),
        (None, None) => Confirmation::None,
    };
    let duration = read_length("duration", &form.duration)?;
    let new = NewActivation { role_name: form.role, duration, justification: form.justification, confirmation };
    let end = service.activate(caller, &new).await?;
    Ok(Outcome::done(format!("{} is on until {end:.0}.", quoted(&new.role_name)), "/me"))
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EndActivationForm {
    role: String,
}

#[server(input = Json)]
pub async fn end_activation(form: EndActivationForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.end_activation(caller, &form.role).await?;
    Ok(Outcome::done(format!("{} is off. You can turn it on again.", quoted(&form.role)), "/me"))
}

#[component]
pub fn ActivatePage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<ActivationForm>()?;
        let Eligibility { name, description, grants, max_duration, active_until, factors, passkey_options } =
            load_eligibility(form.role).await?;
        let lacks_code = refusal.error().is_some_and(|error| error.fields().iter().any(|fault| fault.field == "code"));
        let passkey_options = passkey_options.filter(|_| form.by != "code" && !lacks_code);
        let chosen = if form.duration.is_empty() { length_value(Some(max_duration)) } else { form.duration };
        let present = active_until.map(|end| {
            view! {
                <Notice tone=Tone::Neutral>
                    "It is on"<Until end=Some(end) />" Turning it on again sets a new end."
                </Notice>
            }
        });
        Ok(view! {
            <Page title=format!("Turn on {name}") under=("My access", "/me") intro=description>
                <NarrowCard>
                    {present}
                    <GrantsOfRole grants />
                    <Form refusal>
                        <Hidden name="role" value=name.clone() />
                        <SelectField name="duration" label="For">
                            <LengthOptions most=max_duration chosen />
                        </SelectField>
                        <TextField
                            name="justification"
                            label="Reason"
                            value=form.justification
                            hint="It goes into the audit log."
                            focus=true
                        />
                        <Confirming role=name factors passkey_options />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}

/// The form's end: a passkey, a code, or for someone without a second factor only the button.
#[component]
fn Confirming(role: String, factors: Vec<FactorKind>, passkey_options: Option<String>) -> impl IntoView {
    if let Some(options) = passkey_options {
        let to = Address::from("/me/activate").with("role", role).with("by", "code");
        return view! {
            <PasskeyButton ceremony="get" options kind="primary" label="Turn on with a passkey" />
            <p><Link to label="Use a code instead" /></p>
        }
        .into_any();
    }
    let (label, hint) = code_wording(&factors);
    let code = (!factors.is_empty()).then(|| {
        view! {
            <Hidden name="by" value="code" />
            <TextField name="code" label hint autocomplete="one-time-code" />
        }
    });
    view! {
        {code}
        <Buttons label="Turn on" cancel="/me" />
    }
    .into_any()
}
