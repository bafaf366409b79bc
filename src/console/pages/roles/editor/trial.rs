//! Trying a request against the draft.

use leptos::prelude::*;

use super::attributes::{AttributeField, suggestions};
use super::controls::ActionButton;
use super::grant::PermissionPicker;
use super::state::State;
use crate::console::components::each;
use crate::console::components::grants::{Finding, Verdict};
use crate::console::components::notice::{Notice, Tone};
use crate::model::catalog::Permission;
use crate::model::{validate, words};
use crate::policy::{Condition, ORG_ID, Placeholder, Request};

#[component]
pub fn TrialCard(state: State) -> impl IntoView {
    let name = state.part(|draft| draft.trial.permission.clone());
    let permission = Memo::new(move |_| state.setting.read_value().catalog.get(name.read().trim()).cloned());
    let fields = move || permission.get().map(|permission| view! { <TrialFields state permission /> });
    view! {
        <section class="card stack" id="trial-box">
            <h2>"Try a request"</h2>
            <PermissionPicker state id="trial".into() label="Permission to try" text=name with_wildcards=false />
            {fields}
            <div hidden=state.live>
                <ActionButton action="try">"Try"</ActionButton>
            </div>
            <div class="stack" role="status">
                {move || permission.read().as_ref().map(|permission| outcome(state, permission))}
            </div>
        </section>
    }
}

#[component]
fn TrialFields(state: State, permission: Permission) -> impl IntoView {
    let (setting, draft) = (state.setting.read_value(), state.draft.read());
    each(permission.attribute_names().filter(|name| *name != ORG_ID || setting.me.in_operator), |attribute| {
        let text = draft.trial.attributes.get(attribute).cloned().unwrap_or_default();
        let suggestions = suggestions(&setting.catalog, &permission.name, attribute);
        view! { <AttributeField attribute=attribute.into() suggestions text /> }
    })
}

/// Not a component, since its caller must follow the signals that it reads.
fn outcome(state: State, permission: &Permission) -> AnyView {
    let (setting, draft, judgement) = (state.setting.read_value(), state.draft.read(), state.judgement.read());
    let mut given = Vec::new();
    for (name, text) in draft.trial.attributes.iter().filter(|(_, text)| !text.is_empty()) {
        let Some(attribute) = permission.attribute(name) else { continue };
        let value = attribute.kind.read(text);
        if let Err(message) = validate::value(name, attribute.kind, &value) {
            return view! { <Notice tone=Tone::Warning>{message}</Notice> }.into_any();
        }
        given.push((name.clone(), value));
    }
    let (me, policy) = (&setting.me, &judgement.policy);
    let found = policy.explain(me, &Request::new(&permission.name, &me.org_id, given));
    let findings = each(&found.findings, |each| {
        let (grant, origin) =
            (&policy.grants()[each.grant], (each.grant >= judgement.own_count).then(|| "inherited".into()));
        let message = words::finding(each, grant);
        view! { <Finding grant=grant.clone() applies=each.outcome.applies() message origin /> }
    });
    let conditions = found.findings.iter().flat_map(|each| policy.grants()[each.grant].conditions.0.values());
    let mut facts: Vec<String> = Vec::new();
    for fact in conditions.flat_map(Condition::placeholders) {
        let text = match fact {
            Placeholder::Attribute(name) => match me.attributes.get(name) {
                Some(value) => format!("your {name} is {}", value.texts().join(", ")),
                None => format!("you have no {name}"),
            },
            _ => format!("your id is {} and your email {}", me.user_id, me.email),
        };
        if !facts.contains(&text) {
            facts.push(text);
        }
    }
    let holder = (!facts.is_empty()).then(|| format!("As if you held this role: {}.", facts.join("; ")));
    view! {
        <Verdict allowed=found.allowed reason=words::decision(&found, policy).into() />
        <ul class="lines">{findings}</ul>
        {holder.map(|holder| view! { <p class="hint">{holder}</p> })}
    }
    .into_any()
}
