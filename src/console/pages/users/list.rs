//! The list of users.

use super::filter::UserFilter;
use super::ticks::{self, AlsoSelected, TickBox, Ticked};
use crate::console::pages::assignments::picker::{PickerStep, RoleButton, STEPS, open_picker};
use crate::console::pages::prelude::*;
use crate::model::paging::Continued;

const PER_PAGE: usize = 25;
/// Past this many roles they are typed, since listing them all would slow every page.
const ROLES_LISTED: usize = 50;
const STATES: [(&str, &str); 4] =
    [("", "Any status"), ("active", "Not deactivated"), ("invited", "Invited"), ("deactivated", "Deactivated")];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UsersQuery {
    #[serde(flatten)]
    filter: UserFilter,
    page: Number,
    pick: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UserList {
    people: Vec<Person>,
    paging: Paging,
    /// Whether the filter's role is unknown, as it is while its name is being typed.
    lacks_role: bool,
    /// All of them, or if there are many, those that fit what is typed.
    role_names: Vec<String>,
    has_many_roles: bool,
    may_assign: bool,
    may_invite: bool,
    assignable: Option<RoleChoices>,
}

#[server(input = Json)]
pub async fn list_users(query: UsersQuery) -> Result<UserList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let asked = query.filter.query(caller);
    let page = match &asked {
        Ok(asked) => service.page_of_users(caller, asked.clone(), query.page.request(PER_PAGE)).await?,
        Err(_) => Continued { items: Vec::new(), skipped: 0, next: None },
    };
    let (has_many_roles, may_assign) = (caller.roles().nth(ROLES_LISTED).is_some(), caller.may_at_all(ASSIGN_ROLE));
    let finds = search(if has_many_roles { &query.filter.role } else { "" });
    let roles = caller.roles().filter(|role| finds(&role.name)).take(ROLES_LISTED);
    Ok(UserList {
        people: page.items.iter().map(Person::from).collect(),
        paging: Paging::continued(PER_PAGE, &page),
        lacks_role: asked.is_err(),
        role_names: roles.map(|role| role.name.clone()).collect(),
        has_many_roles,
        may_assign,
        may_invite: caller.may_at_all(INVITE_USER),
        assignable: (may_assign && !has_many_roles).then(|| RoleChoices::outranked(caller)),
    })
}

#[component]
pub fn UsersPage() -> impl IntoView {
    whole_page(async {
        let query: UsersQuery = use_query()?;
        let list = list_users(query.clone()).await?;
        let picker = open_picker(&list.people).await?;
        let UserList { people, paging, lacks_role, role_names, has_many_roles, may_assign, may_invite, assignable } =
            list;
        let (posted, here) = (use_outcome::<Ticked>(), use_address().without(&STEPS));
        let revisit = posted.is_some().then(|| here.clone());
        let Ticked { people: ticked, role_name } = posted.unwrap_or_default();
        let (ticked, elsewhere) = ticked.into_iter().partition(|one| people.iter().any(|row| row.id == one.id));

        let actions = view! {
            {may_assign.then(|| view! { <LinkButton to="/import" label="Import" /> })}
            {may_invite.then(|| view! { <LinkButton kind="primary" to="/invite" label="Invite" /> })}
        };
        let (filtered, has_people) = (query.filter.address(), !people.is_empty());
        let has_bulk = may_assign && has_people;
        let advice = match lacks_role {
            true => "Pick the role from the list, or type its whole name.",
            false => "Try part of a name or an email, or clear the filters.",
        };
        let listing = match has_people {
            true => view! { <UsersTable people ticked may_assign picker /> }.into_any(),
            false => view! { <EmptyState title="Nobody found" advice /> }.into_any(),
        };
        // It follows the filter, so it is redrawn with the results.
        let export = has_people.then(|| {
            view! {
                <p class="hint">
                    <Link to=filtered.at("/users.csv") label="Export this list as CSV" download=true />
                </p>
            }
        });
        let UserFilter { q, role, state } = query.filter;
        Ok(view! {
            <Page title="Users" actions=actions.into_any() nostrip:revisit=revisit>
                <Filters action="/users">
                    <SearchBox name="q" label="Search by name or email" value=q focus=query.pick.is_none() />
                    <RoleFilter names=role_names is_typed=has_many_roles chosen=role />
                    <FilterSelect name="state" label="Status" choices=STATES chosen=state />
                </Filters>
                <AlsoSelected people=elsewhere />
                <Results>
                    {listing}
                    <Pager address=here what="Users" paging ticks=has_bulk.then_some(ticks::FORM) />
                    {has_bulk.then(|| view! { <BulkForm filtered assignable chosen=role_name /> })}
                    {export}
                </Results>
            </Page>
        })
    })
}

