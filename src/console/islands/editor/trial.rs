//! Trying a request against the draft.

use leptos::prelude::*;

use super::condition::suggestions;
use super::state::State;
use super::{button, grant};
use crate::console::islands::combobox::datalist;
use crate::console::islands::parts::{Tone, decision, each, finding, notice};
use crate::model::catalog::{Catalog, Permission};
use crate::model::{validate, words};
use crate::policy::{Condition, ORG_ID, Placeholder, Request};

pub fn view(state: State) -> AnyView {
    let name = state.part(|draft| draft.trial.permission.clone());
    let permission = Memo::new(move |_| state.setting.read_value().catalog.get(name.read().trim()).cloned());
    let fields = move || permission.get().map(|permission| untrack(|| fields(state, &permission)));
    view! {
        <section class="card stack" id="trial-box">
            <h2>"Try a request"</h2>
            {grant::picker(state, "trial".into(), "Permission to try".into(), name, false)}
            {fields}
            <div hidden=state.live>{button("button", "try".into(), None, "Try")}</div>
            <div class="stack" role="status">
                {move || permission.read().as_ref().map(|permission| outcome(state, permission))}
            </div>
        </section>
    }
    .into_any()
}

fn fields(state: State, permission: &Permission) -> AnyView {
    let (setting, draft) = (state.setting.read_value(), state.draft.read());
    each(permission.attribute_names().filter(|name| *name != ORG_ID || setting.me.in_operator), |attribute| {
        let text = draft.trial.attributes.get(attribute).map_or("", String::as_str);
        attribute_field(&setting.catalog, &permission.name, attribute, text)
    })
}

/// The field `given.ATTRIBUTE` of a request.
pub fn attribute_field(catalog: &Catalog, permission: &str, attribute: &str, text: &str) -> AnyView {
    let (name, list) = (format!("given.{attribute}"), format!("given-choices.{attribute}"));
    view! {
        <div class="field inline">
            <label for=name.clone()>
                <code>{attribute.to_owned()}</code>
            </label>
            <input
                type="text"
                id=name.clone()
                name=name
                list=list.clone()
                placeholder="Not given"
                autocomplete="off"
                value=text.to_owned()
            />
            {datalist(list, suggestions(catalog, permission, attribute))}
        </div>
    }
    .into_any()
}

fn outcome(state: State, permission: &Permission) -> AnyView {
    let (setting, draft, judgement) = (state.setting.read_value(), state.draft.read(), state.judgement.read());
    let mut given = Vec::new();
    for (name, text) in draft.trial.attributes.iter().filter(|(_, text)| !text.is_empty()) {
        let Some(attribute) = permission.attribute(name) else { continue };
        let value = attribute.kind.read(text);
        if let Err(message) = validate::value(name, attribute.kind, &value) {
            return notice(Tone::Warning, message);
        }
        given.push((name.clone(), value));
    }
    let (me, policy) = (&setting.me, &judgement.policy);
    let found = policy.explain(me, &Request::new(&permission.name, &me.org_id, given));
    let findings = each(&found.findings, |each| {
        let (grant, origin) =
            (&policy.grants()[each.grant], (each.grant >= judgement.own_count).then_some("inherited"));
        finding(grant, each.outcome.applies(), words::finding(each, grant), origin)
    });
    let conditions = found.findings.iter().flat_map(|each| policy.grants()[each.grant].conditions.0.values());
    let names_the_holder =
        conditions.flat_map(Condition::values).any(|value| value.as_str().and_then(Placeholder::parse).is_some());
    let holder = format!("As if you held this role: your id is {} and your email {}.", me.user_id, me.email);
    view! {
        {decision(found.allowed, words::decision(&found, policy))}
        <ul class="lines">{findings}</ul>
        {names_the_holder.then(|| view! { <p class="hint">{holder}</p> })}
    }
    .into_any()
}
