//! The side bar. It offers what the caller's grants allow, by the checks that the server enforces.

use leptos::prelude::*;

use super::document::Logo;
use crate::console::address::{href, use_address};
use crate::console::components::each;
use crate::console::components::icon::{self, Icon};
use crate::console::components::people::Avatar;
use crate::console::viewer::{Viewer, use_viewer};
use crate::model::built_in::*;

pub struct Section {
    /// The first is the link; the others are pages that belong to it.
    pub paths: &'static [&'static str],
    label: &'static str,
    icon: &'static str,
    /// Any one of these. Empty for what every admin may read.
    needs: &'static [&'static str],
}

const fn section(label: &'static str, icon: &'static str, paths: &'static [&str], needs: &'static [&str]) -> Section {
    Section { paths, label, icon, needs }
}

const REVIEWS: &str = "/reviews";
const ADMINISTRATIVE: [Section; 14] = [
    section("Overview", icon::CHART, &["/overview"], &[MODIFY_ROLE, MODIFY_GUARDRAILS, MODIFY_REVIEWS, GET_USAGE]),
    section("Roles", icon::ROLES, &["/roles", "/new-role"], &[GET_ROLE, CREATE_ROLE]),
    section(
        "Users",
        icon::USERS,
        &["/users", "/invite", "/import", "/assign", "/assign-many", "/service-accounts", "/new-service-account"],
        &[GET_USER],
    ),
    section("Groups", icon::GROUP, &["/groups", "/new-group", "/assign-group"], &[GET_GROUP, CREATE_GROUP]),
    section("Check access", icon::SEARCH, &["/check"], &[CHECK_ACCESS]),
    section("Compare", icon::COMPARE, &["/compare"], &[GET_ROLE]),
    section(
        "Permissions",
        icon::LIST,
        &["/permissions", "/new-permission", "/user-attributes", "/new-user-attribute"],
        &[],
    ),
    section("Guardrails", icon::BARRIER, &["/guardrails", "/new-guardrail"], &[MODIFY_GUARDRAILS, MODIFY_ROLE]),
    section("Usage", icon::PULSE, &["/usage"], &[GET_USAGE, MODIFY_ORG]),
    section("Reviews", icon::CHECKLIST, &[REVIEWS, "/new-review"], &[MODIFY_REVIEWS, GET_AUDIT_LOG]),
    section("Roles file", icon::FILE, &["/roles-file"], &[CREATE_ROLE, MODIFY_ROLE]),
    section("API keys", icon::KEY, &["/keys"], &[GET_KEY, CREATE_KEY]),
    section("Audit log", icon::CLOCK, &["/audit"], &[GET_AUDIT_LOG]),
    section("Settings", icon::SETTINGS, &["/settings"], &[MODIFY_ORG]),
];
const REQUESTS: Section = section("Requests", icon::INBOX, &["/requests", "/request"], &[]);
const PERSONAL: Section = section("My access", icon::USER, &["/me"], &[]);

impl Section {
    /// How much waits there for the viewer.
    fn waiting(&self, viewer: &Viewer) -> usize {
        match self.paths[0] {
            REVIEWS => viewer.inbox.reviews.len(),
            path if path == REQUESTS.paths[0] => viewer.inbox.requests.len(),
            _ => 0,
        }
    }
}

pub fn sections(viewer: &Viewer) -> impl Iterator<Item = &'static Section> {
    let is_open = |section: &&Section| {
        section.waiting(viewer) > 0
            || viewer.has_admin_view
                && (section.needs.is_empty() || section.needs.iter().any(|each| viewer.caller.may_at_all(each)))
    };
    let has_requests = viewer.inbox.has_offers || REQUESTS.waiting(viewer) > 0;
    ADMINISTRATIVE.iter().filter(is_open).chain(has_requests.then_some(&REQUESTS)).chain([&PERSONAL])
}

#[component]
pub fn SideBar() -> impl IntoView {
    let viewer = use_viewer().ok()?;
    let address = use_address();
    let top = address.path().split('/').nth(1);
    let links = each(sections(&viewer), |section| {
        let current = section.paths.iter().any(|path| path.strip_prefix('/') == top).then_some("page");
        let waiting = Some(section.waiting(&viewer)).filter(|&count| count > 0);
        view! {
            <a href=href(section.paths[0]) aria-current=current>
                <Icon path=section.icon />
                {section.label}
                {waiting.map(|count| view! { <span class="waiting" aria-label=format!("{count} waiting") role="img">{count}</span> })}
            </a>
        }
    });
    let roles = match viewer.caller.roles_held_by(&viewer.user).len() {
        ..=1 => viewer.user.role_name.clone(),
        all => format!("{} + {}", viewer.user.role_name, all - 1),
    };
    Some(view! {
        <header class="side">
            <a class="skip" href="#main">
                "Skip to the content"
            </a>
            <a class="brand" href=href("/")>
                <Logo />
                <span>"Remit"<small>{viewer.caller.org().name.clone()}</small></span>
            </a>
            <button class="icon-button menu-button" popovertarget="menu" aria-label="Menu">
                <Icon path=icon::MENU />
            </button>
            <div id="menu" popover="auto">
                <nav aria-label="Console">{links}</nav>
                <form class="account" method="post" action=href("/sign-out")>
                    <div class="person">
                        <Avatar name=viewer.user.display_name() />
                        <span>{viewer.user.display_name()}<small>{roles}</small></span>
                    </div>
                    <button class="button small">"Sign out"</button>
                </form>
            </div>
        </header>
    })
}
