//! The catalog of permissions.

use std::sync::Arc;

use super::common::*;
use crate::console::fields::segment;
use crate::model::catalog::Permission;
use crate::model::role::Role;

const PER_PAGE: usize = 50;
const ROLES_SHOWN: usize = 3;

pub fn href(name: &str) -> String {
    format!("/permissions/{}", segment(name))
}

/// The roles with a grant of their own on the permission, by name or by wildcard.
pub fn used_by<'a>(caller: &'a Caller, name: &'a str) -> impl Iterator<Item = &'a Arc<Role>> {
    caller.roles().filter(move |role| role.substance.grants.iter().any(|grant| grant.pattern().matches(name)))
}

pub async fn list(viewer: Viewer) -> Reply {
    let (caller, query) = (&viewer.caller, &viewer.query);
    let (catalog, finds) = (caller.catalog()?, query.search("q"));
    let mut found: Vec<&Permission> =
        catalog.permissions().iter().filter(|each| finds(&format!("{} {}", each.name, each.description))).collect();
    found.sort_by_key(|each| is_permission(&each.name));
    let window = query.window(PER_PAGE);
    let page = window.of(found);
    let listing = match page.items.is_empty() {
        true => empty("No permission found", "Try other words, or add the permission."),
        false => {
            table("permissions", &["Permission", "Attributes", "Used by"], each(&page.items, |each| row(caller, each)))
        }
    };
    let has_own = catalog.permissions().iter().any(|each| !is_permission(&each.name));
    let advice = "These are Remit's own permissions. Add those of your application, such as Invoice:Approve, to use them in roles.";
    let head = Head::new("Permissions")
        .intro("What can be allowed or denied, and the attributes that conditions can use.")
        .action(
            caller.may(MODIFY_CATALOG, ActionTarget::ORG),
            link_button("primary", "/new-permission", "Add permission"),
        );
    let content = view! {
        {(!has_own).then(|| notice(Tone::Neutral, advice))}
        {filters("/permissions", search_box(query, "q", "Search permissions", false))}
        {results(
            view! {
                {listing}
                {pager(&viewer, "page", "Permissions", window, &page)}
            },
        )}
    };
    viewer.page(head, content)
}

fn row(caller: &Caller, permission: &Permission) -> AnyView {
    let mut users: Vec<&Arc<Role>> = used_by(caller, &permission.name).collect();
    // The roles that have everything would head every row.
    users.retain(|role| {
        role.substance
            .grants
            .iter()
            .any(|grant| grant.permission_name != "*" && grant.pattern().matches(&permission.name))
    });
    let more = users.len().saturating_sub(ROLES_SHOWN);
    let attributes = each(permission.attributes.keys(), |name| {
        view! {
            <span class="value">{name.clone()}</span>
            " "
        }
        .into_any()
    });
    view! {
        <tr>
            <td class="main">
                <a href=href(&permission.name)>
                    <code class="permission">{permission.name.clone()}</code>
                </a>
                " "
                {is_permission(&permission.name).then(|| badge("", "Built in"))}
                <small class="clamp">{permission.description.clone()}</small>
            </td>
            <td data-label="Attributes">
                <span>{attributes}</span>
            </td>
            <td data-label="Used by">
                <span>
                    {users.is_empty().then(|| muted("No role names it"))}
                    {role_links(caller, users.into_iter().take(ROLES_SHOWN))}
                    {(more > 0).then(|| format!(" and {} more", number(more)))}
                </span>
            </td>
        </tr>
    }
    .into_any()
}
