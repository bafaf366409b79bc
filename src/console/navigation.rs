//! The side bar. It offers what the caller's grants allow, by the checks that the server enforces.

use leptos::prelude::*;

use super::islands::icon::{self, icon};
use super::islands::parts::each;
use super::viewer::Viewer;
use super::widgets::avatar;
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

const ADMINISTRATIVE: [Section; 9] = [
    section("Roles", icon::ROLES, &["/roles", "/new-role"], &[GET_ROLE, CREATE_ROLE]),
    section("Users", icon::USERS, &["/users", "/invite", "/import", "/assign", "/assign-many"], &[GET_USER]),
    section("Check access", icon::SEARCH, &["/check"], &[CHECK_ACCESS]),
    section("Compare", icon::COMPARE, &["/compare"], &[GET_ROLE]),
    section("Permissions", icon::LIST, &["/permissions", "/new-permission"], &[]),
    section("Roles file", icon::FILE, &["/roles-file"], &[CREATE_ROLE, MODIFY_ROLE]),
    section("API keys", icon::KEY, &["/keys"], &[GET_KEY, CREATE_KEY]),
    section("Audit log", icon::CLOCK, &["/audit"], &[GET_AUDIT_LOG]),
    section("Settings", icon::SETTINGS, &["/settings"], &[MODIFY_ORG]),
];
const PERSONAL: Section = section("My access", icon::USER, &["/me"], &[]);

pub fn sections(viewer: &Viewer) -> impl Iterator<Item = &'static Section> {
    let is_open = |section: &&Section| {
        viewer.has_admin_view
            && (section.needs.is_empty() || section.needs.iter().any(|each| viewer.caller.may_at_all(each)))
    };
    ADMINISTRATIVE.iter().filter(is_open).chain([&PERSONAL])
}

pub fn side_bar(viewer: &Viewer) -> AnyView {
    let top = viewer.path[1..].find('/').map_or(viewer.path.as_str(), |end| &viewer.path[..=end]);
    let links = each(sections(viewer), |section| {
        let current = section.paths.contains(&top).then_some("page");
        view! {
            <a href=section.paths[0] aria-current=current>
                {icon(section.icon)}
                {section.label}
            </a>
        }
        .into_any()
    });
    view! {
        <header class="side">
            <a class="skip" href="#main">
                "Skip to the content"
            </a>
            <a class="brand" href="/">
                {icon(icon::ROLES)}
                <span>"Remit"<small>{viewer.caller.org().name.clone()}</small></span>
            </a>
            <button class="icon-button menu-button" popovertarget="menu" aria-label="Menu">
                {icon(icon::MENU)}
            </button>
            <div id="menu" popover="auto">
                <nav aria-label="Console">{links}</nav>
                <form class="account" method="post" action="/sign-out">
                    <div class="person">
                        {avatar(&viewer.user)}
                        <span>{viewer.user.display_name()}<small>{viewer.user.role_name.clone()}</small></span>
                    </div>
                    <button class="button small">"Sign out"</button>
                </form>
            </div>
        </header>
    }
    .into_any()
}
