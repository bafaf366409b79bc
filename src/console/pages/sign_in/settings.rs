//! An owner's page for how people sign in: the second factor, and single sign-on.

use super::sso::start_of;
use super::sso_form::{SsoForm, SsoFormCard};
use super::sso_groups::SsoGroupsCard;
use crate::console::components::set_up::{Pasted, RecentFailures, SettingsTabs};
use crate::console::pages::prelude::*;
use crate::model::set_up::SetUpFailure;
use crate::service::SsoErrand;

const PAGE: &str = "/settings/sign-in";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SignInSettings {
    org_id: String,
    redirect_uri: String,
    sign_in_url: String,
    requires_factor: bool,
    /// The owners whose password would have to be guarded, and is not.
    unguarded: Vec<String>,
    form: SsoForm,
    roles: RoleChoices,
    attributes: Vec<String>,
    connected: Option<Connected>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Connected {
    is_proven: bool,
    has_groups_claim: bool,
    trial_pass: String,
    groups: Vec<(String, String)>,
    failures: Vec<SetUpFailure>,
}

#[server(input = Json)]
pub async fn load_sign_in_settings() -> Result<SignInSettings, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (status, org) = (service.sso_status(caller).await?, caller.org());
    let trial_pass = service.sso_pass(caller, SsoErrand::Trial).await?;
    let is_guard_needed = org.requires_factor || org.requires_sso;
    Ok(SignInSettings {
        org_id: org.id.clone(),
        redirect_uri: service.sso_redirect_uri(),
        sign_in_url: format!("{}{}", service.public_url(), start_of(&org.id)),
        requires_factor: org.requires_factor,
        unguarded: if is_guard_needed { service.owners_without_factor(caller).await? } else { Vec::new() },
        form: status.as_ref().map(SsoForm::of).unwrap_or_default(),
        roles: RoleChoices::without_owners(caller, |_| Ok(())),
        attributes: caller.catalog()?.user_attributes().iter().map(|each| each.name.clone()).collect(),
        connected: status.map(|status| Connected {
            is_proven: status.is_proven,
            has_groups_claim: status.settings.groups_claim.is_some(),
            trial_pass,
            groups: status.groups,
            failures: status.failures,
        }),
    })
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct FactorRuleForm {
    required: String,
}

#[server(input = Json)]
pub async fn require_factor(form: FactorRuleForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let is_required = form.required == "yes";
    service.require_factor(caller, is_required).await?;
    Ok(Outcome::done(if is_required { "A second factor is required." } else { "A second factor is optional." }, PAGE))
}

#[server(input = Json)]
pub async fn test_sso(_form: NoFields) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    Ok(Outcome::done(service.test_sso(caller).await?.map_err(Error::Conflict)?, PAGE))
}

#[component]
pub fn SignInSettingsPage() -> impl IntoView {
    whole_page(async {
        let SignInSettings {
            org_id,
            redirect_uri,
            sign_in_url,
            requires_factor,
            unguarded,
            form,
            roles,
            attributes,
            connected,
        } = load_sign_in_settings().await?;
        let warning = (!unguarded.is_empty()).then(|| {
            let text = format!(
                "These owners have a password and no second factor, so whoever knows it can add one: {}.",
                unguarded.join(", ")
            );
            view! { <Notice tone=Tone::Warning>{text}</Notice> }
        });
        let is_proven = connected.as_ref().is_some_and(|connected| connected.is_proven);
        let (trying, groups) = connected
            .map(|Connected { has_groups_claim, trial_pass, groups, failures, .. }| {
                let trial = start_of(&org_id).with("pass", trial_pass);
                let groups = view! {
                    <SsoGroupsCard linked=groups has_claim=has_groups_claim />
                    <RecentFailures failures />
                }
                .into_any();
                (view! { <TryingCard trial /> }.into_any(), groups)
            })
            .unzip();
        Ok(view! {
            <Page title="Settings">
                <SettingsTabs current=PAGE />
                {warning}
                <div class="columns">
                    <div class="stack">
                        <SsoFormCard stored=form roles attributes is_proven />
                        {groups}
                    </div>
                    <div class="stack">
                        <AddressesCard redirect_uri sign_in_url />
                        {trying}
                        <FactorRuleCard requires_factor />
                    </div>
                </div>
            </Page>
        })
    })
}

#[component]
fn AddressesCard(redirect_uri: String, sign_in_url: String) -> impl IntoView {
    view! {
        <Card title="To paste at the provider">
            <Muted text="Register Remit there as an OpenID Connect web application with a client secret." />
            <Pasted id="redirect-uri" label="Redirect URI" text=redirect_uri />
            <Pasted id="sign-in-url" label="Sign-in link" text=sign_in_url />
        </Card>
    }
}

#[component]
fn TryingCard(trial: Address) -> impl IntoView {
    let (_, refusal) = use_form::<NoFields>();
    // A trial is about one's own account in this organization.
    let trial = use_viewer().is_ok_and(|viewer| !viewer.caller.is_visiting()).then_some(trial);
    view! {
        <Card title="Try it">
            <Form action="/settings/sign-in/test" refusal>
                <Muted text="Test asks the provider about the saved settings. A trial sign-in shows what it says of you, and changes nothing." />
                <div class="actions">
                    <Submit label="Test" />
                    {trial.map(|to| view! { <LinkButton to label="Trial sign-in" /> })}
                </div>
            </Form>
        </Card>
    }
}

#[component]
fn FactorRuleCard(requires_factor: bool) -> impl IntoView {
    let (text, value, label) = match requires_factor {
        true => {
            ("Everyone with the admin view needs one, unless they come by single sign-on.", "no", "Make it optional")
        }
        false => (
            "It is optional. If you require it, everyone with the admin view who signs in with a password alone must \
             add one before anything else, you too.",
            "yes",
            "Require a second factor",
        ),
    };
    view! {
        <Card title="Second factor">
            <Muted text />
            <ButtonForm action=Address::from(PAGE).join("factor") label>
                <Hidden name="required" value />
            </ButtonForm>
        </Card>
    }
}

#[server(input = Json)]
pub async fn delete_sso(_form: NoFields) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_sso(caller).await?;
    Ok(Outcome::done("Single sign-on is removed.", PAGE))
}

#[component]
pub fn DeleteSsoPage() -> impl IntoView {
    whole_page(async {
        let none = || Error::NotFound("This organization has no single sign-on.".into());
        load_sign_in_settings().await?.connected.ok_or_else(none)?;
        let lines = [
            "Passwords and passkeys work again. Whoever has neither needs a password link, and that may include you.",
            "Every account and group is unlinked. Users, their roles and their memberships stay.",
            "Everyone else who came by single sign-on is signed out.",
        ];
        Ok(view! {
            <Page title="Remove single sign-on" under=("Sign-in", PAGE)>
                <NarrowCard>
                    <Form>
                        <Bullets lines=Vec::from(lines.map(String::from)) />
                        <Buttons kind="danger" label="Remove single sign-on" cancel=PAGE />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
