//! The form that gives one user a role: in the picker, and as Undo.

use leptos::prelude::*;

use super::form::{ActsOnce, Hidden};
use crate::console::address::{Address, href};

/// The id of the button that opens a user's picker.
pub fn role_button_id(user_id: &str) -> String {
    format!("role-of-{user_id}")
}

/// Its children are its buttons.
#[component]
pub fn AssignForm(
    user_id: String,
    role_name: String,
    revision: i64,
    back: Address,
    children: Children,
) -> impl IntoView {
    let opener = role_button_id(&user_id);
    view! {
        <form class="assign" method="post" action=href("/assign") data-assign=opener>
            <ActsOnce />
            <Hidden name="user" value=user_id />
            <Hidden name="role" value=role_name />
            <Hidden name="revision" value=revision.to_string() />
            <Hidden name="back" value=back.to_string() />
            <p class="fault" role="alert"></p>
            <div class="actions">{children()}</div>
        </form>
    }
}
