//! Pieces that several pages draw.

use std::sync::Arc;

use jiff::{SignedDuration, Timestamp};
use leptos::prelude::*;

use super::fields::{Fields, role_href, user_href};
use super::islands::icon::{self, icon};
use super::islands::parts::{Tone, each, notice, sentence};
use super::viewer::Viewer;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::words::{counted, number};
use crate::model::{Error, Page, Window};
use crate::policy::Grant;
use crate::service::Caller;

/// The top of a page.
#[derive(Default)]
pub struct Head {
    pub title: String,
    intro: String,
    /// The page above: its title and address.
    parent: Option<(String, String)>,
    actions: Vec<AnyView>,
}

impl Head {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), ..Self::default() }
    }

    pub fn intro(self, intro: impl Into<String>) -> Self {
        Self { intro: intro.into(), ..self }
    }

    pub fn under(self, title: impl Into<String>, href: impl Into<String>) -> Self {
        Self { parent: Some((title.into(), href.into())), ..self }
    }

    pub fn action(mut self, is_offered: bool, action: AnyView) -> Self {
        self.actions.extend(is_offered.then_some(action));
        self
    }

    pub fn view(self) -> AnyView {
        let parent = self.parent.map(|(title, href)| {
            view! {
                <a class="parent" href=href>
                    {title}
                </a>
            }
        });
        let intro = (!self.intro.is_empty()).then(|| view! { <p>{self.intro}</p> });
        view! {
            <div class="head">
                <div>{parent}<h1>{self.title}</h1>{intro}</div>
                <div class="actions">{self.actions}</div>
            </div>
        }
        .into_any()
    }
}

pub fn link_button(class: &'static str, href: impl Into<String>, label: &'static str) -> AnyView {
    view! {
        <a class=format!("button {class}") href=href.into()>
            {label}
        </a>
    }
    .into_any()
}

pub fn card(title: impl Into<String>, content: impl IntoView + 'static) -> AnyView {
    card_with(title, (), content)
}

pub fn card_with(
    title: impl Into<String>,
    action: impl IntoView + 'static,
    content: impl IntoView + 'static,
) -> AnyView {
    let (action, content) = (action.into_any(), content.into_any());
    view! {
        <section class="card stack">
            <div class="card-head">
                <h2>{title.into()}</h2>
                {action}
            </div>
            {content}
        </section>
    }
    .into_any()
}

/// A card without a title, as wide as a form should be.
pub fn sheet(content: impl IntoView + 'static) -> AnyView {
    view! { <div class="card stack narrow">{content.into_any()}</div> }.into_any()
}

pub fn muted(text: impl Into<String>) -> AnyView {
    view! { <p class="muted">{text.into()}</p> }.into_any()
}

pub fn empty(title: &'static str, advice: &'static str) -> AnyView {
    view! {
        <div class="empty">
            <strong>{title}</strong>
            <p>{advice}</p>
        </div>
    }
    .into_any()
}

pub fn badge(class: &'static str, text: impl Into<String>) -> AnyView {
    view! { <span class=format!("badge {class}")>{text.into()}</span> }.into_any()
}

