//! The name of a role or a group, which leads to its page if the caller may open that.

use std::sync::Arc;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::each;
use super::roles::RoleLabel;
use crate::console::address::{Address, href};
use crate::model::group::Group;
use crate::model::role::Role;
use crate::model::words::number;
use crate::service::Caller;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mention {
    pub name: String,
    address: Option<String>,
    is_role: bool,
    is_eligible: bool,
}

impl Mention {
    fn new(caller: &Caller, name: &str, is_seen: bool, address: Address) -> Self {
        let opens = is_seen && caller.me().is_ok_and(|me| me.has_admin_view());
        Self { name: name.into(), address: opens.then(|| address.to_string()), is_role: false, is_eligible: false }
    }

    /// For anything else, when it is known whether its page opens.
    pub fn leading_to(name: &str, page: Option<Address>) -> Self {
        Self { name: name.into(), address: page.map(|address| address.to_string()), is_role: false, is_eligible: false }
    }

    pub fn role(caller: &Caller, role: &Role) -> Self {
        Self { is_role: true, ..Self::new(caller, &role.name, caller.sees_role(role), Address::role(&role.name)) }
    }

    /// The group's roles, with a mark on those that its members must turn on.
    pub fn roles_of(caller: &Caller, group: &Group) -> Vec<Self> {
        let roles = caller.roles_of_group(group);
        roles
            .map(|role| Self { is_eligible: group.eligible.contains_key(&role.key), ..Self::role(caller, role) })
            .collect()
    }

    pub fn roles<'a>(caller: &Caller, roles: impl IntoIterator<Item = &'a Arc<Role>>) -> Vec<Self> {
        roles.into_iter().map(|role| Self::role(caller, role)).collect()
    }

    pub fn group(caller: &Caller, group: &Group) -> Self {
        Self::new(caller, &group.name, caller.sees_group(group), Address::group(&group.name))
    }
}

#[component]
pub fn Mentioned(what: Mention) -> impl IntoView {
    let Mention { name, address, is_role, is_eligible } = what;
    let label = if is_role { view! { <RoleLabel name /> }.into_any() } else { name.into_any() };
    let named = match address {
        Some(address) => view! { <a href=href(&address)>{label}</a> }.into_any(),
        None => view! { <span>{label}</span> }.into_any(),
    };
    view! {
        {named}
        {is_eligible.then(|| view! { <span class="muted">" (eligible)"</span> })}
    }
}

/// "Analyst, Approver and 2 more"
#[component]
pub fn Mentions(all: Vec<Mention>, #[prop(default = 10)] shown: usize) -> impl IntoView {
    let more = (all.len() > shown).then(|| format!(" and {} more", number(all.len() - shown)));
    let first = each(all.into_iter().take(shown).enumerate(), |(at, what)| {
        view! {
            {(at > 0).then_some(", ")}
            <Mentioned what />
        }
    });
    view! {
        {first}
        {more}
    }
}
