//! Asking for a role or a membership: any that is offered, or the least that would allow what one was refused.

use jiff::SignedDuration;

use super::shown::{address_of, kind_of};
use super::wanted::Wanted;
use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::request::RequestState;
use crate::service::{HoldingOf, NewRequest, Offer, Question};

/// A waiting request that is further down the list is offered again, and refused when it is sent.
const REQUESTS_READ: Window = Window { offset: 0, limit: 200 };

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AskForm {
    /// `role:NAME` or `group:NAME`.
    what: String,
    duration: String,
    justification: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Offers {
    /// What they were refused, if the offers are those that would allow it.
    need: Option<String>,
    is_allowed: bool,
    /// What is wrong with the link that led here.
    faults: Vec<String>,
    /// The names of their own roles that would allow it once they are on.
    eligible: Vec<String>,
    /// What they have asked for already, each with its request's id.
    waiting: Vec<(String, String)>,
    open: Vec<ShownOffer>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ShownOffer {
    name: String,
    is_group: bool,
    description: String,
    max_duration: Option<SignedDuration>,
}

impl Offers {
    async fn add(mut self, Viewer { service, caller, .. }: &Viewer, offers: Vec<Offer>) -> Result<Self> {
        let mut own = service.requests(caller, REQUESTS_READ).await?.items;
        own.retain(|listed| caller.is(&listed.requester) && listed.request.state == RequestState::Pending);
        for Offer { what, max_duration } in offers {
            let (name, is_group, description) = (what.name().into(), what.is_group(), what.description().into());
            match own.iter().find(|listed| listed.request.key == what.key()) {
                Some(listed) => self.waiting.push((what.in_words(), listed.request.id.clone())),
                None => self.open.push(ShownOffer { name, is_group, description, max_duration }),
            }
        }
        Ok(self)
    }

    async fn allowing(viewer: &Viewer, question: &Question, need: String) -> Result<Self> {
        let Viewer { service, caller, .. } = viewer;
        let (need, suggested) = (Some(need), service.suggest(caller, None, question).await?);
        if service.check(caller, None, question, false).await?.allowed {
            return Ok(Self { need, is_allowed: true, ..Self::default() });
        }
        let eligible = service.eligible_roles_for(caller, question).await?;
        let eligible = eligible.into_iter().map(|held| held.role.name.clone()).collect();
        Self { need, eligible, ..Self::default() }.add(viewer, suggested).await
    }
}

#[server(input = Json)]
pub async fn load_offers(wanted: Wanted) -> Result<Offers, Error> {
    let viewer = &use_viewer()?;
    let Viewer { service, caller, .. } = viewer;
    let faults = match wanted.question(caller)? {
        None => Vec::new(),
        Some(question) => match Offers::allowing(viewer, &question, wanted.in_words(caller)).await {
            Err(Error::Invalid(faults)) => faults.into_iter().map(|fault| fault.message).collect(),
            Err(error @ Error::NotFound(_)) => vec![error.to_string()],
            other => return other,
        },
    };
    Offers { faults, ..Offers::default() }.add(viewer, service.offers(caller).await?).await
}

#[server(input = Json)]
pub async fn send_request(form: AskForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let of = match form.what.split_once(':') {
        Some(("role", name)) => HoldingOf::Role(name),
        Some(("group", name)) => HoldingOf::Group(name),
        _ => return Err(Error::invalid("what", "Choose what to ask for.")),
    };
    let new = NewRequest { of, duration: read_length("duration", &form.duration)?, justification: &form.justification };
    let request = service.create_request(caller, new).await?;
    Ok(Outcome::done(format!("You asked for {}.", quoted(&request.name)), address_of(&request.id)))
}

#[component]
pub fn AskPage() -> impl IntoView {
    whole_page(async {
        let Offers { need, is_allowed, faults, eligible, waiting, open } = load_offers(use_query()?).await?;
        let ((form, refusal), has_need) = (use_form::<AskForm>(), need.is_some());
        let has_other_way = is_allowed || !eligible.is_empty() || !waiting.is_empty();
        let intro = need.map_or("Someone who could give it to you decides.".into(), |need| format!("You need {need}."));
        let faults = each(faults, |fault| {
            view! { <Notice tone=Tone::Warning>{format!("The link that led here has a fault. {fault}")}</Notice> }
        });
        let allowed = is_allowed
            .then(|| view! { <Notice tone=Tone::Good>"You are allowed this already. Go back and try again."</Notice> });
        let eligible = each(eligible, |name| {
            let to = Address::from("/me/activate").with("role", &name);
            let text = format!("Your eligible role {} would allow it, and needs no approval. ", quoted(&name));
            view! { <Notice tone=Tone::Good>{text}<Link to label=format!("Turn on {name}") /></Notice> }
        });
        let waiting = each(waiting, |(what, id)| {
            view! {
                <Notice tone=Tone::Neutral>
                    <Link to=address_of(&id) label=format!("Your request for {what}") />
                    " is waiting."
                </Notice>
            }
        });
        let title = if has_need { "Nothing that you can request would allow it" } else { "Nothing to request" };
        let content = match open.is_empty() {
            true => view! {
                <Alerts refusal />
                {(!has_other_way).then(|| view! { <EmptyState title advice="Ask an admin for what you need." /> })}
            }
            .into_any(),
            false => view! { <RequestForm offers=open are_suggested=has_need form refusal /> }.into_any(),
        };
        let all =
            has_need.then(|| view! { <LinkButton kind="quiet" to="/request" label="All that you can request" /> });
        let actions = view! {
            {all}
            <LinkButton to="/requests" label="Your requests" />
        };
        Ok(view! {
            <Page title="Request access" under=("My access", "/me") intro actions=actions.into_any()>
                {faults}
                {allowed}
                {eligible}
                {waiting}
                {content}
            </Page>
        })
    })
}

#[component]
fn RequestForm(offers: Vec<ShownOffer>, are_suggested: bool, form: AskForm, refusal: Refusal) -> impl IntoView {
    let AskForm { what, duration, justification } = form;
    let longest = offers.iter().map(|offer| offer.max_duration.unwrap_or(SignedDuration::MAX)).max();
    let takes_first = what.is_empty() && (are_suggested || offers.len() == 1);
    let legend = if are_suggested { "What would allow it, least access first" } else { "What to ask for" };
    let choices = each(offers.into_iter().enumerate(), |(at, offer)| {
        let ShownOffer { name, is_group, description, max_duration } = offer;
        let value = format!("{}:{name}", kind_of(is_group).to_lowercase());
        let is_chosen = value == what || (takes_first && at == 0);
        let limit = max_duration.map_or("no time limit".into(), |most| format!("up to {}", span(most)));
        view! {
            <label class="offer">
                <input type="radio" name="what" value=value checked=is_chosen required />
                <span>
                    <strong>{name}</strong>
                    <small>{format!("{} · {limit}", kind_of(is_group))}</small>
                    <small>{description}</small>
                </span>
            </label>
        }
    });
    view! {
        <NarrowCard>
            <Form action=use_address() refusal>
                <fieldset class="offers">
                    <legend>{legend}</legend>
                    {choices}
                </fieldset>
                <SelectField name="duration" label="For">
                    <option value="">"As long as it allows"</option>
                    <LengthOptions most=longest.unwrap_or_default() chosen=duration />
                </SelectField>
                <TextField
                    name="justification"
                    label="Reason"
                    value=justification
                    hint="Approvers read it."
                    focus=takes_first
                />
                <Buttons label="Send request" />
            </Form>
        </NarrowCard>
    }
}
