//! Who can do this?

use super::question::{CheckQuery, Tab, check_page};
use crate::console::pages::prelude::*;

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct WhoMay {
    /// Each with whether every holder may.
    roles: Vec<(RoleName, bool)>,
    /// Whether a holder can have other roles, which may deny it.
    has_holdings: bool,
    people: Vec<Person>,
    paging: Paging,
}

#[server(input = Json)]
pub async fn list_allowed(query: CheckQuery) -> Result<Option<WhoMay>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let Some(question) = query.question(caller)? else { return Ok(None) };
    let allowed = service.who(caller, &question, query.page.request(PER_PAGE)).await?;
    Ok(Some(WhoMay {
        roles: allowed.roles.iter().map(|(role, is_for_all)| (RoleName::of(caller, role), *is_for_all)).collect(),
        has_holdings: caller.org_has_holdings(),
        people: allowed.users.items.iter().map(|user| Person::with_roles(caller, user)).collect(),
        paging: Paging::continued(PER_PAGE, &allowed.users),
    }))
}

#[component]
pub fn WhoPage() -> impl IntoView {
    whole_page(async {
        let query: CheckQuery = use_query()?;
        let draw = |WhoMay { roles, has_holdings, people, paging }| {
            let caveat = "Each role is taken alone here. A Deny in another role of a holder still wins.";
            view! {
                <Card title="Roles">
                    <AllowedRoles roles />
                    {has_holdings.then(|| view! { <p class="hint">{caveat}</p> })}
                </Card>
                <Card title="Users">
                    <AllowedUsers people paging />
                </Card>
            }
            .into_any()
        };
        let answer = list_allowed(query.clone()).await.map(|allowed| allowed.map(draw));
        check_page(query, Tab::Who, answer).await
    })
}

#[component]
fn AllowedRoles(roles: Vec<(RoleName, bool)>) -> impl IntoView {
    if roles.is_empty() {
        return view! { <Muted text="No role allows this." /> }.into_any();
    }
    let line = |(role, is_for_all)| {
        let (kind, text) = if is_for_all { ("allow", "Every holder") } else { ("partly", "Depends on the holder") };
        view! {
            <li>
                <RoleLink role />
                <Badge kind text />
            </li>
        }
        .into_any()
    };
    view! {
        <div class="lines spread">
            <Folded items=roles.into_iter().map(line).collect() />
        </div>
    }
    .into_any()
}

#[component]
fn AllowedUsers(people: Vec<Person>, paging: Paging) -> impl IntoView {
    if people.is_empty() {
        return view! { <Muted text="Nobody whom you may see." /> }.into_any();
    }
    let rows = each(people, |person| {
        let (role_name, names) = (person.role_name.clone(), person.other_roles.clone());
        view! {
            <li>
                <PersonLink person />
                <span class="muted roles-beside"><RoleLabel name=role_name /><OtherRoles names /></span>
            </li>
        }
    });
    view! {
        <ul class="lines spread">{rows}</ul>
        <Pager address=use_address() what="Users" paging />
    }
    .into_any()
}
