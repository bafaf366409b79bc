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
            may_edit: !role.is_owner() && caller.may(MODIFY_ROLE, ActionTarget::role(&role.name)),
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
    let actions = view! {
        {heading.may_delete.then(|| view! { <LinkButton kind="quiet" to=address.join("delete") label="Delete" /> })}
        {heading.may_rename.then(|| view! { <LinkButton kind="quiet" to=address.join("rename") label="Rename" /> })}
        {heading.may_copy.then(|| view! { <LinkButton to=copy label="Copy" /> })}
        {heading.may_edit.then(|| view! { <LinkButton kind="primary" to=address.join("edit") label="Edit" /> })}
    };
    let mut tabs = vec![("Overview", address.clone()), ("History", address.join("history"))];
    tabs.extend(heading.has_usage.then(|| ("Usage", address.join("usage"))));
    tabs.extend(heading.has_requests.then(|| ("Requests", address.join("requests"))));
    view! {
        <Page title=heading.name under=("Roles", "/roles") intro=heading.description actions=actions.into_any()>
            <Tabs current=use_address() tabs />
            {children()}
        </Page>
    }
}
