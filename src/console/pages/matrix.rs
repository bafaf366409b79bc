//! Roles by permissions: always, under conditions, or never.

use super::common::*;
use crate::service::Extent;

const ROLES_PER_PAGE: usize = 10;
const PERMISSIONS_PER_PAGE: usize = 50;

pub fn compare_page(viewer: &Viewer, content: impl IntoView + 'static) -> Reply {
    let kept = viewer.query.only(&["roles"]);
    let views = tabs(
        viewer,
        [("Permissions by role", kept.href("/compare")), ("Which outranks which", kept.href("/compare/rank"))],
    );
    viewer.page(
        Head::new("Compare").intro("By what roles mean, however their grants are written."),
        view! {
            {views}
            {content.into_any()}
        },
    )
}

/// The roles whose names fit any of the comma-separated searches.
pub fn chosen_roles(viewer: &Viewer) -> Vec<&std::sync::Arc<crate::model::role::Role>> {
    let searches = viewer.query.get("roles").split(',').filter(|part| !part.trim().is_empty()).take(50);
    let searches: Vec<_> = searches.map(|part| Fields::of([("q", part)]).search("q")).collect();
    viewer.caller.roles().filter(|role| searches.is_empty() || searches.iter().any(|finds| finds(&role.name))).collect()
}

pub fn role_search(viewer: &Viewer) -> AnyView {
    search_box(&viewer.query, "roles", "Roles, with commas between", false)
}

fn mark(extent: Option<Extent>) -> AnyView {
    let (class, path, word) = match extent {
        Some(Extent::Always) => ("mark allow", icon::ALLOW, "Always"),
        Some(Extent::Conditional) => ("mark partly", icon::HALF, "Conditional"),
        Some(Extent::Never) => ("mark", icon::MINUS, "Never"),
        None => ("mark", icon::WARNING, "Too complex to tell"),
    };
    view! {
        <span class=class title=word>
            {icon(path)}
            <span class="unseen">{word}</span>
        </span>
    }
    .into_any()
}

pub async fn show(viewer: Viewer) -> Reply {
    let (caller, query) = (&viewer.caller, &viewer.query);
    let (across, down) = (query.window_by("columns", ROLES_PER_PAGE), query.window(PERMISSIONS_PER_PAGE));
    let roles = across.of(chosen_roles(&viewer));
    let finds = query.search("q");
    let mut found: Vec<_> =
        caller.catalog()?.permissions().iter().enumerate().filter(|(_, each)| finds(&each.name)).collect();
    found.sort_by_key(|(_, each)| is_permission(&each.name));
    let permissions = down.of(found);
    let extents: Vec<Option<Vec<Extent>>> = roles.items.iter().map(|role| caller.extents(role.policy()).ok()).collect();

    let columns = each(&roles.items, |role| {
        view! {
            <th scope="col">
                <a class="clamp" href=role_href(&role.name) title=role.name.clone()>
                    {breakable(&role.name)}
                </a>
            </th>
        }
        .into_any()
    });
    let rows = each(&permissions.items, |(position, permission)| {
        let cells = each(&extents, |extents| {
            view! { <td>{mark(extents.as_ref().map(|extents| extents[*position]))}</td> }.into_any()
        });
        view! {
            <tr>
                <th scope="row">
                    <code>{breakable(&permission.name)}</code>
                </th>
                {cells}
            </tr>
        }
        .into_any()
    });
    let legend = each(
        [(Extent::Always, "Always"), (Extent::Conditional, "Under conditions"), (Extent::Never, "Never")],
        |(extent, text)| view! { <span aria-hidden="true">{mark(Some(extent))}{text}</span> }.into_any(),
    );
    let matrix = match roles.items.is_empty() || permissions.items.is_empty() {
        true => empty("Nothing to compare", "No role or no permission fits the search."),
        false => view! {
            <div class="card-head">
                <div class="legend">{legend}</div>
                {pager(&viewer, "columns", "Roles", across, &roles)}
            </div>
            <div class="scroller" tabindex="0" role="region" aria-label="Permissions by role">
                <table class="matrix">
                    <thead>
                        <tr>
                            <th scope="col">"Permission"</th>
                            {columns}
                        </tr>
                    </thead>
                    <tbody>{rows}</tbody>
                </table>
            </div>
            {pager(&viewer, "page", "Permissions", down, &permissions)}
        }
        .into_any(),
    };
    let controls = view! {
        {role_search(&viewer)}
        {search_box(query, "q", "Permissions", false)}
    };
    compare_page(
        &viewer,
        view! {
            {filters("/compare", controls)}
            {results(matrix)}
        },
    )
}

/// Splits after spaces and inside `DefaultUserRole`: the places where a name may wrap.
pub fn words_of(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let splits =
        |before: &char, next: &char| matches!(before, ' ' | ':') || (before.is_lowercase() && next.is_uppercase());
    characters.chunk_by(|before, next| !splits(before, next)).map(String::from_iter).collect()
}

fn breakable(name: &str) -> AnyView {
    each(words_of(name), |word| {
        view! {
            {word}
            <wbr />
        }
        .into_any()
    })
}
