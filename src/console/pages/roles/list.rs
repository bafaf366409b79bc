//! The list of roles.

use std::cmp::Reverse;
use std::sync::Arc;

use super::marks::{HoldersLink, RankBadge, RelativeRank};
use crate::console::pages::directory::notices::{ReplaceToken, has_token_to_replace};
use crate::console::pages::prelude::*;
use crate::model::role::{FrontendView, Role};

const PER_PAGE: usize = 50;
const ORDERS: [(&str, &str); 3] =
    [("", "By name"), ("name-descending", "By name, Z to A"), ("holders", "Most holders first")];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RolesQuery {
    q: String,
    sort: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ListedRole {
    name: String,
    description: String,
    view: FrontendView,
    base: Option<RoleName>,
    is_base: bool,
    holders: usize,
    rank: RelativeRank,
    /// Never for someone who edits no role at all, to whom nothing looks changeable.
    is_locked: bool,
}

#[server(input = Json)]
pub async fn list_roles(query: RolesQuery) -> Result<(Vec<ListedRole>, Paging), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (finds, is_searching) = (search(&query.q), filled(&query.q).is_some());
    let is_found =
        |role: &&Arc<Role>| !is_searching || finds(&format!("{} {}", role_label(&role.name), role.description));
    let mut found: Vec<&Arc<Role>> = caller.roles().filter(is_found).collect();
    let mut counts = None;
    match query.sort.as_str() {
        "holders" => {
            let counts = counts.insert(service.holder_counts(caller, &found).await?);
            found.sort_by_key(|role| Reverse(counts.get(&role.key).copied().unwrap_or(0)));
        }
        "name-descending" => found.reverse(),
        _ => {}
    }
    let window = query.page.window(PER_PAGE);
    let page = window.of(found);
    let counts = match counts {
        Some(of_all) => of_all,
        None => service.holder_counts(caller, &page.items).await?,
    };
    let edits_roles = caller.may_at_all(MODIFY_ROLE);
    let roles = page.items.iter().map(|role| ListedRole {
        name: role.name.clone(),
        description: role.description.clone(),
        view: role.substance.frontend_view,
        base: role.base().map(|base| RoleName::of(caller, base)),
        is_base: role.is_base_role,
        holders: counts.get(&role.key).copied().unwrap_or(0),
        rank: RelativeRank::of(caller, role),
        is_locked: edits_roles && caller.require_new_version(role).is_err(),
    });
    Ok((roles.collect(), Paging::of(window, &page)))
}

#[component]
pub fn RolesPage() -> impl IntoView {
    whole_page(async {
        let query: RolesQuery = use_query()?;
        let (roles, paging) = list_roles(query.clone()).await?;
        let replace_token = has_token_to_replace().await?.then(|| view! { <ReplaceToken /> });
        let may_create = use_viewer()?.caller.may_at_all(CREATE_ROLE);
        let create = may_create.then(|| view! { <LinkButton kind="primary" to="/new-role" label="New role" /> });
        let intro = "A role is a set of Allow and Deny grants. Each user has a primary one, and can hold more.";
        Ok(view! {
            <Page title="Roles" intro actions=create.into_any()>
                {replace_token}
                <Filters action="/roles">
                    <SearchBox name="q" label="Search roles" value=query.q />
                    <FilterSelect name="sort" label="Order" choices=ORDERS chosen=query.sort />
                </Filters>
                <Results>
                    <RolesTable roles />
                    <Pager address=use_address() what="Roles" paging />
                </Results>
            </Page>
        })
    })
}

#[component]
fn RolesTable(roles: Vec<ListedRole>) -> impl IntoView {
    if roles.is_empty() {
        return view! { <EmptyState title="No role found" advice="Try other words, or create the role." /> }.into_any();
    }
    view! {
        <Table kind="roles" columns=&["Role", "View", "Base", "Holders", "Rank"]>
            {each(roles, |role| view! { <RoleRow role /> })}
        </Table>
    }
    .into_any()
}

#[component]
fn RoleRow(role: ListedRole) -> impl IntoView {
    let base = match role.base {
        Some(role) => view! { <RoleLink role /> }.into_any(),
        None if role.is_base => view! { <Badge text="Is a base" /> }.into_any(),
        None => view! { <span class="muted">"None"</span> }.into_any(),
    };
    let (address, name) = (Address::role(&role.name).href(), role.name.clone());
    let lock = role.is_locked.then(|| view! { <Locked reason="You cannot change what this role allows" /> });
    view! {
        <tr>
            <td class="main">
                <a href=address><RoleLabel name /></a>
                {lock}
                <small class="clamp">{role.description}</small>
            </td>
            <td data-label="View">{role.view.name()}</td>
            <td data-label="Base">{base}</td>
            <td data-label="Holders" class="number">
                <HoldersLink role_name=role.name count=role.holders />
            </td>
            <td data-label="Rank">
                <RankBadge rank=role.rank />
            </td>
        </tr>
    }
}
