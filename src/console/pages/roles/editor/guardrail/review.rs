//! The step before a guardrail is saved: the roles and the people that break it.

use leptos::prelude::*;

use super::draft::{EXEMPT_OFFERED, GuardrailReview};
use crate::console::components::each;
use crate::console::components::notice::{Bullets, Folded, Notice, Tone};
use crate::console::pages::roles::editor::controls::ActionButton;
use crate::console::pages::roles::editor::state::State;
use crate::model::words::{counted, number, quoted};

#[component]
pub fn ReviewOfGuardrail(state: State, review: GuardrailReview) -> impl IntoView {
    let GuardrailReview { roles, people, has_more_people, may_miss_people } = review;
    let (name, is_new) = state.draft.with_untracked(|draft| (quoted(draft.name.trim()), draft.seen.is_none()));
    let (tone, who) = match (people.len(), has_more_people) {
        (0, _) => (Tone::Good, "Nobody breaks it.".into()),
        (1, false) => (Tone::Warning, "1 person breaks it.".into()),
        (count, false) => (Tone::Warning, format!("{} people break it.", number(count))),
        (count, true) => (Tone::Warning, format!("More than {} people break it.", number(count))),
    };
    let kept =
        if people.is_empty() { "" } else { " Saving takes no access away: its page lists them until that is fixed." };
    let unseen = if may_miss_people { " Only people whom you may see are counted." } else { "" };
    let person = |(name, lines): (String, Vec<String>)| {
        view! {
            <li>
                <strong>{name}</strong>
                <Bullets lines />
            </li>
        }
        .into_any()
    };
    let people = (!people.is_empty()).then(|| {
        view! {
            <div class="lines">
                <Folded items=people.into_iter().map(person).collect() />
            </div>
        }
    });
    view! {
        <section class="card stack review">
            <h2>{format!("Review the guardrail {name}")}</h2>
            {(!roles.is_empty()).then(|| view! { <BreakingRoles roles /> })}
            <Notice tone>{who + kept + unseen}</Notice>
            {people}
            <div class="actions">
                <ActionButton kind="button primary" action="save">
                    {if is_new { "Create guardrail" } else { "Save changes" }}
                </ActionButton>
                <ActionButton action="back">"Back to editing"</ActionButton>
            </div>
        </section>
    }
}

#[component]
fn BreakingRoles(roles: Vec<String>) -> impl IntoView {
    let offer = |names: &[String]| format!("{EXEMPT_OFFERED}{}", serde_json::to_string(names).unwrap_or_default());
    let text = match roles.len() {
        1 => "1 role breaks it by itself. Unless you exempt it, only exempt people can be given it.".into(),
        count => format!(
            "{} break it by themselves. Unless you exempt them, only exempt people can be given them.",
            counted(count, "role")
        ),
    };
    let all = (roles.len() > 1).then(|| {
        view! {
            <div class="actions">
                <button class="button" name="do" value=offer(&roles)>
                    "Exempt them all"
                </button>
            </div>
        }
    });
    let lines = each(roles, |name| {
        let (value, label) = (offer(std::slice::from_ref(&name)), format!("Exempt {name}"));
        view! {
            <li>
                <span>{name}</span>
                <button class="button small" name="do" value=value aria-label=label>
                    "Exempt"
                </button>
            </li>
        }
    });
    view! {
        <Notice tone=Tone::Warning>{text}</Notice>
        <ul class="lines spread">{lines}</ul>
        {all}
    }
    .into_any()
}
