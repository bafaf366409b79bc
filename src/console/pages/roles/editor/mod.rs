//! The grant editor: one form that works by itself, and that an island brings to life.

mod answer;
pub mod attributes;
mod breaches;
mod calls;
mod condition;
mod controls;
pub mod draft;
pub mod edits;
mod grant;
pub mod guardrail;
pub mod judgement;
pub mod operator;
#[cfg(feature = "ssr")]
pub mod page;
mod replay;
mod state;
mod trial;

use leptos::ev::{Event, SubmitEvent};
use leptos::prelude::*;
use leptos::wasm_bindgen::JsCast;
use leptos::web_sys::Element;

use self::answer::ServerAnswer;
use self::calls::Answer;
use self::controls::{ActionButton, DraftField};
use self::draft::{Draft, GRANTS, HIDDEN_BASE, IS_BASE};
use self::grant::GrantRow;
use self::guardrail::cards::GuardrailCards;
use self::judgement::Setting;
use self::state::{ANSWER, State};
use self::trial::TrialCard;
use crate::console::components::combobox::Datalist;
use crate::console::components::each;
use crate::console::components::grants::Sentence;
use crate::console::components::icon::{self, Icon};
use crate::console::components::notice::{Notice, Tone};
use crate::console::components::options::Options;
use crate::model::role::FrontendView;

/// `answer` is an optional [`Answer`] as JSON, so that the bundle reads it with the code that it has for server
/// functions. `action` is the form's own address, `back` where Cancel leads, and `once` the secret that it acts by.
#[island]
pub fn Editor(
    setting: Setting,
    draft: Draft,
    answer: String,
    action: String,
    back: String,
    once: String,
) -> impl IntoView {
    let answer = serde_json::from_slice(answer.as_bytes()).ok().flatten();
    let permissions = grant::permission_choices(&setting.catalog, true);
    let posted = serde_json::to_string(&draft).unwrap_or_default();
    let state = State::new(setting, draft, answer);
    #[cfg(feature = "hydrate")]
    state.come_alive();

    let on_input = move |event: Event| {
        let name = event_target::<Element>(&event).get_attribute("name").unwrap_or_default();
        state.set(&name, &event_target_value(&event));
    };
    let on_submit = move |event: SubmitEvent| {
        event.prevent_default();
        let submitter = leptos::web_sys::js_sys::Reflect::get(&event, &"submitter".into()).ok();
        let pressed = submitter.and_then(|button| button.dyn_into::<Element>().ok()?.get_attribute("value"));
        state.press(&pressed.unwrap_or_default());
    };
    let is_reviewing = Memo::new(move |_| {
        state.answer.read().as_ref().is_some_and(|it| it.is_review() || matches!(it, Answer::Saved(_)))
    });
    let verdict = Memo::new(move |_| state.judgement.read().verdict.clone());
    let breaches = Memo::new(move |_| state.judgement.read().breaches.clone());
    let (cards, question) = match state.is_guardrail {
        true => (view! { <GuardrailCards state /> }.into_any(), "What it says"),
        false => (view! { <DetailsCard state /> <GrantsCard state /> }.into_any(), "May I save this?"),
    };
    view! {
        <form
            id="editor"
            method="post"
            action=action
            autocomplete="off"
            novalidate
            on:input=on_input
            on:submit=on_submit
            data-hydrated=move || state.live.get().then_some("true")
            aria-busy=move || state.is_waiting.get().then_some("true")
        >
            // Enter in a field presses the form's first button.
            <button class="default-button" name="do" value="check" tabindex="-1" aria-hidden="true"></button>
            <input type="hidden" name="draft" value=posted />
            <input type="hidden" name="once" value=once />
            <Datalist id=grant::PERMISSIONS.into() choices=permissions />
            <div id=ANSWER tabindex="-1">
                <ServerAnswer state />
            </div>
            <div class="editor" hidden=is_reviewing>
                <div class="stack">{cards}</div>
                <div class="stack editor-side">
                    <section class="card stack">
                        <h2>{question}</h2>
                        <div id="verdict" role="status">
                            {move || {
                                let (tone, text) = verdict.get();
                                view! { <Notice tone>{text}</Notice> }
                            }}
                        </div>
                        <div id="breaches" class="stack" aria-live="polite">
                            {move || each(breaches.get(), |(tone, text)| view! { <Notice tone>{text}</Notice> })}
                        </div>
                        <div class="actions">
                            <ActionButton kind="button primary" action="review">
                                "Review and save"
                            </ActionButton>
                            <span hidden=state.live>
                                <ActionButton action="check">"Check"</ActionButton>
                            </span>
                            <a class="button quiet" href=back>
                                "Cancel"
                            </a>
                        </div>
                    </section>
                    {(!state.is_guardrail).then(|| view! { <TrialCard state /> })}
                </div>
            </div>
        </form>
    }
}

