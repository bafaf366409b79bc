//! The list of users.

use super::attributes::AttributeFilter;
use super::filter::UserFilter;
use super::ticks::{self, AlsoSelected, TickAll, TickBox, Ticked};
use crate::console::pages::assignments::picker::{PickerStep, RoleButton, RoleControl, STEPS, open_picker};
use crate::console::pages::prelude::*;
use crate::console::pages::service_accounts::UserTabs;
use crate::model::Window;
use crate::model::holding::Holdable;
use crate::model::paging::Continued;
use crate::model::user::{User, UserKind, UserQuery};
use crate::model::user_attribute::UserAttribute;

const PER_PAGE: usize = 25;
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

/// What the caller can do in a user's row.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RowControls {
    role: RoleControl,
    /// Whether either action under the list could apply to them. Adding to a group needs no rank over the person.
    has_tick: bool,
}

impl RowControls {
    fn of(caller: &Caller, user: &User) -> Self {
        let role = RoleControl::of(caller, user);
        let may_join = || {
            let mut permitted =
                caller.groups().filter(|group| caller.may(MODIFY_MEMBERS, ActionTarget::member(group, user)));
            permitted.any(|group| caller.require_giving(user, &Holdable::Group(group.clone())).is_ok())
        };
        Self { role, has_tick: role == RoleControl::Open || (caller.may_at_all(MODIFY_MEMBERS) && may_join()) }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UserList {
    people: Vec<Person>,
    /// One for each of `people`.
    controls: Vec<RowControls>,
    paging: Paging,
    /// Whether the filter's role or group is unknown, as it is while its name is being typed.
    lacks_name: bool,
    /// Whether the filter's role or group has service accounts too.
    has_service_accounts: bool,
    roles: FilterNames,
    groups: FilterNames,
    attributes: Vec<UserAttribute>,
    may_assign: bool,
    may_invite: bool,
    may_add_to_group: bool,
    assignable: Option<RoleChoices>,
}

#[server(input = Json)]
pub async fn list_users(query: UsersQuery) -> Result<UserList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (filter, asked) = (&query.filter, query.filter.query(caller));
    let (mut page, mut has_service_accounts) = (Continued { items: Vec::new(), skipped: 0, next: None }, false);
    if let Ok(asked) = &asked {
        page = service.page_of_users(caller, asked.clone(), query.page.request(PER_PAGE)).await?;
        if !filter.role.is_empty() || !filter.group.is_empty() {
            let programs = UserQuery { kind: Some(UserKind::ServiceAccount), ..asked.clone() };
            has_service_accounts =
                !service.users(caller, &programs, Window { offset: 0, limit: 1 }).await?.items.is_empty();
        }
    }
    let roles = FilterNames::of(caller.roles().map(|role| &role.name), &filter.role);
    let groups = FilterNames::of(caller.groups().map(|group| &group.name), &filter.group);
    let may_assign = caller.may_at_all(ASSIGN_ROLE);
    Ok(UserList {
        people: page.items.iter().map(|user| Person::with_roles(caller, user)).collect(),
        controls: page.items.iter().map(|user| RowControls::of(caller, user)).collect(),
        paging: Paging::continued(PER_PAGE, &page),
        lacks_name: asked.is_err(),
        has_service_accounts,
        may_assign,
        may_invite: caller.may_at_all(INVITE_USER),
        may_add_to_group: caller.may_at_all(MODIFY_MEMBERS) && !groups.is_empty(),
        assignable: (may_assign && !roles.are_many).then(|| RoleChoices::outranked(caller)),
        roles,
        groups,
        attributes: caller.catalog()?.user_attributes().into(),
    })
}

#[component]
pub fn UsersPage() -> impl IntoView {
    whole_page(async {
        let query: UsersQuery = use_query()?;
        let list = list_users(query.clone()).await?;
        let picker = open_picker(&list.people).await?;
        let UserList { people, paging, roles, groups, may_assign, may_invite, may_add_to_group, assignable, .. } = list;
        let (posted, here) = (use_outcome::<Ticked>(), use_address().without(&STEPS));
        let revisit = posted.is_some().then(|| here.clone());
        let Ticked { people: ticked, role_name, .. } = posted.unwrap_or_default();
        let (ticked, elsewhere) = ticked.into_iter().partition(|one| people.iter().any(|row| row.id == one.id));

        let actions = view! {
            {may_assign.then(|| view! { <LinkButton to="/import" label="Import" /> })}
            {may_invite.then(|| view! { <LinkButton kind="primary" to="/invite" label="Invite" /> })}
        };
        let (filtered, has_people) = (query.filter.address(), !people.is_empty());
        let has_bulk = (may_assign || may_add_to_group) && has_people;
        let advice = match list.lacks_name {
            true => "Pick the role or group from the list, or type its whole name.",
            false => "Try part of a name or an email, or clear the filters.",
        };
        let controls = list.controls;
        let listing = match has_people {
            true => view! { <UsersTable people controls ticked has_ticks=has_bulk picker /> }.into_any(),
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
        let programs = list.has_service_accounts.then(|| {
            view! {
                <p class="hint">
                    <Link to=filtered.at("/service-accounts") label="Service accounts match too" />
                </p>
            }
        });
        let bulk =
            has_bulk.then(|| view! { <BulkForm filtered may_assign may_add_to_group assignable chosen=role_name /> });
        let (UserFilter { q, role, group, state, attribute, value }, attributes) = (query.filter, list.attributes);
        let groups = (!groups.is_empty())
            .then(|| view! { <NameFilter name="group" label="Group" offered=groups chosen=group /> });
        Ok(view! {
            <Page title="Users" actions=actions.into_any() nostrip:revisit=revisit>
                <UserTabs />
                <Filters action="/users">
                    <SearchBox name="q" label="Search by name or email" value=q focus=query.pick.is_none() />
                    <NameFilter name="role" label="Role" offered=roles chosen=role />
                    {groups}
                    <AttributeFilter attributes attribute value />
                    <FilterSelect name="state" label="Status" choices=STATES chosen=state />
                </Filters>
                <AlsoSelected people=elsewhere />
                <Results>
                    {listing}
                    <Pager address=here what="Users" paging ticks=has_bulk.then_some(ticks::FORM) />
                    {bulk}
                    {programs}
                    {export}
                </Results>
            </Page>
        })
    })
}

#[component]
fn UsersTable(
    people: Vec<Person>,
    controls: Vec<RowControls>,
    ticked: Vec<Person>,
    has_ticks: bool,
    picker: Option<(String, PickerStep)>,
) -> impl IntoView {
    let mut picker = picker;
    let rows = each(people.into_iter().zip(controls), |(person, RowControls { role: control, has_tick })| {
        let picker = picker.take_if(|(id, _)| *id == person.id).map(|(_, step)| step);
        let (is_ticked, status) = (ticked.iter().any(|one| one.id == person.id), person.status);
        let names = person.other_roles.clone();
        let tick = has_ticks.then(|| {
            let tick = (has_tick || is_ticked).then(|| view! { <TickBox person=person.clone() is_ticked /> });
            view! { <td class="tick-cell">{tick}</td> }
        });
        view! {
            <tr>
                {tick}
                <td class="main">
                    <PersonLink person=person.clone() />
                </td>
                <td data-label="Role">
                    <div class="roles-held">
                        <RoleButton person control picker />
                        <OtherRoles names />
                    </div>
                </td>
                <td data-label="Status">
                    <StatusBadge status />
                </td>
            </tr>
        }
    });
    let all = has_ticks.then(|| view! { <TickAll /> });
    view! {
        <table class="table users">
            <thead>
                <tr>{all}<th scope="col">"User"</th><th scope="col">"Role"</th><th scope="col">"Status"</th></tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
}

/// Without the list of roles, the next page asks for one.
#[component]
fn BulkForm(
    filtered: Address,
    may_assign: bool,
    may_add_to_group: bool,
    assignable: Option<RoleChoices>,
    chosen: String,
) -> impl IntoView {
    let verb = if assignable.is_some() { "Give" } else { "Give a role" };
    let roles = assignable.map(|choices| {
        view! {
            <select name="to" aria-label="Give many users the role" required>
                <RoleOptions choices chosen />
            </select>
        }
    });
    let assign = may_assign.then(|| {
        view! {
            <span>{verb}</span>
            {roles}
            <button class="button" name="scope" value="selected">
                "To the selected"
            </button>
            <button class="button" name="scope" value="matching">
                "To everyone matching"
            </button>
        }
    });
    let add = may_add_to_group.then(|| {
        view! {
            <button class="button apart" formaction=href("/assign-group") formnovalidate>
                "Add the selected to a group"
            </button>
        }
    });
    view! {
        <form
            class="bulk"
            id=ticks::FORM
            method="post"
            action=href(if may_assign { "/assign-many" } else { "/assign-group" })
        >
            <HiddenFields fields=filtered.query() />
            {assign}
            {add}
        </form>
    }
}
