//! Finding and ticking a group's new members.

use crate::console::pages::prelude::*;
use crate::console::pages::users::ticks::{self, AlsoSelected, TickAll, TickBox, Ticked};
use crate::model::holding::Holdable;
use crate::model::user::UserQuery;

const PER_PAGE: usize = 10;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CandidatesQuery {
    q: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Candidates {
    group_name: String,
    people: Vec<Candidate>,
    paging: Paging,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Candidate {
    person: Person,
    is_member: bool,
    may_add: bool,
}

#[server(input = Json)]
pub async fn list_candidates(name: String, query: CandidatesQuery) -> Result<Candidates, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let group = caller.group(&name)?;
    caller.require_at_all(MODIFY_MEMBERS)?;
    let found = UserQuery { search: query.q, ..UserQuery::default() };
    let page = service.page_of_users(caller, found, query.page.request(PER_PAGE)).await?;
    let held = Holdable::Group(group.clone());
    let people = page.items.iter().map(|user| Candidate {
        person: Person::with_roles(caller, user),
        is_member: user.holding(&held, service.now()).is_some(),
        may_add: caller.require_giving(user, &held).is_ok(),
    });
    Ok(Candidates {
        group_name: group.name.clone(),
        people: people.collect(),
        paging: Paging::continued(PER_PAGE, &page),
    })
}

#[component]
pub fn AddMembersPage() -> impl IntoView {
    whole_page(async {
        let query: CandidatesQuery = use_query()?;
        let Candidates { group_name, people, paging } = list_candidates(use_param("name"), query.clone()).await?;
        let (posted, here, back) = (use_outcome::<Ticked>(), use_address(), Address::group(&group_name));
        let revisit = posted.is_some().then(|| here.clone());
        let Ticked { people: ticked, end, .. } = posted.unwrap_or_default();
        let (ticked, elsewhere) = ticked.into_iter().partition(|one| people.iter().any(|row| row.person.id == one.id));
        let listing = match people.is_empty() {
            true => view! { <EmptyState title="Nobody found" advice="Try part of a name or an email." /> }.into_any(),
            false => view! { <CandidatesTable people ticked /> }.into_any(),
        };
        let (action, under) = (here.only(&[]), (group_name.clone(), back.clone()));
        Ok(view! {
            <Page title="Add members" under nostrip:revisit=revisit>
                <Filters action>
                    <SearchBox name="q" label="Search by name or email" value=query.q focus=true />
                </Filters>
                <AlsoSelected people=elsewhere />
                <Results>{listing} <Pager address=here what="Users" paging ticks=Some(ticks::FORM) /></Results>
                <form class="card stack narrow" id=ticks::FORM method="post" action=href("/assign-group")>
                    <Hidden name="to_group" value=group_name />
                    <Hidden name="from" value="group" />
                    <EndFields end />
                    <Buttons label="Preview" cancel=back />
                </form>
            </Page>
        })
    })
}

#[component]
fn CandidatesTable(people: Vec<Candidate>, ticked: Vec<Person>) -> impl IntoView {
    let rows = each(people, |Candidate { person, is_member, may_add }| {
        let (is_ticked, status) = (ticked.iter().any(|one| one.id == person.id), person.status);
        let (role_name, names) = (person.role_name.clone(), person.other_roles.clone());
        let tick = may_add.then(|| view! { <TickBox person=person.clone() is_ticked /> });
        let status = match is_member {
            true => view! { <Badge kind="accent" text="Member" /> }.into_any(),
            false => view! { <StatusBadge status /> }.into_any(),
        };
        view! {
            <tr>
                <td class="tick-cell">
                    {tick}
                </td>
                <td class="main">
                    <PersonLink person />
                </td>
                <td data-label="Role">
                    <div><RoleLabel name=role_name /><OtherRoles names /></div>
                </td>
                <td data-label="Status">{status}</td>
            </tr>
        }
    });
    view! {
        <table class="table users">
            <thead>
                <tr>
                    <TickAll />
                    <th scope="col">"User"</th>
                    <th scope="col">"Role"</th>
                    <th scope="col">"Status"</th>
                </tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
    }
}