#[component]
fn UsersTable(
    people: Vec<Person>,
    ticked: Vec<Person>,
    may_assign: bool,
    picker: Option<(String, PickerStep)>,
) -> impl IntoView {
    let mut picker = picker;
    let rows = each(people, |person| {
        let picker = picker.take_if(|(id, _)| *id == person.id).map(|(_, step)| step);
        let (is_ticked, status) = (ticked.iter().any(|one| one.id == person.id), person.status);
        let tick = may_assign.then(|| {
            view! {
                <td class="tick-cell">
                    <TickBox person=person.clone() is_ticked />
                </td>
            }
        });
        view! {
            <tr>
                {tick}
                <td class="main">
                    <PersonLink person=person.clone() />
                </td>
                <td data-label="Role">
                    <RoleButton person may_assign picker />
                </td>
                <td data-label="Status">
                    <StatusBadge status />
                </td>
            </tr>
        }
    });
    let all = may_assign.then(|| {
        view! {
            <th scope="col" class="tick-cell">
                <span class="unseen">"Select"</span>
                <input type="checkbox" class="with-scripts" data-select-all="" aria-label="Select all on this page" />
                // Enter on a tick presses its form's first button, which must not be the pager's.
                <button class="default-button" form=ticks::FORM tabindex="-1" aria-hidden="true"></button>
            </th>
        }
    });
    view! {
        <table class="table users">
            <thead>
                <tr>{all}<th scope="col">"User"</th><th scope="col">"Role"</th><th scope="col">"Status"</th></tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
}

#[component]
fn RoleFilter(names: Vec<String>, is_typed: bool, chosen: String) -> impl IntoView {
    if !is_typed {
        let any = (String::new(), "Any role".to_owned());
        let choices = [any].into_iter().chain(names.into_iter().map(|name| (name.clone(), name)));
        return view! { <FilterSelect name="role" label="Role" choices chosen /> }.into_any();
    }
    view! {
        <input
            type="search"
            name="role"
            list="role-names"
            aria-label="Role"
            placeholder="Any role"
            autocomplete="off"
            value=chosen
            data-live="role-names results"
        />
        <datalist id="role-names">
            <Options choices=names.into_iter().map(|name| (name, "")) />
        </datalist>
    }
    .into_any()
}

/// Without the list of roles, the next page asks for one.
#[component]
fn BulkForm(filtered: Address, assignable: Option<RoleChoices>, chosen: String) -> impl IntoView {
    let verb = if assignable.is_some() { "Give" } else { "Give a role" };
    let roles = assignable.map(|choices| {
        view! {
            <select name="to" aria-label="Give many users the role" required>
                <RoleOptions choices chosen />
            </select>
        }
    });
    view! {
        <form class="bulk" id=ticks::FORM method="post" action=href("/assign-many")>
            <HiddenFields fields=filtered.query() />
            <span>{verb}</span>
            {roles}
            <button class="button" name="scope" value="selected">
                "To the selected"
            </button>
            <button class="button" name="scope" value="matching">
                "To everyone matching"
            </button>
        </form>
    }
}
