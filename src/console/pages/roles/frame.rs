//! What a role's pages have in common.

use std::sync::Arc;

use crate::console::pages::prelude::*;
use crate::model::holding::Holdable;
use crate::model::role::Role;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleHeading {
    pub name: String,
    description: String,
    pub may_edit: bool,
    /// Without this, only its description can be edited.
    may_change_grants: bool,
    may_rename: bool,
    may_copy: bool,
    may_delete: bool,
    has_usage: bool,
    has_requests: bool,
}

impl RoleHeading {
    pub fn of(caller: &Caller, role: &Arc<Role>) -> Self {
        Self {
            name: role.name.clone(),
            description: role.description.clone(),
            may_edit: caller.require_editing(role).is_ok(),
            may_change_grants: caller.require_new_version(role).is_ok(),
            may_rename: !is_role(&role.name)
                && caller.require_new_name(&Holdable::Role(role.clone()), &role.name).is_ok(),
            may_copy: caller.may_at_all(CREATE_ROLE),
            may_delete: caller.require_deletable(role).is_ok(),
            has_usage: caller.may(GET_USAGE, ActionTarget::ORG),
            has_requests: !role.is_owner(),
        }
    }
}

#[component]
pub fn RoleFrame(heading: RoleHeading, children: Children) -> impl IntoView {
    let (address, copy) = (Address::role(&heading.name), Address::from("/new-role/edit").with("copy", &heading.name));
    let (kind, label) = if heading.may_change_grants { ("primary", "Edit") } else { ("", "Edit description") };
    let actions = view! {
        {heading.may_delete.then(|| view! { <LinkButton kind="quiet" to=address.join("delete") label="Delete" /> })}
        {heading.may_rename.then(|| view! { <LinkButton kind="quiet" to=address.join("rename") label="Rename" /> })}
        {heading.may_copy.then(|| view! { <LinkButton to=copy label="Copy" /> })}
        {heading.may_edit.then(|| view! { <LinkButton kind to=address.join("edit") label /> })}
    };
    let mut tabs = vec![("Overview", address.clone()), ("History", address.join("history"))];
    tabs.extend(heading.has_usage.then(|| ("Usage", address.join("usage"))));
    tabs.extend(heading.has_requests.then(|| ("Requests", address.join("requests"))));
    let (title, intro) = match role_title(&heading.name) {
        Some(title) => (title.to_owned(), format!("{} · {}", heading.name, heading.description)),
        None => (heading.name, heading.description),
    };
    view! {
        <Page title under=("Roles", "/roles") intro actions=actions.into_any()>
            <Tabs current=use_address() tabs />
            {children()}
        </Page>
    }
}
