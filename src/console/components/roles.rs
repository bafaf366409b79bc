//! How roles and their grants are shown and offered.

use std::sync::Arc;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::each;
use super::frame::Muted;
use super::grants::{Origin, Sentence};
use crate::console::address::Address;
use crate::model::built_in::{OWNER_ROLE, role_title};
use crate::model::role::Role;
use crate::model::{Error, Result};
use crate::policy::Grant;
use crate::service::{ActionTarget, Caller};

/// A role's name as plain text, a default role's after its title: "Owner (DefaultSuperAdministratorRole)".
pub fn role_label(name: &str) -> String {
    noted_role_label(name, None)
}

/// The same, with a note in the brackets.
pub fn noted_role_label(name: &str, note: Option<&str>) -> String {
    match (role_title(name), note) {
        (None, None) => name.into(),
        (None, Some(note)) => format!("{name} ({note})"),
        (Some(title), None) => format!("{title} ({name})"),
        (Some(title), Some(note)) => format!("{title} ({name}, {note})"),
    }
}

/// A role's name. A default role's is in small print after its title, since any role may be named "Owner".
#[component]
pub fn RoleLabel(name: String) -> impl IntoView {
    match role_title(&name) {
        Some(title) => view! { {title}" "<span class="role-name">{name}</span> }.into_any(),
        None => name.into_any(),
    }
}

/// A role's name, if the caller may see the role.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleName(Option<String>);

impl RoleName {
    pub fn of(caller: &Caller, role: &Role) -> Self {
        Self(caller.sees_role(role).then(|| role.name.clone()))
    }

    pub fn of_each<'a>(caller: &Caller, roles: impl IntoIterator<Item = &'a Arc<Role>>) -> Vec<Self> {
        roles.into_iter().map(|role| Self::of(caller, role)).collect()
    }
}

#[component]
pub fn RoleLink(role: RoleName) -> impl IntoView {
    match role.0 {
        Some(name) => {
            let address = Address::role(&name).href();
            view! { <a href=address><RoleLabel name /></a> }.into_any()
        }
        None => view! { <span class="muted">"A role that you may not see"</span> }.into_any(),
    }
}

#[component]
pub fn RoleLinks(roles: Vec<RoleName>) -> impl IntoView {
    each(roles.into_iter().enumerate(), |(at, role)| {
        view! {
            {(at > 0).then_some(", ")}
            <RoleLink role />
        }
    })
}

/// The roles that the caller may see. Those that they cannot choose come last, with the gist of the reason.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleChoices(Vec<(String, Option<String>)>);

impl RoleChoices {
    pub fn of(caller: &Caller, check: impl Fn(&Arc<Role>) -> Result<()>) -> Self {
        let gist = |refusal| match refusal {
            Error::NotOutranked { .. } => "your role does not outrank it".into(),
            _ => "not yours to give".into(),
        };
        let mut roles: Vec<_> = caller.roles().map(|role| (role.name.clone(), check(role).err().map(gist))).collect();
        roles.sort_by_key(|(_, refusal)| refusal.is_some());
        Self(roles)
    }

    /// For an extra role, or a service account's: the owners' role is never one.
    pub fn without_owners(caller: &Caller, check: impl Fn(&Arc<Role>) -> Result<()>) -> Self {
        let Self(mut roles) = Self::of(caller, check);
        roles.retain(|(name, _)| name != OWNER_ROLE);
        Self(roles)
    }

    /// For people who are yet to be chosen.
    pub fn outranked(caller: &Caller) -> Self {
        Self::of(caller, |role| caller.require_rank_among_own_people(role))
    }

    /// Those that the caller outranks and has `permission` for.
    pub fn permitted(caller: &Caller, permission: &str) -> Self {
        Self::of(caller, |role| {
            caller.require(permission, ActionTarget::role(&role.name))?;
            caller.require_rank_over_role(role)
        })
    }
}

#[component]
pub fn RoleOptions(choices: RoleChoices, #[prop(optional)] chosen: String) -> impl IntoView {
    view! {
        <option value="">"Choose a role…"</option>
        <EachRoleOption choices chosen />
    }
}

/// `prefix` starts each value, in a list that has other things than roles.
#[component]
pub fn EachRoleOption(choices: RoleChoices, chosen: String, #[prop(optional)] prefix: &'static str) -> impl IntoView {
    each(choices.0, |(name, refusal)| {
        let label = noted_role_label(&name, refusal.as_deref());
        let value = format!("{prefix}{name}");
        let selected = value == chosen;
        view! {
            <option value=value selected=selected disabled=refusal.is_some()>
                {label}
            </option>
        }
    })
}

/// One grant in a list, with its note and, if it is not the role's own, where it comes from.
#[component]
pub fn GrantLine(grant: Grant, #[prop(optional)] origin: Option<String>) -> impl IntoView {
    let note = grant.description.clone().filter(|note| !note.is_empty()).map(|note| view! { <small>{note}</small> });
    view! {
        <li>
            <Sentence grant />
            <Origin origin />
            {note}
        </li>
    }
}

#[component]
pub fn GrantList(grants: Vec<Grant>) -> impl IntoView {
    view! { <ul class="lines">{each(grants, |grant| view! { <GrantLine grant /> })}</ul> }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleGrants {
    own: Vec<Grant>,
    inherited: Option<(RoleName, Vec<Grant>)>,
}

impl RoleGrants {
    pub fn of(caller: &Caller, role: &Role) -> Self {
        let base = role.base().filter(|base| !base.substance.grants.is_empty());
        let inherited = base.map(|base| (RoleName::of(caller, base), base.substance.grants.clone()));
        Self { own: role.substance.grants.clone(), inherited }
    }
}

/// A role's own grants, then those that it inherits.
#[component]
pub fn GrantsOfRole(grants: RoleGrants) -> impl IntoView {
    if grants.own.is_empty() && grants.inherited.is_none() {
        return view! { <Muted text="This role has no grants, so it allows nothing." /> }.into_any();
    }
    let inherited = grants.inherited.map(|(base, grants)| {
        view! {
            <div class="inherited">
                <h3>{base.0.map_or("Inherited".into(), |name| format!("Inherited from {}", role_label(&name)))}</h3>
                <GrantList grants />
            </div>
        }
    });
    view! {
        <GrantList grants=grants.own />
        {inherited}
    }
    .into_any()
}
