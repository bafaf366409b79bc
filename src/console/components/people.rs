//! How a user is shown.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::frame::{Badge, Link};
use super::roles::noted_role_label;
use crate::console::address::Address;
use crate::model::user::User;
use crate::model::words::{number, some_of};
use crate::service::Caller;

/// What pages show of a user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Person {
    pub id: String,
    pub name: String,
    /// `None` for a service account.
    pub email: Option<String>,
    pub role_name: String,
    /// As they are shown, not their bare names. Empty unless made by [`Person::with_roles`].
    pub other_roles: Vec<String>,
    pub revision: i64,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Active,
    Invited,
    Deactivated,
}

impl From<&User> for Person {
    fn from(user: &User) -> Self {
        let status = match (user.active, user.has_password || user.has_sso || user.is_service_account()) {
            (false, _) => Status::Deactivated,
            (true, true) => Status::Active,
            (true, false) => Status::Invited,
        };
        let (id, email, role_name) =
            (user.id.clone(), (!user.is_service_account()).then(|| user.email.clone()), user.role_name.clone());
        Self {
            id,
            name: user.display_name(),
            email,
            role_name,
            other_roles: Vec::new(),
            revision: user.revision,
            status,
        }
    }
}

impl Person {
    pub fn with_roles(caller: &Caller, user: &User) -> Self {
        let (held, off) = (caller.roles_held_by(user), caller.roles_turned_off(user));
        let labels = held.iter().skip(1).map(|role| {
            noted_role_label(&role.name, off.iter().any(|each| each.key == role.key).then_some("eligible"))
        });
        let mut other_roles: Vec<String> = labels.collect();
        other_roles.sort_unstable();
        Self { other_roles, ..user.into() }
    }

    pub fn is_service_account(&self) -> bool {
        self.email.is_none()
    }

    /// What finds them and nobody else.
    pub fn handle(&self) -> &str {
        self.email.as_deref().unwrap_or(&self.id)
    }

    /// What stands under their name.
    pub fn subtitle(&self) -> String {
        self.email.clone().unwrap_or_else(|| "Service account".into())
    }

    pub fn address(&self) -> Address {
        Address::user(&self.id)
    }
}

/// The first few, and how many more they are.
pub fn some_names<'a>(users: impl IntoIterator<Item = &'a User>) -> String {
    some_of(&users.into_iter().map(User::display_name).collect::<Vec<_>>())
}

#[component]
pub fn Avatar(name: String) -> impl IntoView {
    let initials: String = name.split_whitespace().filter_map(|word| word.chars().next()).take(2).collect();
    view! {
        <span class="avatar" aria-hidden="true">
            {initials.to_uppercase()}
        </span>
    }
}

#[component]
pub fn PersonLink(person: Person) -> impl IntoView {
    let to = person.address();
    let email = Some(person.subtitle()).filter(|text| *text != person.name).map(|text| view! { <small>{text}</small> });
    view! {
        <div class="person">
            <Avatar name=person.name.clone() />
            <span>
                <Link to label=person.name />
                {email}
            </span>
        </div>
    }
}

/// The roles beside someone's primary one, in a line under it.
#[component]
pub fn OtherRoles(names: Vec<String>) -> impl IntoView {
    const NAMED: usize = 2;
    let text = match names.len() {
        0 => return None,
        1..=NAMED => format!("+ {}", names.join(", ")),
        all => format!("+ {} and {} more", names[..NAMED].join(", "), number(all - NAMED)),
    };
    Some(view! { <small class="other-roles clamp">{text}</small> })
}

#[component]
pub fn StatusBadge(status: Status) -> impl IntoView {
    match status {
        Status::Deactivated => view! { <Badge kind="deny" text="Deactivated" /> }.into_any(),
        Status::Active => view! { <Badge kind="allow" text="Active" /> }.into_any(),
        Status::Invited => view! {
            <span class="badge" title="Has not set a password for the console">
                "Invited"
            </span>
        }
        .into_any(),
    }
}
