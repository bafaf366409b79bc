//! The pages that the search finds: those of the side bar, and some that lie under them.

use crate::console::pages::applications::{CONNECT, require_connecting};
use crate::console::pages::prelude::*;
use crate::console::shell::navigation::sections;

pub struct Place {
    pub label: &'static str,
    /// Where it lies in the side bar.
    pub under: &'static str,
    pub path: &'static str,
}

pub fn places(viewer: &Viewer) -> Vec<Place> {
    let caller = &viewer.caller;
    let may = |permission: &str| caller.may_at_all(permission);
    let deeper = [
        ("New role", "Roles", "/new-role", may(CREATE_ROLE)),
        ("Invite a user", "Users", "/invite", may(INVITE_USER)),
        ("Import a spreadsheet", "Users", "/import", may(ASSIGN_ROLE)),
        ("Service accounts", "Users", "/service-accounts", may(GET_USER)),
        ("Connect an application", "Users", CONNECT, require_connecting(caller).is_ok()),
        ("New group", "Groups", "/new-group", may(CREATE_GROUP)),
        ("Add a permission", "Permissions", "/new-permission", caller.may(MODIFY_CATALOG, ActionTarget::ORG)),
        ("User attributes", "Permissions", "/user-attributes", true),
        ("Who can do this?", "Check access", "/check/who", may(CHECK_ACCESS)),
        ("Which role outranks which", "Compare", "/compare/rank", may(GET_ROLE)),
        ("Sign-in and single sign-on", "Settings", "/settings/sign-in", caller.is_owner()),
        ("Directory (SCIM)", "Settings", "/settings/directory", caller.is_owner()),
        ("Mail", "Settings", "/settings/mail", caller.is_owner()),
        ("Webhooks", "Settings", "/settings/webhooks", caller.is_owner()),
    ];
    let deeper =
        deeper.into_iter().filter_map(|(label, under, path, opens)| opens.then_some(Place { label, under, path }));
    sections(viewer)
        .map(|section| Place { label: section.label, under: "", path: section.paths[0] })
        .chain(deeper)
        .collect()
}
