//! Giving one user an extra role or a membership: choose it, see what it does, and confirm.

use jiff::{SignedDuration, Timestamp};

use super::holding::{HiddenHolding, HoldingForm, NoPreview, ShownHolding};
use crate::console::pages::groups::choice::{GroupChoices, GroupField};
use crate::console::pages::prelude::*;
use crate::model::holding::Holdable;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Giving {
    person: Person,
    offer: Offer,
    /// When what is chosen ends, if they have it already and it does.
    present_end: Option<Timestamp>,
    /// Set if they are eligible for it already.
    present_most: Option<SignedDuration>,
    /// `None` until something is chosen.
    preview: Option<Result<ShownHolding>>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Offer {
    Roles(RoleChoices),
    Groups(GroupChoices),
}

#[server(input = Json)]
pub async fn preview_giving(form: HoldingForm, offers_groups: bool) -> Result<Giving, Error> {
    let viewer = &use_viewer()?;
    let Viewer { service, caller, .. } = viewer;
    caller.require_at_all(if offers_groups { MODIFY_MEMBERS } else { ASSIGN_ROLE })?;
    let user = &service.user(caller, &form.user_id).await?.user;
    let offer = match offers_groups {
        true => Offer::Groups(GroupChoices::of(caller)),
        false => Offer::Roles(RoleChoices::without_owners(caller, |role| {
            caller.require_giving(user, &Holdable::Role(role.clone()))
        })),
    };
    let preview = match form.is_filled().then(|| form.giving(service.now())) {
        Some(Ok(action)) => Some(form.preview(viewer, action).await),
        Some(Err(error)) => Some(Err(error)),
        None => None,
    };
    let chosen = match form.is_of_group() {
        true => caller.group(&form.group).cloned().map(Holdable::Group),
        false => caller.role(&form.role).cloned().map(Holdable::Role),
    };
    let held = chosen.ok().and_then(|what| user.holding(&what, service.now()));
    let (present_end, present_most) = held.map(|held| (held.expires_at, held.max_duration)).unwrap_or_default();
    Ok(Giving { person: user.into(), offer, present_end, present_most, preview })
}

#[server(input = Json)]
pub async fn give_holding(form: HoldingForm) -> Result<Outcome, Error> {
    let viewer = &use_viewer()?;
    let who = form.carry_out(viewer, form.giving(viewer.service.now())?).await?;
    let verb = match (form.is_of_group(), filled(&form.max_duration)) {
        (true, _) => "is now in the group",
        (false, Some(_)) => "is now eligible for the role",
        (false, None) => "now has the extra role",
    };
    Ok(Outcome::done(format!("{who} {verb} {}.", quoted(form.name())), form.back()))
}

#[component]
pub fn GiveRolePage() -> impl IntoView {
    let intro = "They keep their other roles. A Deny in any role wins over the Allows of all.";
    view! { <GivingPage title="Give an extra role" intro offers_groups=false /> }
}

#[component]
pub fn AddToGroupPage() -> impl IntoView {
    let intro = "Members hold the group's roles beside their own.";
    view! { <GivingPage title="Add to a group" intro offers_groups=true /> }
}

#[component]
fn GivingPage(title: &'static str, intro: &'static str, offers_groups: bool) -> impl IntoView {
    whole_page(async move {
        let (mut form, refusal) = use_sent_or_query::<HoldingForm>()?;
        form.user_id = use_param("user_id");
        let Giving { person, offer, present_end, present_most, preview } =
            preview_giving(form.clone(), offers_groups).await?;
        let (HoldingForm { role, group, end, max_duration, from, .. }, under) =
            (form.clone(), (person.name.clone(), person.address()));
        let choice = match offer {
            Offer::Groups(choices) => view! { <GroupField name="group" choices chosen=group /> }.into_any(),
            Offer::Roles(choices) => view! {
                <SelectField name="role" label="Role" required=true>
                    <RoleOptions choices chosen=role />
                </SelectField>
            }
            .into_any(),
        };
        let terms = (!offers_groups).then(|| {
            view! {
                <SelectField name="max_duration" label="In effect">
                    <option value="">"All the time"</option>
                    <LengthOptions
                        most=LONGEST_ACTIVATION
                        chosen=max_duration
                        prefix="Eligible: they turn it on for up to "
                    />
                </SelectField>
            }
        });
        let present = (present_end.is_some() || present_most.is_some()).then(|| {
            let opening = if present_most.is_some() { "They are eligible for it now" } else { "They have it now" };
            view! { <p class="muted">{opening}<Until end=present_end /></p> }
        });
        let step = match preview {
            Some(Ok(shown)) => view! { <Confirmation who=person.name form shown refusal /> }.into_any(),
            Some(Err(error)) => view! { <NoPreview error refusal /> }.into_any(),
            None => view! {
                <Alerts refusal />
                <Muted text="Choose one to see what they would gain and lose." />
            }
            .into_any(),
        };
        Ok(view! {
            <Page title under intro>
                <NarrowCard>
                    <form class="stack" action=use_address().only(&[]).href() data-live="results">
                        <Hidden name="from" value=from />
                        {choice}
                        <EndFields end />
                        {terms}
                        <div class="actions without-scripts">
                            <Submit label="Preview" />
                        </div>
                    </form>
                    <div aria-live="polite">
                        <Results>{present} {step}</Results>
                    </div>
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
fn Confirmation(who: String, form: HoldingForm, shown: ShownHolding, refusal: Refusal) -> impl IntoView {
    let ShownHolding { is_change, expires_at, effects, fingerprint } = shown;
    let (name, back) = (form.name().to_owned(), form.back());
    let most = read_length("max_duration", &form.max_duration).ok().flatten();
    if !is_change {
        let verb = match (form.is_of_group(), most) {
            (true, _) => "is already in",
            (false, Some(_)) => "is already eligible for",
            (false, None) => "already has",
        };
        let text = format!("{who} {verb} {}, with no end. Choose an end to change that.", quoted(&name));
        return view! {
            <Alerts refusal />
            <Notice tone=Tone::Neutral>{text}</Notice>
            <WayBack to=back />
        }
        .into_any();
    }
    let verb = match (form.is_of_group(), most) {
        (true, _) => " will be in the group ",
        (false, Some(_)) => " will be eligible for the role ",
        (false, None) => " will have the extra role ",
    };
    let when = most.map(|most| {
        let text = format!(
            "It counts only while they have it on, for up to {} at a time. That needs no approval.",
            span(most)
        );
        view! { <Muted text /> }
    });
    view! {
        <Form refusal>
            <HiddenHolding form fingerprint />
            <p>
                <strong>{who}</strong>
                {verb}
                <strong>{name}</strong>
                <Until end=expires_at />
            </p>
            {when}
            <EffectsOnOne effects />
            <Buttons label="Confirm" cancel=back />
        </Form>
    }
    .into_any()
}