/// On a narrow screen its rows stack, and each cell with a `data-label` shows that.
pub fn table(class: &'static str, columns: &[&'static str], rows: AnyView) -> AnyView {
    let columns = each(columns, |name| view! { <th scope="col">{*name}</th> }.into_any());
    view! {
        <table class=format!("table {class}")>
            <thead>
                <tr>{columns}</tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
    .into_any()
}

pub fn facts(facts: Vec<(&'static str, AnyView)>) -> AnyView {
    let facts = each(facts, |(name, value)| {
        view! {
            <div>
                <dt>{name}</dt>
                <dd>{value}</dd>
            </div>
        }
        .into_any()
    });
    view! { <dl class="facts">{facts}</dl> }.into_any()
}

/// Each a title and an address.
pub fn tabs<const N: usize>(viewer: &Viewer, tabs: [(&'static str, String); N]) -> AnyView {
    let links = each(tabs, |(title, href)| {
        let current = (href.split('?').next() == Some(&viewer.path)).then_some("page");
        view! {
            <a href=href aria-current=current>
                {title}
            </a>
        }
        .into_any()
    });
    view! {
        <nav class="tabs" aria-label="Views">
            {links}
        </nav>
    }
    .into_any()
}

/// A form whose fields live in the address, and whose results follow as one types.
pub fn filters(path: &str, fields: impl IntoView + 'static) -> AnyView {
    view! {
        <form class="filters" id="filters" role="search" action=path.to_owned() data-live="results">
            {fields.into_any()}
            <button class="button without-scripts">"Apply"</button>
        </form>
    }
    .into_any()
}

pub fn search_box(query: &Fields, name: &'static str, label: &'static str, has_focus: bool) -> AnyView {
    view! {
        <div class="search">
            {icon(icon::SEARCH)}
            <input
                type="search"
                name=name
                aria-label=label
                placeholder=label
                autocomplete="off"
                autofocus=has_focus
                value=query.get(name).to_owned()
            />
        </div>
    }
    .into_any()
}

pub fn filter_select(
    query: &Fields,
    name: &'static str,
    label: &'static str,
    options: impl FnOnce(&str) -> AnyView,
) -> AnyView {
    view! {
        <select name=name aria-label=label>
            {options(query.get(name))}
        </select>
    }
    .into_any()
}

pub fn results(content: impl IntoView + 'static) -> AnyView {
    view! {
        <div id="results" class="stack">
            {content.into_any()}
        </div>
    }
    .into_any()
}

/// Links to the pages before and after, by the query's field `name`.
pub fn pager<T>(viewer: &Viewer, name: &str, what: &'static str, window: Window, page: &Page<T>) -> AnyView {
    let current = window.offset / window.limit + 1;
    if current == 1 && !page.has_more {
        return ().into_any();
    }
    let link = |exists: bool, number: usize, label: &'static str| {
        let href = viewer.query.without(&["pick", "to"]).with(name, number).href(&viewer.path);
        exists.then(|| link_button("small", href, label))
    };
    let range = format!("{what} {} to {}", number(window.offset + 1), number(window.offset + page.items.len()));
    view! {
        <nav class="pager" aria-label=format!("Pages of {}", what.to_lowercase())>
            <span>{(!page.items.is_empty()).then_some(range)}</span>
            {link(current > 1, current - 1, "Previous")}
            {link(page.has_more, current + 1, "Next")}
        </nav>
    }
    .into_any()
}

pub fn time(at: Timestamp) -> AnyView {
    view! { <time datetime=format!("{at:.0}")>{at.strftime("%Y-%m-%d %H:%M UTC").to_string()}</time> }.into_any()
}

/// "3 days", rounded to the nearest.
pub fn span(duration: SignedDuration) -> String {
    match usize::try_from((duration.as_secs() + 30) / 60).unwrap_or(0) {
        minutes @ ..60 => counted(minutes.max(1), "minute"),
        minutes @ ..2880 => counted((minutes + 30) / 60, "hour"),
        minutes => counted((minutes + 720) / 1440, "day"),
    }
}

pub fn avatar(user: &User) -> AnyView {
    let name = user.display_name();
    let initials: String = name.split_whitespace().filter_map(|word| word.chars().next()).take(2).collect();
    view! {
        <span class="avatar" aria-hidden="true">
            {initials.to_uppercase()}
        </span>
    }
    .into_any()
}

pub fn person(user: &User) -> AnyView {
    let email = (user.display_name() != user.email).then(|| view! { <small>{user.email.clone()}</small> });
    view! {
        <div class="person">
            {avatar(user)}<span>
                <a href=user_href(&user.id)>{user.display_name()}</a>
                {email}
            </span>
        </div>
    }
    .into_any()
}

pub fn status(user: &User) -> AnyView {
    match (user.active, user.has_password) {
        (false, _) => badge("deny", "Deactivated"),
        (true, true) => badge("allow", "Active"),
        (true, false) => view! {
            <span class="badge" title="Has not set a password for the console">
                "Invited"
            </span>
        }
        .into_any(),
    }
}

/// A link if the caller may see the role, and else no name either.
pub fn role_link(caller: &Caller, role: &Role) -> AnyView {
    match caller.sees_role(role) {
        true => view! { <a href=role_href(&role.name)>{role.name.clone()}</a> }.into_any(),
        false => view! { <span class="muted">"A role that you may not see"</span> }.into_any(),
    }
}

pub fn role_links<'a>(caller: &Caller, roles: impl IntoIterator<Item = &'a Arc<Role>>) -> AnyView {
    each(roles.into_iter().enumerate(), |(at, role)| {
        view! {
            {(at > 0).then_some(", ")}
            {role_link(caller, role)}
        }
        .into_any()
    })
}

/// The roles that the caller may see. Those with a refusal come last, disabled, with its gist.
pub fn role_options(caller: &Caller, refusal: impl Fn(&Arc<Role>) -> Option<Error>) -> impl FnOnce(&str) -> AnyView {
    let mut roles: Vec<(String, Option<Error>)> =
        caller.roles().map(|role| (role.name.clone(), refusal(role))).collect();
    roles.sort_by_key(|(_, refusal)| refusal.is_some());
    |chosen| {
        let options = each(roles, |(name, refusal)| {
            let label = match &refusal {
                None => name.clone(),
                Some(Error::NotOutranked { .. }) => format!("{name} (your role does not outrank it)"),
                Some(_) => format!("{name} (not yours to give)"),
            };
            let selected = name == chosen;
            view! {
                <option value=name selected=selected disabled=refusal.is_some()>
                    {label}
                </option>
            }
            .into_any()
        });
        view! {
            <option value="">"Choose a role…"</option>
            {options}
        }
        .into_any()
    }
}

/// One grant in a list, with its note and, if it is not the role's own, where it comes from.
pub fn grant_line(grant: &Grant, origin: Option<String>) -> AnyView {
    let origin = origin.map(|origin| {
        view! {
            " "
            {badge("", origin)}
        }
    });
    let note = grant.description.clone().filter(|note| !note.is_empty()).map(|note| view! { <small>{note}</small> });
    view! { <li>{sentence(grant)}{origin}{note}</li> }.into_any()
}

/// A role's own grants, then those that it inherits.
pub fn grants_of(caller: &Caller, role: &Role) -> AnyView {
    let list = |grants: &[Grant]| view! { <ul class="lines">{each(grants, |grant| grant_line(grant, None))}</ul> };
    let inherited = role.base().filter(|base| !base.substance.grants.is_empty()).map(|base| {
        let title = if caller.sees_role(base) { format!("Inherited from {}", base.name) } else { "Inherited".into() };
        view! {
            <div class="inherited">
                <h3>{title}</h3>
                {list(&base.substance.grants)}
            </div>
        }
    });
    match role.policy().grants() {
        [] => muted("This role has no grants, so it allows nothing."),
        _ => view! {
            {list(&role.substance.grants)}
            {inherited}
        }
        .into_any(),
    }
}

/// A key, token or link that no later page shows.
pub fn secret(text: String, advice: impl Into<String>) -> AnyView {
    view! {
        <div class="secret">
            <code id="secret">{text}</code>
            <button type="button" class="button with-scripts" data-copy="secret">
                "Copy"
            </button>
        </div>
        {notice(Tone::Warning, format!("Copy it now: it is shown only once. {}", advice.into()))}
    }
    .into_any()
}
