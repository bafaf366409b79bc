//! Check access: can this user do this, and who can?

use super::common::*;
use crate::model::Window;
use crate::model::catalog::Category;
use crate::model::catalog::{Catalog, Permission};
use crate::model::user::UserQuery;
use crate::policy::ORG_ID;
use crate::service::{Question, Source};

const PER_PAGE: usize = 25;
const CANDIDATES_SHOWN: usize = 8;

pub fn permission_options(catalog: &Catalog) -> impl FnOnce(&str) -> AnyView {
    |chosen| {
        let groups = each(catalog.categories(), |Category { name: category, permissions: members, .. }| {
            let options = parts::options(members.iter().map(|each| (each.name.clone(), each.name.clone())), chosen);
            view! { <optgroup label=category.to_owned()>{options}</optgroup> }.into_any()
        });
        view! {
            <option value="">"Choose a permission…"</option>
            {groups}
        }
        .into_any()
    }
}

fn attribute_field(name: &str) -> String {
    format!("given.{name}")
}

/// Fields left over from another permission are not part of it.
fn question(permission: &Permission, query: &Fields) -> Question {
    let given = permission.attribute_names().filter_map(|name| {
        let text = Some(query.get(&attribute_field(name))).filter(|text| !text.is_empty())?;
        Some((name.to_owned(), Some(permission.attribute(name)?.kind.read(text))))
    });
    Question { permission_name: permission.name.clone(), attributes: given.collect() }
}

fn page(viewer: &Viewer, asks_for_user: bool, answer: Result<AnyView>) -> Reply {
    let (catalog, form) = (viewer.caller.catalog()?, Form::from(viewer.query.clone()));
    let permission = catalog.get(viewer.query.get("permission"));
    let names = permission.into_iter().flat_map(Permission::attribute_names);
    let attributes = each(names.filter(|name| *name != ORG_ID || viewer.caller.org().is_operator), |name| {
        crate::console::islands::editor::attribute_field(
            catalog,
            viewer.query.get("permission"),
            name,
            viewer.query.get(&attribute_field(name)),
        )
    });
    let user =
        Input { hint: "A name, an email or an id. Leave it empty for yourself.", ..Input::optional("user", "User") };
    let answer = match answer {
        Err(Error::Invalid(faults)) => each(faults, |fault| notice(Tone::Warning, fault.message)),
        Err(error @ (Error::NotFound(_) | Error::Forbidden(_))) => notice(Tone::Warning, error.to_string()),
        other => other?,
    };
    let shared = viewer.query.without(&["page"]);
    let content = view! {
        {tabs(
            viewer,
            [
                ("Can this user do this?", shared.href("/check")),
                ("Who can do this?", shared.without(&["user"]).href("/check/who")),
            ],
        )}
        <div class="columns reversed">
            <form class="card stack" action=viewer.path.clone() data-live="attributes results">
                {asks_for_user.then(|| form.input(user))}
                {form.select("permission", "Permission", "", permission_options(catalog))}
                <div class="stack" id="attributes" data-live="results">
                    {attributes}
                </div>
                <div class="actions">{form::submit("primary", "Check")}</div>
            </form>
            <div aria-live="polite">{results(answer)}</div>
        </div>
    };
    viewer
        .page(Head::new("Check access").intro("The answer that your application would get, with the reasons."), content)
}

fn waiting() -> AnyView {
    empty("Choose a permission", "Then fill in the attributes that your application would send.")
}

pub async fn can(viewer: Viewer) -> Reply {
    let answer = explain(&viewer).await;
    page(&viewer, true, answer)
}

async fn explain(viewer: &Viewer) -> Result<AnyView> {
    let (service, caller, query) = (&viewer.service, &viewer.caller, &viewer.query);
    let Some(permission) = caller.catalog()?.get(query.get("permission")) else { return Ok(waiting()) };
    let typed = query.filled("user").unwrap_or(&viewer.user.id);
    let found = match service.user(caller, typed).await {
        Ok(subject) => vec![subject.user.clone()],
        Err(_) => {
            let search = UserQuery { search: typed.into(), ..UserQuery::default() };
            service.users(caller, &search, Window { offset: 0, limit: CANDIDATES_SHOWN }).await?.items
        }
    };
    if found.len() > 1 {
        let candidates = each(&found, |user| {
            let href = query.with("user", &user.email).href(&viewer.path);
            view! {
                <li>
                    <a href=href>
                        <strong>{user.display_name()}</strong>
                        <small>{user.email.clone()}</small>
                    </a>
                </li>
            }
            .into_any()
        });
        return Ok(card("Which user?", view! { <ul class="choices">{candidates}</ul> }));
    }
    let user = found.first();
    let decision =
        service.check(caller, Some(user.map_or(typed, |user| &user.id)), &question(permission, query), true).await?;
    let Some(explanation) = decision.explanation else { return Err(Error::internal("no explanation")) };
    let reasons = each(explanation.grants, |reason| {
        let origin = match reason.source {
            Source::Role => None,
            Source::Inherited => Some("inherited"),
            Source::Temporary => Some("temporary"),
        };
        parts::finding(&reason.grant, reason.outcome.applies(), reason.message, origin)
    });
    let who = user.map(|user| view! { <div class="card-head">{person(user)}{badge("", &user.role_name)}</div> });
    let verdict = parts::decision(decision.allowed, &explanation.summary);
    Ok(view! { <div class="card stack">{who}{verdict}<ul class="lines">{reasons}</ul></div> }.into_any())
}

pub async fn who(viewer: Viewer) -> Reply {
    let answer = allowed(&viewer).await;
    page(&viewer, false, answer)
}

async fn allowed(viewer: &Viewer) -> Result<AnyView> {
    let (caller, query) = (&viewer.caller, &viewer.query);
    let Some(permission) = caller.catalog()?.get(query.get("permission")) else { return Ok(waiting()) };
    let window = query.window(PER_PAGE);
    let allowed = viewer.service.who(caller, &question(permission, query), window).await?;
    let roles: Vec<AnyView> = (allowed.roles.iter())
        .map(|(role, is_for_all)| {
            let mark =
                if *is_for_all { badge("allow", "Every holder") } else { badge("partly", "Depends on the holder") };
            view! { <li>{role_link(caller, role)}{mark}</li> }.into_any()
        })
        .collect();
    let roles = if roles.is_empty() {
        muted("No role allows this.")
    } else {
        view! { <div class="lines spread">{parts::folded(roles)}</div> }.into_any()
    };
    let rows = each(&allowed.users.items, |user| {
        view! { <li>{person(user)}<span class="muted">{user.role_name.clone()}</span></li> }.into_any()
    });
    let users = match allowed.users.items.is_empty() {
        true => muted("Nobody whom you may see."),
        false => view! {
            <ul class="lines spread">{rows}</ul>
            {pager(viewer, "page", "Users", window, &allowed.users)}
        }
        .into_any(),
    };
    Ok(view! {
        {card("Roles", roles)}
        {card("Users", users)}
    }
    .into_any())
}
