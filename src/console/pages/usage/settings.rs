//! Turning the record on and off, and the attributes that it leaves out.

use std::collections::BTreeSet;

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::model::usage::KEPT_DAYS;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recording {
    /// `None` while it is off.
    pub since: Option<Timestamp>,
    unrecorded: Vec<String>,
    /// Those that can be left out. `None` if the caller may not change the settings.
    attributes: Option<BTreeSet<String>>,
}

impl Recording {
    pub fn of(caller: &Caller) -> Result<Self> {
        let settings = caller.usage_settings()?;
        let permissions = caller.catalog().map(|catalog| catalog.permissions()).unwrap_or_default();
        let attributes = caller.may(MODIFY_ORG, ActionTarget::ORG).then(|| {
            let declared = permissions.iter().flat_map(|permission| permission.attribute_names()).map(String::from);
            declared.chain(settings.unrecorded.iter().cloned()).collect()
        });
        Ok(Self { since: settings.since, unrecorded: settings.unrecorded.clone(), attributes })
    }

    pub fn may_turn_off(&self) -> bool {
        self.since.is_some() && self.attributes.is_some()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SwitchForm {
    /// `on` or `off`. Anything else changes nothing.
    turn: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UnrecordedForm {
    unrecorded: Vec<String>,
    /// Those that were ticked when the form was drawn.
    was: Vec<String>,
}

#[server(input = Json)]
pub async fn switch_usage(form: SwitchForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let enabled =
        [("on", true), ("off", false)].into_iter().find(|(word, _)| *word == form.turn).map(|(_, is_on)| is_on);
    let text = match service.set_usage(caller, enabled, None).await?.since {
        Some(_) => "Usage is being recorded.",
        None => "Usage is off, and its record is erased.",
    };
    Ok(Outcome::done(text, "/usage"))
}

/// Only what was ticked or unticked changes, so an old form cannot bring back what someone else has left out since.
#[server(input = Json)]
pub async fn set_unrecorded(form: UnrecordedForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (ticked, was) = (BTreeSet::from_iter(&form.unrecorded), BTreeSet::from_iter(&form.was));
    let kept = caller.usage_settings()?.unrecorded.iter().filter(|name| ticked.contains(name) || !was.contains(name));
    let names = BTreeSet::from_iter(kept.chain(ticked.difference(&was).copied()).cloned());
    service.set_usage(caller, None, Some(&Vec::from_iter(names))).await?;
    Ok(Outcome::done("The attributes that are never recorded are saved.", "/usage"))
}

#[component]
pub fn RecordingCards(recording: Recording) -> impl IntoView {
    let Recording { since, unrecorded, attributes } = recording;
    let state = match since {
        Some(at) => view! { <p><Badge kind="allow" text="On" />" since "<Time at /></p> }.into_any(),
        None => view! { <p><Badge text="Off" /></p> }.into_any(),
    };
    let text = format!(
        "While it is on, Remit keeps each distinct question that applications ask for {KEPT_DAYS} days: the user, the \
         permission, the attribute values and the answer. Those values can be personal."
    );
    let switch = attributes.is_some().then(|| match since {
        Some(_) => view! { <WayBack to=Address::from("/usage").with("turn", "off") label="Turn off" /> }.into_any(),
        None => view! {
            <ButtonForm action="/usage/switch".into() kind="primary" label="Turn on">
                <Hidden name="turn" value="on" />
            </ButtonForm>
        }
        .into_any(),
    });
    let left_out = match attributes {
        Some(attributes) => view! { <UnrecordedTicks attributes stored=unrecorded /> }.into_any(),
        None if unrecorded.is_empty() => view! { <Muted text="None." /> }.into_any(),
        None => view! { <Bullets lines=unrecorded /> }.into_any(),
    };
    view! {
        <Card title="Recording">
            {state}
            <Muted text />
            {switch}
        </Card>
        <Card title="Attributes never recorded">{left_out}</Card>
    }
}

#[component]
fn UnrecordedTicks(attributes: BTreeSet<String>, stored: Vec<String>) -> impl IntoView {
    let blank = UnrecordedForm { unrecorded: stored.clone(), was: stored };
    let (UnrecordedForm { unrecorded, was }, refusal) = use_sent().unwrap_or((blank, Refusal::default()));
    let ticks = each(attributes, |name| {
        let (is_ticked, value) = (unrecorded.contains(&name), name.clone());
        view! {
            <label class="tick">
                <input type="checkbox" name="unrecorded" value=value checked=is_ticked />
                <code>{name}</code>
            </label>
        }
    });
    let was = each(was, |value| view! { <Hidden name="was" value /> });
    view! {
        <Form action="/usage/unrecorded" refusal>
            {was}
            <fieldset>
                <legend>"Leave out the values of"</legend>
                <div class="ticks">{ticks}</div>
            </fieldset>
            <Muted text="Ticking one erases the recorded questions that have a value for it, and that cannot be undone." />
            <Buttons kind="" label="Save" />
        </Form>
    }
}

#[component]
pub fn TurnOffPage() -> impl IntoView {
    let refusal = use_sent::<SwitchForm>().map(|(_, refusal)| refusal).unwrap_or_default();
    view! {
        <Page title="Turn off usage?" under=("Usage", "/usage")>
            <NarrowCard>
                <Form action="/usage/switch" refusal>
                    <Hidden name="turn" value="off" />
                    <Notice tone=Tone::Warning>
                        "This erases all that was recorded, and cannot be undone. Previews and reviews will no longer say what is used."
                    </Notice>
                    <Buttons kind="danger" label="Turn off and erase" cancel="/usage" />
                </Form>
            </NarrowCard>
        </Page>
    }
}
