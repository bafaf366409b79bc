//! The list of permissions.

use super::user_attributes::CatalogTabs;
use crate::console::pages::prelude::*;
use crate::model::catalog::Permission;
use crate::policy::Grant;

const PER_PAGE: usize = 50;
const ROLES_SHOWN: usize = 3;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PermissionsQuery {
    q: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PermissionList {
    permissions: Vec<ListedPermission>,
    paging: Paging,
    /// Whether the application has added any.
    has_own: bool,
    may_add: bool,
    taken_names: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ListedPermission {
    name: String,
    description: String,
    attributes: Vec<String>,
    is_built_in: bool,
    used_by: Vec<RoleName>,
    more_roles: usize,
}

#[server(input = Json)]
pub async fn list_permissions(query: PermissionsQuery) -> Result<PermissionList, Error> {
    let caller = &use_viewer()?.caller;
    let (all, finds) = (caller.catalog()?.permissions(), search(&query.q));
    let mut found: Vec<&Permission> =
        all.iter().filter(|each| finds(&format!("{} {}", each.name, each.description))).collect();
    found.sort_by_key(|each| caller.is_built_in(&each.name));
    let window = query.page.window(PER_PAGE);
    let page = window.of(found);
    Ok(PermissionList {
        permissions: page.items.iter().map(|permission| listed(caller, permission)).collect(),
        paging: Paging::of(window, &page),
        has_own: all.iter().any(|each| !caller.is_built_in(&each.name)),
        taken_names: caller.taken_names().to_vec(),
        may_add: caller.may(MODIFY_CATALOG, ActionTarget::ORG),
    })
}

fn listed(caller: &Caller, permission: &Permission) -> ListedPermission {
    // The roles that have everything would head every row.
    let names_it = |grant: &Grant| grant.permission_name != "*" && grant.pattern().matches(&permission.name);
    let mut roles = caller.roles().filter(|role| role.substance.grants.iter().any(names_it));
    ListedPermission {
        name: permission.name.clone(),
        description: permission.description.clone(),
        attributes: permission.attributes.keys().cloned().collect(),
        is_built_in: caller.is_built_in(&permission.name),
        used_by: RoleName::of_each(caller, roles.by_ref().take(ROLES_SHOWN)),
        more_roles: roles.count(),
    }
}

#[component]
pub fn PermissionsPage() -> impl IntoView {
    whole_page(async {
        let query: PermissionsQuery = use_query()?;
        let PermissionList { permissions, paging, has_own, may_add, taken_names } =
            list_permissions(query.clone()).await?;
        let listing = match permissions.is_empty() {
            true => {
                view! { <EmptyState title="No permission found" advice="Try other words, or add the permission." /> }
                    .into_any()
            }
            false => view! {
                <Table kind="permissions" columns=&["Permission", "Attributes", "Used by"]>
                    {each(permissions, |permission| view! { <PermissionRow permission /> })}
                </Table>
            }
            .into_any(),
        };
        let add = may_add.then(|| {
            view! {
                <LinkButton to="/new-permission/several" label="Add several" />
                <LinkButton kind="primary" to="/new-permission" label="Add permission" />
            }
        });
        let intro = "What can be allowed or denied, and the attributes that conditions can use.";
        let advice = "These are Remit's own permissions. Add those of your application, such as Invoice:Approve, to \
                      use them in roles.";
        Ok(view! {
            <Page title="Permissions" intro actions=add.into_any()>
                <CatalogTabs />
                {(!has_own).then(|| view! { <Notice tone=Tone::Neutral>{advice}</Notice> })}
                <TakenNames names=taken_names />
                <Filters action="/permissions">
                    <SearchBox name="q" label="Search permissions" value=query.q />
                </Filters>
                <Results>{listing} <Pager address=use_address() what="Permissions" paging /></Results>
            </Page>
        })
    })
}

#[component]
fn PermissionRow(permission: ListedPermission) -> impl IntoView {
    let ListedPermission { name, description, attributes, is_built_in, used_by, more_roles } = permission;
    let attributes = each(attributes, |name| {
        view! {
            <span class="value">{name}</span>
            " "
        }
    });
    let address = Address::permission(&name);
    view! {
        <tr>
            <td class="main">
                <a href=address.href()>
                    <code class="permission">{name}</code>
                </a>
                " "
                {is_built_in.then(|| view! { <Badge text="Built in" /> })}
                <small class="clamp">{description}</small>
            </td>
            <td data-label="Attributes">
                <span>{attributes}</span>
            </td>
            <td data-label="Used by">
                <span>
                    {used_by.is_empty().then(|| view! { <Muted text="No role names it" /> })}
                    <RoleLinks roles=used_by />
                    {(more_roles > 0).then(|| format!(" and {} more", number(more_roles)))}
                </span>
            </td>
        </tr>
    }
}
