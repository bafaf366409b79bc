//! Who may request a role or a group, and who approves.

use jiff::SignedDuration;

use crate::console::pages::groups::choice::{GroupChoices, GroupTicks};
use crate::console::pages::prelude::*;
use crate::console::pages::roles::frame::{RoleFrame, RoleHeading};
use crate::model::holding::Holdable;
use crate::service::{HoldingOf, NewRequestPolicy, ShownPolicy};

const TICKED: &str = "ticked";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PolicyForm {
    name: String,
    /// These two are [`TICKED`], or empty for everyone. A policy whose groups were deleted must not turn into that.
    requesters: String,
    approvers: String,
    requester_group: Vec<String>,
    approver_group: Vec<String>,
    approvals: Number,
    max_duration: String,
}

impl PolicyForm {
    fn of(terms: &NewRequestPolicy) -> Self {
        let scope = |groups: &Option<Vec<String>>| if groups.is_some() { TICKED.into() } else { String::new() };
        Self {
            name: String::new(),
            requesters: scope(&terms.requesters),
            approvers: scope(&terms.approvers),
            requester_group: terms.requesters.clone().unwrap_or_default(),
            approver_group: terms.approvers.clone().unwrap_or_default(),
            approvals: Number(terms.approvals.try_into().ok()),
            max_duration: length_value(terms.max_duration),
        }
    }

    fn terms(&self) -> Result<NewRequestPolicy> {
        let groups = |field: &str, scope: &str, ticked: &[String]| {
            let names = Vec::from_iter(ticked.iter().filter_map(|name| filled(name)).map(String::from));
            match (scope == TICKED, names.is_empty()) {
                (true, false) => Ok(Some(names)),
                (false, true) => Ok(None),
                (true, true) => Err(Error::invalid(field, "Tick at least one group, or choose everyone.")),
                (false, false) => {
                    Err(Error::invalid(field, "Choose the members of the ticked groups, or untick them."))
                }
            }
        };
        Ok(NewRequestPolicy {
            requesters: groups("requesters", &self.requesters, &self.requester_group)?,
            approvers: groups("approvers", &self.approvers, &self.approver_group)?,
            approvals: self.approvals.0.and_then(|count| count.try_into().ok()).unwrap_or(0),
            max_duration: read_length("max_duration", &self.max_duration)?,
        })
    }

