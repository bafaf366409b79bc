//! How roles and their grants are shown and offered.

use std::sync::Arc;

use leptos::prelude::*;

use super::{badge, muted};
use crate::console::fields::role_href;
use crate::console::islands::parts::{each, sentence};
use crate::model::Error;
use crate::model::role::Role;
use crate::policy::Grant;
use crate::service::Caller;

/// A link if the caller may see the role, and else no name either.
pub fn role_link(caller: &Caller, role: &Role) -> AnyView {
    match caller.sees_role(role) {
        true => view! { <a href=role_href(&role.name)>{role.name.clone()}</a> }.into_any(),
        false => view! { <span class="muted">"A role that you may not see"</span> }.into_any(),
    }
}

pub fn role_links<'a>(caller: &Caller, roles: impl IntoIterator<Item = &'a Arc<Role>>) -> AnyView {
    each(roles.into_iter().enumerate(), |(at, role)| {
        view! {
            {(at > 0).then_some(", ")}
            {role_link(caller, role)}
        }
        .into_any()
    })
}

/// The roles that the caller may see. Those with a refusal come last, disabled, with its gist.
pub fn role_options(caller: &Caller, refusal: impl Fn(&Arc<Role>) -> Option<Error>) -> impl FnOnce(&str) -> AnyView {
    let mut roles: Vec<(String, Option<Error>)> =
        caller.roles().map(|role| (role.name.clone(), refusal(role))).collect();
    roles.sort_by_key(|(_, refusal)| refusal.is_some());
    |chosen| {
        let options = each(roles, |(name, refusal)| {
            let label = match &refusal {
                None => name.clone(),
                Some(Error::NotOutranked { .. }) => format!("{name} (your role does not outrank it)"),
                Some(_) => format!("{name} (not yours to give)"),
            };
            let selected = name == chosen;
            view! {
                <option value=name selected=selected disabled=refusal.is_some()>
                    {label}
                </option>
            }
            .into_any()
        });
        view! {
            <option value="">"Choose a role…"</option>
            {options}
        }
        .into_any()
    }
}

/// One grant in a list, with its note and, if it is not the role's own, where it comes from.
pub fn grant_line(grant: &Grant, origin: Option<String>) -> AnyView {
    let origin = origin.map(|origin| {
        view! {
            " "
            {badge("", origin)}
        }
    });
    let note = grant.description.clone().filter(|note| !note.is_empty()).map(|note| view! { <small>{note}</small> });
    view! { <li>{sentence(grant)}{origin}{note}</li> }.into_any()
}

/// A role's own grants, then those that it inherits.
pub fn grants_of(caller: &Caller, role: &Role) -> AnyView {
    let list = |grants: &[Grant]| view! { <ul class="lines">{each(grants, |grant| grant_line(grant, None))}</ul> };
    let inherited = role.base().filter(|base| !base.substance.grants.is_empty()).map(|base| {
        let title = if caller.sees_role(base) { format!("Inherited from {}", base.name) } else { "Inherited".into() };
        view! {
            <div class="inherited">
                <h3>{title}</h3>
                {list(&base.substance.grants)}
            </div>
        }
    });
    match role.policy().grants() {
        [] => muted("This role has no grants, so it allows nothing."),
        _ => view! {
            {list(&role.substance.grants)}
            {inherited}
        }
        .into_any(),
    }
}
