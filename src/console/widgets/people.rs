//! How a user is shown.

use leptos::prelude::*;

use super::badge;
use crate::console::fields::user_href;
use crate::model::user::User;

pub fn avatar(user: &User) -> AnyView {
    let name = user.display_name();
    let initials: String = name.split_whitespace().filter_map(|word| word.chars().next()).take(2).collect();
    view! {
        <span class="avatar" aria-hidden="true">
            {initials.to_uppercase()}
        </span>
    }
    .into_any()
}

pub fn person(user: &User) -> AnyView {
    let email = (user.display_name() != user.email).then(|| view! { <small>{user.email.clone()}</small> });
    view! {
        <div class="person">
            {avatar(user)}<span>
                <a href=user_href(&user.id)>{user.display_name()}</a>
                {email}
            </span>
        </div>
    }
    .into_any()
}

pub fn status(user: &User) -> AnyView {
    match (user.active, user.has_password) {
        (false, _) => badge("deny", "Deactivated"),
        (true, true) => badge("allow", "Active"),
        (true, false) => view! {
            <span class="badge" title="Has not set a password for the console">
                "Invited"
            </span>
        }
        .into_any(),
    }
}