    async fn save(&self, of: HoldingOf<'_>) -> Result<Outcome> {
        let Viewer { service, caller, .. } = &use_viewer()?;
        service.set_request_policy(caller, of, &self.terms()?).await?;
        Ok(Outcome::done(format!("Saved how {} is requested.", quoted(&self.name)), page_of(of)))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct StopForm {
    name: String,
}

impl StopForm {
    async fn stop(&self, of: HoldingOf<'_>) -> Result<Outcome> {
        let Viewer { service, caller, .. } = &use_viewer()?;
        service.delete_request_policy(caller, of).await?;
        Ok(Outcome::done(format!("{} can no longer be requested.", quoted(&self.name)), page_of(of)))
    }
}

fn page_of(of: HoldingOf<'_>) -> Address {
    match of {
        HoldingOf::Role(name) => Address::role(name).join("requests"),
        HoldingOf::Group(name) => Address::group(name).join("requests"),
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PolicyState {
    name: String,
    policy: Option<ShownPolicy>,
    /// The groups to choose from, or why the caller cannot change the policy.
    editing: Result<GroupChoices, String>,
}

impl PolicyState {
    async fn of(Viewer { service, caller, .. }: &Viewer, what: Holdable) -> Result<Self> {
        let of = if what.is_group() { HoldingOf::Group(what.name()) } else { HoldingOf::Role(what.name()) };
        let editing = match &what {
            Holdable::Role(role) if role.is_owner() => Err("The owners' role can only be a primary role.".into()),
            _ => caller.require_setting_policy(&what).map(|()| GroupChoices::of(caller)).map_err(|it| it.to_string()),
        };
        Ok(Self { name: what.name().into(), policy: service.request_policy(caller, of).await?, editing })
    }
}

#[server(input = Json)]
pub async fn load_role_policy(name: String) -> Result<(RoleHeading, PolicyState), Error> {
    let viewer = &use_viewer()?;
    let role = viewer.caller.role(&name)?;
    Ok((RoleHeading::of(&viewer.caller, role), PolicyState::of(viewer, Holdable::Role(role.clone())).await?))
}

#[server(input = Json)]
pub async fn load_group_policy(name: String) -> Result<PolicyState, Error> {
    let viewer = &use_viewer()?;
    PolicyState::of(viewer, Holdable::Group(viewer.caller.group(&name)?.clone())).await
}

#[server(input = Json)]
pub async fn set_role_policy(form: PolicyForm) -> Result<Outcome, Error> {
    form.save(HoldingOf::Role(&form.name)).await
}

#[server(input = Json)]
pub async fn set_group_policy(form: PolicyForm) -> Result<Outcome, Error> {
    form.save(HoldingOf::Group(&form.name)).await
}

#[server(input = Json)]
pub async fn delete_role_policy(form: StopForm) -> Result<Outcome, Error> {
    form.stop(HoldingOf::Role(&form.name)).await
}

#[server(input = Json)]
pub async fn delete_group_policy(form: StopForm) -> Result<Outcome, Error> {
    form.stop(HoldingOf::Group(&form.name)).await
}

#[component]
pub fn RolePolicyPage() -> impl IntoView {
    whole_page(async {
        let (heading, state) = load_role_policy(use_param("name")).await?;
        Ok(view! {
            <RoleFrame heading>
                <PolicyCards state />
            </RoleFrame>
        })
    })
}

#[component]
pub fn GroupPolicyPage() -> impl IntoView {
    whole_page(async {
        let state = load_group_policy(use_param("name")).await?;
        let (title, under) =
            (format!("Requests to join {}", state.name), (state.name.clone(), Address::group(&state.name)));
        Ok(view! {
            <Page title under>
                <PolicyCards state />
            </Page>
        })
    })
}

#[component]
fn PolicyCards(state: PolicyState) -> impl IntoView {
    let PolicyState { name, policy, editing } = state;
    let (terms, warning) = policy.map_or((None, None), |policy| (Some(policy.terms), policy.warning));
    let (form, refusal) =
        use_sent().unwrap_or_else(|| (terms.as_ref().map(PolicyForm::of).unwrap_or_default(), Refusal::default()));
    let is_open = terms.is_some();
    let status = format!("{} {} be requested.", quoted(&name), if is_open { "can" } else { "cannot" });
    let stop = (is_open && editing.is_ok()).then(|| {
        let (_, refusal) = use_form::<StopForm>();
        view! {
            <NarrowCard>
                <Form action=use_address().join("stop") refusal>
                    <p>"If you stop taking requests, those that wait lapse. Access that was approved stays."</p>
                    <Buttons kind="danger" label="Stop taking requests" />
                </Form>
            </NarrowCard>
        }
    });
    let content = match editing {
        Ok(groups) => view! {
            <Form refusal>
                <PolicyFields form groups />
                <Buttons label=if is_open { "Save" } else { "Take requests" } />
            </Form>
        }
        .into_any(),
        Err(cause) => view! {
            <Alerts refusal />
            <Bullets lines=terms.map(|terms| terms.in_words()).unwrap_or_default() />
            <Muted text=format!("You cannot change this. {cause}") />
        }
        .into_any(),
    };
    view! {
        {warning.map(|text| view! { <Notice tone=Tone::Warning>{text}</Notice> })}
        <NarrowCard>
            <p><strong>{status}</strong>" An approver must be able to give it themself, and is never the requester."</p>
            {content}
        </NarrowCard>
        {stop}
    }
}

#[component]
fn PolicyFields(form: PolicyForm, groups: GroupChoices) -> impl IntoView {
    let PolicyForm { requesters, approvers, requester_group, approver_group, approvals, max_duration, .. } = form;
    let scopes = |everyone| [("", everyone), (TICKED, "Members of the ticked groups")];
    view! {
        <SelectField name="requesters" label="Who may ask">
            <Options choices=scopes("Everyone") chosen=requesters />
        </SelectField>
        <GroupTicks name="requester_group" legend="Groups that may ask" choices=groups.clone() chosen=requester_group />
        <SelectField name="approvers" label="Who approves">
            <Options choices=scopes("Everyone who could give it") chosen=approvers />
        </SelectField>
        <GroupTicks name="approver_group" legend="Groups that approve" choices=groups chosen=approver_group />
        <div class="fields">
            <SelectField name="approvals" label="Approvals">
                <Options choices=[("1", "One person"), ("2", "Two people")] chosen=approvals />
            </SelectField>
            <SelectField name="max_duration" label="Lasts at most">
                <option value="">"No limit"</option>
                <LengthOptions most=SignedDuration::MAX chosen=max_duration />
            </SelectField>
        </div>
    }
}
