//! The list of roles.

use std::cmp::Reverse;
use std::sync::Arc;

use super::common::*;
use crate::model::role::Role;
use crate::policy::Relation;

const PER_PAGE: usize = 50;

pub async fn list(viewer: Viewer) -> Reply {
    let (caller, query) = (&viewer.caller, &viewer.query);
    let finds = query.search("q");
    let is_searching = query.filled("q").is_some();
    let is_found = |role: &&Arc<Role>| !is_searching || finds(&format!("{} {}", role.name, role.description));
    let mut found: Vec<&Arc<Role>> = caller.roles().filter(is_found).collect();
    let mut counts = None;
    match query.get("sort") {
        "holders" => {
            let counts = counts.insert(viewer.service.holder_counts(caller, &found).await?);
            found.sort_by_key(|role| Reverse(counts.get(&role.key).copied().unwrap_or(0)));
        }
        "name-descending" => found.reverse(),
        _ => {}
    }
    let window = query.window(PER_PAGE);
    let page = window.of(found);
    let counts = match counts {
        Some(of_all) => of_all,
        None => viewer.service.holder_counts(caller, &page.items).await?,
    };

    let rows = each(&page.items, |role| row(caller, role, counts.get(&role.key).copied().unwrap_or(0)));
    let listing = match page.items.is_empty() {
        true => empty("No role found", "Try other words, or create the role."),
        false => table("roles", &["Role", "View", "Base", "Holders", "Rank"], rows),
    };
    let orders = [("", "By name"), ("name-descending", "By name, Z to A"), ("holders", "Most holders first")];
    let controls = view! {
        {search_box(query, "q", "Search roles", false)}
        {filter_select(query, "sort", "Order", form::fixed(orders))}
    };
    let head = Head::new("Roles")
        .intro("A role is a set of Allow and Deny grants. Each user has exactly one.")
        .action(caller.may_at_all(CREATE_ROLE), link_button("primary", "/new-role", "New role"));
    let pages = pager(&viewer, "page", "Roles", window, &page);
    viewer.page(
        head,
        view! {
            {filters("/roles", controls)}
            {results(
                view! {
                    {listing}
                    {pages}
                },
            )}
        },
    )
}

fn row(caller: &Caller, role: &Arc<Role>, holders: usize) -> AnyView {
    let base = match role.base() {
        Some(base) => role_link(caller, base),
        None if role.is_base_role => badge("", "Is a base"),
        None => view! { <span class="muted">"None"</span> }.into_any(),
    };
    view! {
        <tr>
            <td class="main">
                <a href=role_href(&role.name)>{role.name.clone()}</a>
                <small class="clamp">{role.description.clone()}</small>
            </td>
            <td data-label="View">{role.substance.frontend_view.name()}</td>
            <td data-label="Base">{base}</td>
            <td data-label="Holders" class="number">
                {holders_link(role, holders)}
            </td>
            <td data-label="Rank">{rank(caller, role)}</td>
        </tr>
    }
    .into_any()
}

pub fn holders_link(role: &Role, count: usize) -> AnyView {
    let label = format!("{} with the role {}", counted(count, "user"), role.name);
    view! {
        <a class="tally" href=Fields::of([("role", &role.name)]).href("/users") aria-label=label>
            {number(count)}
        </a>
    }
    .into_any()
}

/// How the role ranks against the caller's.
pub fn rank(caller: &Caller, role: &Arc<Role>) -> AnyView {
    if caller.me().is_ok_and(|me| me.user.role_key == role.key) {
        return badge("accent", "Your role");
    }
    match caller.relation_to(role) {
        Ok(Relation::Greater) => badge("allow", "Below yours"),
        Ok(Relation::Equal) => badge("", "Equal to yours"),
        Ok(Relation::Less) => badge("", "Above yours"),
        Ok(Relation::Incomparable) => badge("", "Has more in parts"),
        Err(_) => badge("", "Too complex to rank"),
    }
}
