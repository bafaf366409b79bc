//! The list of groups.

use std::sync::Arc;

use crate::console::pages::prelude::*;
use crate::model::group::Group;

const PER_PAGE: usize = 50;
const ROLES_SHOWN: usize = 3;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GroupsQuery {
    q: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupList {
    groups: Vec<ListedGroup>,
    paging: Paging,
    has_any: bool,
    may_create: bool,
    taken_names: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ListedGroup {
    name: String,
    description: String,
    roles: Vec<Mention>,
    members: usize,
    lock: Option<Lock>,
}

/// What the caller may do with some groups, but not with this one.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Lock {
    Members,
    Edits,
    Both,
}

impl Lock {
    fn reason(self) -> &'static str {
        match self {
            Self::Members => "You cannot add members to this group",
            Self::Edits => "You cannot edit this group",
            Self::Both => "You cannot edit this group or add members to it",
        }
    }
}

#[server(input = Json)]
pub async fn list_groups(query: GroupsQuery) -> Result<GroupList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (finds, window) = (search(&query.q), query.page.window(PER_PAGE));
    let is_found = |group: &&Arc<Group>| finds(&format!("{} {}", group.name, group.description));
    let page = window.of(caller.groups().filter(is_found));
    let counts = service.member_counts(caller, &page.items).await?;
    let (adds_members, edits_groups) = (caller.may_at_all(MODIFY_MEMBERS), caller.may_at_all(MODIFY_GROUP));
    let lock = |group: &Group| {
        let is_closed = adds_members && !caller.may_add_members(group);
        match (is_closed, edits_groups && !caller.may(MODIFY_GROUP, ActionTarget::group(&group.name))) {
            (false, false) => None,
            (true, false) => Some(Lock::Members),
            (false, true) => Some(Lock::Edits),
            (true, true) => Some(Lock::Both),
        }
    };
    let groups = page.items.iter().map(|group| ListedGroup {
        name: group.name.clone(),
        description: group.description.clone(),
        roles: Mention::roles_of(caller, group),
        members: counts.get(&group.id).copied().unwrap_or(0),
        lock: lock(group),
    });
    Ok(GroupList {
        groups: groups.collect(),
        paging: Paging::of(window, &page),
        has_any: caller.groups().next().is_some(),
        may_create: caller.may_at_all(CREATE_GROUP),
        taken_names: caller.taken_names().to_vec(),
    })
}

#[component]
pub fn GroupsPage() -> impl IntoView {
    whole_page(async {
        let query: GroupsQuery = use_query()?;
        let GroupList { groups, paging, has_any, may_create, taken_names } = list_groups(query.clone()).await?;
        let create = may_create.then(|| view! { <LinkButton kind="primary" to="/new-group" label="New group" /> });
        let (title, advice) = match (has_any, may_create) {
            (true, _) => ("No group found", "Try other words."),
            (false, true) => ("No groups", "Create one to give a team the same roles, and keep them in step."),
            (false, false) => ("No groups", "There is none that you may see."),
        };
        let listing = match groups.is_empty() {
            true => view! { <EmptyState title advice /> }.into_any(),
            false => view! {
                <Table kind="groups" columns=&["Group", "Roles", "Members"]>
                    {each(groups, |group| view! { <GroupRow group /> })}
                </Table>
            }
            .into_any(),
        };
        let filters = has_any.then(|| {
            view! {
                <Filters action="/groups">
                    <SearchBox name="q" label="Search groups" value=query.q />
                </Filters>
            }
        });
        Ok(view! {
            <Page title="Groups" intro="Members hold a group's roles beside their own." actions=create.into_any()>
                <TakenNames names=taken_names />
                {filters}
                <Results>{listing} <Pager address=use_address() what="Groups" paging /></Results>
            </Page>
        })
    })
}

#[component]
fn GroupRow(group: ListedGroup) -> impl IntoView {
    let ListedGroup { name, description, roles, members, lock } = group;
    let lock = lock.map(Lock::reason).map(|reason| view! { <Locked reason /> });
    let none = roles.is_empty().then(|| view! { <span class="muted">"None"</span> });
    view! {
        <tr>
            <td class="main">
                <Link to=Address::group(&name) label=name.clone() />
                {lock}
                <small class="clamp">{description}</small>
            </td>
            <td data-label="Roles">
                <span>{none} <Mentions all=roles shown=ROLES_SHOWN /></span>
            </td>
            <td data-label="Members" class="number">
                {number(members)}
            </td>
        </tr>
    }
}
