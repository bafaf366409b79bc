//! The side bar. It offers what the caller's grants allow, by the checks that the server enforces.

use leptos::prelude::*;

use super::document::Logo;
use crate::console::address::{href, use_address};
use crate::console::components::each;
use crate::console::components::icon::{self, Icon};
use crate::console::components::people::Avatar;
use crate::console::components::suggested::{SearchDialog, SearchLink};
use crate::console::viewer::{Viewer, use_viewer};
use crate::model::built_in::*;

pub struct Section {
    /// The first is the link; the others are pages that belong to it.
    pub paths: &'static [&'static str],
    pub label: &'static str,
    icon: &'static str,
    /// Any one of these. Empty for what every admin may read.
    needs: &'static [&'static str],
}

const fn section(label: &'static str, icon: &'static str, paths: &'static [&str], needs: &'static [&str]) -> Section {
    Section { paths, label, icon, needs }
}

const REVIEWS: &str = "/reviews";
const REQUESTS: &str = "/requests";
const ORGANIZATIONS: &str = "/organizations";
const MY_ACCESS: &str = "/me";

/// The sections under their headings, with what everyone needs first.
const PARTS: [(Option<&str>, &[Section]); 5] = [
    (
        None,
        &[section(
            "Overview",
            icon::CHART,
            &["/overview"],
            &[MODIFY_ROLE, MODIFY_GUARDRAILS, MODIFY_REVIEWS, GET_USAGE],
        )],
    ),
    (
        Some("Access"),
        &[
            section(
                "Users",
                icon::USERS,
                &[
                    "/users",
                    "/invite",
                    "/import",
                    "/assign",
                    "/assign-many",
                    "/service-accounts",
                    "/new-service-account",
                ],
                &[GET_USER],
            ),
            section("Roles", icon::ROLES, &["/roles", "/new-role"], &[GET_ROLE, CREATE_ROLE]),
            section(
                "Permissions",
                icon::LIST,
                &["/permissions", "/new-permission", "/user-attributes", "/new-user-attribute"],
                &[],
            ),
            section("Groups", icon::GROUP, &["/groups", "/new-group", "/assign-group"], &[GET_GROUP, CREATE_GROUP]),
            section("Check access", icon::SEARCH, &["/check"], &[CHECK_ACCESS]),
            section("Compare", icon::COMPARE, &["/compare"], &[GET_ROLE]),
        ],
    ),
    (
        Some("Governance"),
        &[
            section("Guardrails", icon::BARRIER, &["/guardrails", "/new-guardrail"], &[MODIFY_GUARDRAILS, MODIFY_ROLE]),
            section("Reviews", icon::CHECKLIST, &[REVIEWS, "/new-review"], &[MODIFY_REVIEWS, GET_AUDIT_LOG]),
            section("Usage", icon::PULSE, &["/usage"], &[GET_USAGE, MODIFY_ORG]),
            section("Audit log", icon::CLOCK, &["/audit"], &[GET_AUDIT_LOG]),
        ],
    ),
    (
        Some("Administration"),
        &[
            section("API keys", icon::KEY, &["/keys"], &[GET_KEY, CREATE_KEY]),
            section("Roles file", icon::FILE, &["/roles-file"], &[CREATE_ROLE, MODIFY_ROLE]),
            section("Settings", icon::SETTINGS, &["/settings"], &[MODIFY_ORG]),
            section("Organizations", icon::BUILDING, &[ORGANIZATIONS, "/new-organization"], &[]),
        ],
    ),
    (
        Some("Personal"),
        &[
            section("Requests", icon::INBOX, &[REQUESTS, "/request"], &[]),
            section("My access", icon::USER, &[MY_ACCESS], &[]),
        ],
    ),
];

impl Section {
    /// How much waits there for the viewer.
    fn waiting(&self, viewer: &Viewer) -> usize {
        match self.paths[0] {
            REVIEWS => viewer.inbox.reviews.len(),
            REQUESTS => viewer.inbox.requests.len(),
            _ => 0,
        }
    }

    fn is_open_to(&self, viewer: &Viewer) -> bool {
        let is_allowed = || self.needs.is_empty() || self.needs.iter().any(|each| viewer.caller.may_at_all(each));
        self.waiting(viewer) > 0
            || match self.paths[0] {
                MY_ACCESS => true,
                REQUESTS => viewer.inbox.has_offers,
                ORGANIZATIONS => viewer.has_admin_view && viewer.caller.may_list_orgs(),
                _ => viewer.has_admin_view && is_allowed(),
            }
    }
}

pub fn sections(viewer: &Viewer) -> impl Iterator<Item = &'static Section> {
    PARTS.into_iter().flat_map(|(_, sections)| sections).filter(|section| section.is_open_to(viewer))
}

fn link(section: &'static Section, viewer: &Viewer) -> AnyView {
    let address = use_address();
    let top = address.path().split('/').nth(1);
    let current = section.paths.iter().any(|path| path.strip_prefix('/') == top).then_some("page");
    let waiting = Some(section.waiting(viewer)).filter(|&count| count > 0);
    view! {
        <a href=href(section.paths[0]) aria-current=current>
            <Icon path=section.icon />
            {section.label}
            {waiting.map(|count| view! { <span class="waiting" aria-label=format!("{count} waiting") role="img">{count}</span> })}
        </a>
    }
    .into_any()
}

#[component]
pub fn SideBar() -> impl IntoView {
    let viewer = use_viewer().ok()?;
    let links = each(PARTS, |(heading, sections)| {
        let open: Vec<_> = sections.iter().filter(|section| section.is_open_to(&viewer)).collect();
        // The client view has too few links to need headings.
        let heading = heading.filter(|_| viewer.has_admin_view && !open.is_empty());
        let links = each(open, |section| link(section, &viewer));
        let Some(heading) = heading else { return links };
        view! {
            <div role="group" aria-label=heading>
                <div class="group-title" aria-hidden="true">
                    {heading}
                </div>
                {links}
            </div>
        }
        .into_any()
    });
    let role = role_title(&viewer.user.role_name).unwrap_or(&viewer.user.role_name);
    let roles = match viewer.caller.roles_held_by(&viewer.user).len() {
        ..=1 => role.to_owned(),
        all => format!("{role} + {}", all - 1),
    };
    let search_link = viewer.has_admin_view.then(|| view! { <SearchLink /> });
    let search_dialog = viewer.has_admin_view.then(|| view! { <SearchDialog /> });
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
                {search_link}
                <nav aria-label="Console">{links}</nav>
                <form class="account" method="post" action=href("/sign-out")>
                    <div class="person">
                        <Avatar name=viewer.user.display_name() />
                        <span>{viewer.user.display_name()}<small>{roles}</small></span>
                    </div>
                    <button class="button small">"Sign out"</button>
                </form>
            </div>
            {search_dialog}
        </header>
    })
}
