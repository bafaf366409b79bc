//! Roles by permissions: always, under conditions, or never.

use super::{CompareFrame, CompareQuery, words_of};
use crate::console::components::conditions::DecidingGrants;
use crate::console::pages::prelude::*;
use crate::service::Extent;

const ROLES_PER_PAGE: usize = 10;
const PERMISSIONS_PER_PAGE: usize = 50;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Matrix {
    roles: Vec<String>,
    /// Each permission, with a cell for each role.
    rows: Vec<(String, Vec<Cell>)>,
    across: Paging,
    down: Paging,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Cell {
    /// `None` if that is too complex to tell.
    extent: Option<Extent>,
    /// Set if it is conditional.
    conditions: Option<DecidingGrants>,
}

#[server(input = Json)]
pub async fn load_matrix(query: CompareQuery) -> Result<Matrix, Error> {
    let caller = &use_viewer()?.caller;
    let (across, down) = (query.columns.window(ROLES_PER_PAGE), query.page.window(PERMISSIONS_PER_PAGE));
    let (roles, finds) = (across.of(query.chosen_roles(caller)), search(&query.q));
    let mut found: Vec<_> =
        caller.catalog()?.permissions().iter().enumerate().filter(|(_, each)| finds(&each.name)).collect();
    found.sort_by_key(|(_, each)| caller.is_built_in(&each.name));
    let permissions = down.of(found);
    let extents: Vec<Option<Vec<Extent>>> = roles.items.iter().map(|role| caller.extents(role.policy()).ok()).collect();
    let cells = |position: usize, permission: &str| -> Vec<Cell> {
        let cells = roles.items.iter().zip(&extents).map(|(role, of_role)| {
            let extent = of_role.as_ref().map(|extents| extents[position]);
            let is_conditional = extent == Some(Extent::Conditional);
            Cell { extent, conditions: is_conditional.then(|| DecidingGrants::of(role.policy(), permission)) }
        });
        cells.collect()
    };
    Ok(Matrix {
        roles: roles.items.iter().map(|role| role.name.clone()).collect(),
        rows: permissions
            .items
            .iter()
            .map(|(position, each)| (each.name.clone(), cells(*position, &each.name)))
            .collect(),
        across: Paging::of(across, &roles),
        down: Paging::of(down, &permissions),
    })
}

#[component]
pub fn MatrixPage() -> impl IntoView {
    whole_page(async {
        let query: CompareQuery = use_query()?;
        let matrix = load_matrix(query.clone()).await?;
        Ok(view! {
            <CompareFrame roles=query.roles permissions=query.q>
                <MatrixTable matrix />
            </CompareFrame>
        })
    })
}

#[component]
fn MatrixTable(matrix: Matrix) -> impl IntoView {
    if matrix.roles.is_empty() || matrix.rows.is_empty() {
        let advice = "No role or no permission fits the search.";
        return view! { <EmptyState title="Nothing to compare" advice /> }.into_any();
    }
    let columns = each(matrix.roles.clone(), |name| {
        let (address, title) = (Address::role(&name), role_label(&name));
        let label = match role_title(&name) {
            Some(title) => view! { {title}" "<span class="role-name"><Breakable name /></span> }.into_any(),
            None => view! { <Breakable name /> }.into_any(),
        };
        view! {
            <th scope="col">
                <a class="clamp" href=address.href() title=title>
                    {label}
                </a>
            </th>
        }
    });
    let roles = matrix.roles;
    let rows = each(matrix.rows.into_iter().enumerate(), |(row, (name, cells))| {
        let cells = each(cells.into_iter().zip(&roles).enumerate(), |(column, (Cell { extent, conditions }, role))| {
            let Some(conditions) = conditions else { return view! { <td><Mark extent /></td> }.into_any() };
            let (id, about) = (format!("cell-{row}-{column}"), format!("{name} for {}", role_label(role)));
            view! { <td><ConditionalMark id about conditions /></td> }.into_any()
        });
        view! {
            <tr>
                <th scope="row">
                    <code>
                        <Breakable name />
                    </code>
                </th>
                {cells}
            </tr>
        }
    });
    let legend = [
        (Extent::Always, "Always"),
        (Extent::Conditional, "Under conditions: press to read them"),
        (Extent::Never, "Never"),
    ];
    let legend = each(legend, |(extent, text)| {
        view! {
            <span aria-hidden="true">
                <Mark extent=Some(extent) />
                {text}
            </span>
        }
    });
    view! {
        <div class="card-head">
            <div class="legend">{legend}</div>
            <Pager address=use_address() param="columns" what="Roles" paging=matrix.across />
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
        <Pager address=use_address() what="Permissions" paging=matrix.down />
    }
    .into_any()
}

#[component]
fn Mark(extent: Option<Extent>) -> impl IntoView {
    let (class, path, word) = match extent {
        Some(Extent::Always) => ("mark allow", icon::ALLOW, "Always"),
        Some(Extent::Conditional) => ("mark partly", icon::HALF, "Conditional"),
        Some(Extent::Never) => ("mark", icon::MINUS, "Never"),
        None => ("mark", icon::WARNING, "Too complex to tell"),
    };
    view! {
        <span class=class title=word>
            <Icon path />
            <span class="unseen">{word}</span>
        </span>
    }
}

/// It opens its conditions, also without scripts.
#[component]
fn ConditionalMark(id: String, about: String, conditions: DecidingGrants) -> impl IntoView {
    let (title, label, target) = (conditions.0.join("\n"), format!("Conditional: {about}"), id.clone());
    view! {
        <button type="button" class="mark partly" popovertarget=target title=title aria-label=label>
            <Icon path=icon::HALF />
        </button>
        <div id=id class="deciding" popover="auto">
            <strong>{about}</strong>
            <Bullets lines=conditions.0 />
        </div>
    }
}

#[component]
fn Breakable(name: String) -> impl IntoView {
    each(words_of(&name), |word| {
        view! {
            {word}
            <wbr />
        }
    })
}
