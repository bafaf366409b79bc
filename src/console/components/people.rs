//! How a user is shown.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::frame::{Badge, Link};
use crate::console::address::Address;
use crate::model::user::User;

/// What pages show of a user.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Person {
    pub id: String,
    pub name: String,
    pub email: String,
    pub role_name: String,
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
        let status = match (user.active, user.has_password) {
            (false, _) => Status::Deactivated,
            (true, true) => Status::Active,
            (true, false) => Status::Invited,
        };
        let (id, email, role_name) = (user.id.clone(), user.email.clone(), user.role_name.clone());
        Self { id, name: user.display_name(), email, role_name, revision: user.revision, status }
    }
}

impl Person {
    pub fn address(&self) -> Address {
        Address::user(&self.id)
    }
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
    let email = (person.name != person.email).then(|| view! { <small>{person.email}</small> });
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
