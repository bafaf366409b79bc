//! One request: what it would give, who has had a say, and deciding it.

use super::shown::{StateBadge, address_of, kind_of, length_of};
use crate::console::pages::prelude::*;
use crate::model::request::{AccessRequest, RequestState, RequestStep};
use crate::service::{Effects, RequestDetails, Verdict};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct VerdictForm {
    id: String,
    /// `approve`, `reject` or `withdraw`.
    verdict: String,
    comment: String,
    seen: i64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownRequest {
    request: AccessRequest,
    requester: Person,
    description: String,
    /// The positions of the approvals that still count.
    counting: Vec<usize>,
    approvals_needed: Option<usize>,
    revision: i64,
    part: Part,
}

/// What the viewer can do about it.
#[derive(Clone, Debug, Serialize, Deserialize)]
enum Part {
    Nothing,
    Withdraw,
    /// With what approving would do, or why it would be refused.
    Decide {
        effects: Box<Result<Effects>>,
        awaits_another: bool,
    },
}

#[server(input = Json)]
pub async fn load_request(id: String) -> Result<ShownRequest, Error> {
    let Viewer { service, caller, user, .. } = &use_viewer()?;
    let RequestDetails { listed, description, counting, effects } = service.request(caller, &id).await?;
    let (request, approvals_needed) = (listed.request, listed.approvals_needed);
    let has_approved = counting.iter().any(|&at| request.steps[at].by == user.reference());
    let awaits_another = has_approved && approvals_needed.is_some_and(|needed| counting.len() < needed);
    let part = match effects {
        Some(Err(error)) if error.hidden_cause().is_some() => return Err(error),
        Some(effects) => Part::Decide { effects: effects.into(), awaits_another },
        None if caller.is(&listed.requester) && request.state == RequestState::Pending => Part::Withdraw,
        None => Part::Nothing,
    };
    let (requester, revision) = ((&listed.requester).into(), listed.revision);
    Ok(ShownRequest { request, requester, description, counting, approvals_needed, revision, part })
}

#[server(input = Json)]
pub async fn decide_request(form: VerdictForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let verdict = match form.verdict.as_str() {
        "approve" => Verdict::Approve(Some(form.seen)),
        "reject" => Verdict::Reject,
        "withdraw" => Verdict::Withdraw,
        _ => return Err(Error::invalid("verdict", "Choose whether to approve, reject or withdraw the request.")),
    };
    let listed = service.decide_request(caller, &form.id, verdict, &form.comment.replace("\r\n", "\n")).await?;
    let (who, name) = (listed.requester.display_name(), quoted(&listed.request.name));
    let text = match listed.request.state {
        RequestState::Approved if listed.request.is_group => format!("Approved. {who} is now in the group {name}."),
        RequestState::Approved => format!("Approved. {who} now has the role {name}."),
        RequestState::Pending => "You approved it. It needs one more approval.".into(),
        RequestState::Rejected => format!("You rejected the request of {who}."),
        RequestState::Withdrawn | RequestState::Lapsed => "You withdrew your request.".into(),
    };
    Ok(Outcome::done(text, address_of(&form.id)))
}

#[component]
pub fn RequestPage() -> impl IntoView {
    whole_page(async {
        let ShownRequest { request, requester, description, counting, approvals_needed, revision, part } =
            load_request(use_param("id")).await?;
        let (form, refusal) = use_form::<VerdictForm>();
        let is_waiting = request.state == RequestState::Pending;
        let steps = each(request.steps.clone().into_iter().enumerate(), |(at, step)| {
            let is_void = is_waiting && !counting.contains(&at);
            view! { <StepLine step is_void /> }
        });
        let steps = (!request.steps.is_empty()).then(|| view! { <ul class="lines">{steps}</ul> });
        let approvals = approvals_needed.filter(|_| is_waiting).map(|needed| format!("{} of {needed}", counting.len()));
        let action = match part {
            Part::Nothing => view! { <Alerts refusal /> }.into_any(),
            Part::Withdraw => view! {
                <Form refusal>
                    <Hidden name="verdict" value="withdraw" />
                    <Buttons kind="" label="Withdraw" />
                </Form>
            }
            .into_any(),
            Part::Decide { effects, awaits_another } => {
                view! { <Decision effects=*effects awaits_another revision comment=form.comment refusal /> }.into_any()
            }
        };
        Ok(view! {
            <Page title=format!("Request for {}", request.name) under=("Requests", "/requests")>
                <NarrowCard>
                    <Facts request requester description approvals />
                    {steps}
                    {action}
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
fn Facts(request: AccessRequest, requester: Person, description: String, approvals: Option<String>) -> impl IntoView {
    let (length, who) = (length_of(&request), format!("{} ({})", requester.name, requester.subtitle()));
    let lapses = (request.state == RequestState::Pending).then(|| request.lapses_at());
    let AccessRequest { name, is_group, justification, created_at, state, expires_at, .. } = request;
    view! {
        <dl class="facts request">
            <Fact name="State"><StateBadge state /></Fact>
            <Fact name="Who">{who}</Fact>
            <Fact name=kind_of(is_group)>{name}<small>{description}</small></Fact>
            <Fact name="For">{length}</Fact>
            <Fact name="Reason">{justification}</Fact>
            <Fact name="Asked"><Time at=created_at /></Fact>
            {lapses.map(|at| view! { <Fact name="Lapses"><RelativeTime at /></Fact> })}
            {approvals.map(|text| view! { <Fact name="Approvals">{text}</Fact> })}
            {expires_at.map(|at| view! { <Fact name="Access ends"><Time at /></Fact> })}
        </dl>
    }
}

#[component]
fn StepLine(step: RequestStep, is_void: bool) -> impl IntoView {
    let RequestStep { verdict, label, at, comment, .. } = step;
    let void = "This approval no longer counts: the access has widened, its giver could not give it now, \
                or they approved again.";
    view! {
        <li class="request-step">
            <StateBadge state=verdict />
            {format!(" by {label}, ")}
            <Time at />
            {(!comment.is_empty()).then(|| view! { <p>{comment}</p> })}
            {is_void.then(|| view! { <Muted text=void /> })}
        </li>
    }
}

#[component]
fn Decision(
    effects: Result<Effects>,
    awaits_another: bool,
    revision: i64,
    comment: String,
    refusal: Refusal,
) -> impl IntoView {
    let approve = (effects.is_ok() && !awaits_another)
        .then(|| view! { <button class="button primary" name="verdict" value="approve">"Approve"</button> });
    let effects = match effects {
        Ok(effects) => view! { <EffectsOnOne effects /> }.into_any(),
        Err(cause) => {
            view! { <Notice tone=Tone::Warning>{format!("You cannot approve it. {cause}")}</Notice> }.into_any()
        }
    };
    let approved = "You have approved it. The second approval is someone else's.";
    view! {
        <Form refusal>
            <Hidden name="seen" value=revision.to_string() />
            {effects}
            {awaits_another.then(|| view! { <Notice tone=Tone::Neutral>{approved}</Notice> })}
            // In a field of one line, Enter would approve.
            <div class="field">
                <label for="comment">"Comment (optional)"</label>
                <textarea id="comment" name="comment" rows="2">{comment}</textarea>
            </div>
            <div class="actions">
                {approve}
                <button class="button" name="verdict" value="reject">"Reject"</button>
            </div>
        </Form>
    }
}