#[component]
fn DetailsCard(state: State) -> impl IntoView {
    let (setting, draft) = (state.setting.read_value(), state.draft.read_untracked());
    let choice = |value: &str, label: &str| (value.to_owned(), label.to_owned());
    let views = [
        choice(FrontendView::Client.name(), "Client: only their own access"),
        choice(FrontendView::Admin.name(), "Admin: the whole console"),
    ];
    let is_base = choice(IS_BASE, "A base that other roles can inherit from");
    let mut bases = vec![choice("", "Inherits from no role")];
    bases.extend(setting.bases.iter().map(|(name, _)| choice(name, &format!("Inherits from {name}"))));
    match setting.original.base.as_str() {
        _ if draft.seen.is_none() => bases.push(is_base),
        IS_BASE => bases = vec![is_base],
        HIDDEN_BASE => bases.push(choice(HIDDEN_BASE, "Inherits from a role that you may not see")),
        _ => {}
    }
    let name = draft.seen.is_none().then(|| {
        view! { <DraftField state name="role_name" label="Name" text=state.part(|draft| draft.name.clone()) /> }
    });
    let description = state.part(|draft| edits::on_one_line(&draft.description));
    view! {
        <section class="card fields" aria-label="Details">
            {name}
            <DraftField state name="description" label="Description" text=description />
            <div class="field">
                <label for="view">"Console view"</label>
                <select id="view" name="view">
                    <Options choices=views chosen=draft.view.name() />
                </select>
            </div>
            <div class="field">
                <label for="base">"Inheritance"</label>
                <select id="base" name="base">
                    <Options choices=bases chosen=draft.base.clone() />
                </select>
            </div>
        </section>
    }
}

#[component]
fn GrantsCard(state: State) -> impl IntoView {
    let is_json = state.part(|draft| draft.json.is_some());
    let tab = move |action: &'static str, label: &'static str, shows_json: bool| {
        let is_open = move || if is_json.get() == shows_json { "true" } else { "false" };
        view! {
            <button id=action name="do" value=action aria-pressed=is_open>
                {label}
            </button>
        }
        .into_any()
    };
    let base = state.part(|draft| draft.base.clone());
    let inherited = move || {
        let (setting, base) = (state.setting.read_value(), base.get());
        let grants = setting.inherited(&base);
        let lines = each(grants, |grant| view! { <li><Sentence grant=grant.clone() /></li> });
        (!grants.is_empty()).then(|| {
            view! {
                <div class="inherited">
                    <h3>{format!("Inherited from {base}")}</h3>
                    <ul class="lines">{lines}</ul>
                </div>
            }
        })
    };
    view! {
        <section class="card stack">
            <div class="card-head">
                <h2>"Grants"</h2>
                <div class="segments">{tab("show-builder", "Builder", false)}{tab("show-json", "JSON", true)}</div>
            </div>
            {move || match is_json.get() {
                true => view! { <JsonTab state /> }.into_any(),
                false => view! { <BuilderTab state /> }.into_any(),
            }}
            {inherited}
        </section>
    }
}

#[component]
fn BuilderTab(state: State) -> impl IntoView {
    let count = state.part(|draft| draft.grants.len());
    let empty =
        move || (count.get() == 0).then(|| view! { <p class="muted">"No grants yet. Start with an Allow."</p> });
    view! {
        {empty}
        <ol class="grants">
            <For
                each=move || 0..count.get()
                key=|position| *position
                children=move |position| view! { <GrantRow state position /> }
            />
        </ol>
        <div class="actions">
            <ActionButton action="add-allow">
                <Icon path=icon::PLUS />
                "Add Allow"
            </ActionButton>
            <ActionButton action="add-deny">
                <Icon path=icon::PLUS />
                "Add Deny"
            </ActionButton>
        </div>
    }
}

#[component]
fn JsonTab(state: State) -> impl IntoView {
    let text = state.draft.read().json.clone().unwrap_or_default();
    let remarks = move || {
        let judgement = state.judgement.read();
        let unreadable = judgement.unreadable.iter().flat_map(|error| error.fields());
        let faults = unreadable.chain(judgement.remarks.iter().flat_map(|each| &each.faults));
        let faults = faults.map(|fault| (Tone::Bad, format!("{}: {}", fault.field, fault.message)));
        let advice = judgement.remarks.iter().enumerate().flat_map(|(position, each)| {
            each.advice.iter().map(move |advice| (Tone::Warning, format!("{GRANTS}[{position}]: {advice}")))
        });
        each(faults.chain(advice).take(crate::model::limits::ERRORS_PER_ANSWER), |(tone, text)| {
            view! { <Notice tone>{text}</Notice> }
        })
    };
    view! {
        <textarea class="json" id="json" name="json" rows="20" spellcheck="false" aria-label="Grants as JSON">
            {text}
        </textarea>
        <div class="stack" role="status">
            {remarks}
        </div>
    }
}
