//! The list of users, and its export.

use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};

use super::assign;
use super::common::*;
use crate::model::Window;
use crate::model::user::{User, UserQuery, UserState};
use crate::sheet::{BOM, csv_line};

const PER_PAGE: usize = 25;
/// Past this many roles they are typed, since listing them all would slow every page.
const ROLES_LISTED: usize = 50;
pub const FILTERS: [&str; 3] = ["q", "role", "state"];

pub fn query(caller: &Caller, fields: &Fields) -> Result<UserQuery> {
    let state = match fields.get("state") {
        "active" => Some(UserState::Active),
        "invited" => Some(UserState::Invited),
        "deactivated" => Some(UserState::Deactivated),
        _ => None,
    };
    let role_key = fields.filled("role").map(|name| caller.role(name).map(|role| role.key.clone())).transpose()?;
    Ok(UserQuery { search: fields.get("q").into(), role_key, state, ..UserQuery::default() })
}

pub async fn list(viewer: Viewer) -> Reply {
    let (caller, fields) = (&viewer.caller, &viewer.query);
    let window = fields.window(PER_PAGE);
    let asked = query(caller, fields);
    let page = match &asked {
        Ok(query) => viewer.service.users(caller, query, window).await?,
        // A role's name that is still being typed.
        Err(_) => window.cut([]),
    };
    let lists_roles = caller.roles().nth(ROLES_LISTED).is_none();
    let mut picker = assign::picker(&viewer, &page.items).await;
    let may_assign = caller.may_at_all(ASSIGN_ROLE);

    let rows = each(&page.items, |user| {
        let open = picker.take_if(|_| fields.get("pick") == user.id);
        let tick = may_assign.then(|| {
            let (label, value) = (format!("Select {}", user.display_name()), format!("{}:{}", user.revision, user.id));
            view! {
                <td class="tick-cell">
                    <input
                        type="checkbox"
                        id=format!("tick.{}", user.id)
                        form="bulk"
                        name="user"
                        value=value
                        aria-label=label
                        data-name=user.display_name()
                    />
                </td>
            }
        });
        view! {
            <tr>
                {tick}<td class="main">{person(user)}</td>
                <td data-label="Role">{assign::role_button(&viewer, user, open)}</td>
                <td data-label="Status">{status(user)}</td>
            </tr>
        }
        .into_any()
    });
    let all = may_assign.then(|| {
        view! {
            <th scope="col" class="tick-cell">
                <span class="unseen">"Select"</span>
                <input type="checkbox" class="with-scripts" data-select-all="" aria-label="Select all on this page" />
            </th>
        }
    });
    let listing = match page.items.is_empty() {
        true if asked.is_err() => empty("Nobody found", "Pick the role from the list, or type its whole name."),
        true => empty("Nobody found", "Try part of a name or an email, or clear the filters."),
        false => view! {
            <table class="table users">
                <thead>
                    <tr>{all}<th scope="col">"User"</th><th scope="col">"Role"</th><th scope="col">"Status"</th></tr>
                </thead>
                <tbody>{rows}</tbody>
            </table>
        }
        .into_any(),
    };

    let states =
        [("", "Any status"), ("active", "Not deactivated"), ("invited", "Invited"), ("deactivated", "Deactivated")];
    let controls = view! {
        {search_box(fields, "q", "Search by name or email", !fields.has("pick"))}
        {role_filter(&viewer, lists_roles)}
        {filter_select(fields, "state", "Status", form::fixed(states))}
    };
    // A link that follows the filter, so it is redrawn with the results.
    let export = (!page.items.is_empty()).then(|| {
        view! {
            <p class="hint">
                <a href=fields.only(&FILTERS).href("/users.csv") download>
                    "Export this list as CSV"
                </a>
            </p>
        }
    });
    let head = Head::new("Users")
        .action(may_assign, link_button("", "/import", "Import"))
        .action(caller.may_at_all(INVITE_USER), link_button("primary", "/invite", "Invite"));
    viewer.page(
        head,
        view! {
            {filters("/users", controls)}
            <div id="ticked" class="ticked" role="group" aria-label="Also selected"></div>
            {results(
                view! {
                    {listing}
                    {pager(&viewer, "page", "Users", window, &page)}
                    {(may_assign && !page.items.is_empty()).then(|| bulk(&viewer, lists_roles))}
                    {export}
                },
            )}
        },
    )
}

fn role_filter(viewer: &Viewer, lists_roles: bool) -> AnyView {
    let names = viewer.caller.roles().map(|role| role.name.as_str());
    if lists_roles {
        let choices = [("", "Any role")].into_iter().chain(names.map(|name| (name, name)));
        return filter_select(&viewer.query, "role", "Role", form::fixed(choices));
    }
    let (finds, typed) = (viewer.query.search("role"), viewer.query.get("role").to_owned());
    let offered = names.filter(|name| finds(name)).take(ROLES_LISTED).map(|name| (name.to_owned(), String::new()));
    view! {
        <input
            type="search"
            name="role"
            list="role-names"
            aria-label="Role"
            placeholder="Any role"
            autocomplete="off"
            value=typed
            data-live="role-names results"
        />
        <datalist id="role-names">{parts::options(offered, "")}</datalist>
    }
    .into_any()
}

/// Without the list of roles, the next page asks for one.
fn bulk(viewer: &Viewer, lists_roles: bool) -> AnyView {
    let roles = lists_roles.then(|| {
        view! {
            <select name="to" aria-label="Give many users the role" required>
                {super::assign_many::offered(&viewer.caller)("")}
            </select>
        }
    });
    view! {
        <form class="bulk" id="bulk" method="post" action="/assign-many">
            {viewer.query.only(&FILTERS).hidden()}
            <span>{if lists_roles { "Give" } else { "Give a role" }}</span>
            {roles}
            <button class="button" name="scope" value="selected">
                "To the selected"
            </button>
            <button class="button" name="scope" value="matching">
                "To everyone matching"
            </button>
        </form>
    }
    .into_any()
}

pub async fn export(viewer: Viewer) -> Reply {
    let users = viewer.service.users(&viewer.caller, &query(&viewer.caller, &viewer.query)?, Window::ALL).await?.items;
    let line = |user: &User| {
        let state = if user.active { "Active" } else { "Deactivated" };
        csv_line(&[&user.email, &user.first_name, &user.last_name, &user.role_name, &user.id, state])
    };
    let header = csv_line(&["Email", "First name", "Last name", "Role", "User ID", "Status"]);
    let file: Vec<u8> = crate::service::run_blocking(|| {
        [BOM.to_vec(), header].into_iter().chain(users.iter().map(line)).flatten().collect()
    });
    let headers =
        [(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, "attachment; filename=\"users.csv\"")];
    Ok((headers, file).into_response())
}
