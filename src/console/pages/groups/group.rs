//! One group: its roles and its members.

use jiff::{SignedDuration, Timestamp};

use crate::console::pages::directory::notices::Managed;
use crate::console::pages::prelude::*;
use crate::model::holding::Holdable;
use crate::model::user::{User, UserQuery};
use crate::policy::Action;

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct MembersQuery {
    q: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GroupDetails {
    name: String,
    description: String,
    roles: Vec<GroupRole>,
    count: usize,
    members: Vec<Member>,
    paging: Paging,
    is_managed: bool,
    may_add: bool,
    may_edit: bool,
    may_rename: bool,
    may_delete: bool,
    taken_names: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct GroupRole {
    role: Mention,
    /// Empty, and false, for a role that the caller may not see.
    description: String,
    has_denies: bool,
    /// Set if it is eligible.
    max_duration: Option<SignedDuration>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Member {
    person: Person,
    expires_at: Option<Timestamp>,
    may_change_end: bool,
    may_remove: bool,
}

#[server(input = Json)]
pub async fn load_group(name: String, query: MembersQuery) -> Result<GroupDetails, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let group = caller.group(&name)?;
    let (held, found) = (Holdable::Group(group.clone()), UserQuery { search: query.q, ..UserQuery::default() });
    let page = service.page_of_members(caller, group, found, query.page.request(PER_PAGE)).await?;
    let count = service.member_counts(caller, &[group]).await?.values().sum();
    let is_managed = service.directory_manages_group(caller, group).await?;
    let is_by_hand = |user: &User| !is_managed || user.is_service_account();
    let members = page.items.iter().map(|user| Member {
        person: user.into(),
        expires_at: user.holding(&held, service.now()).and_then(|membership| membership.expires_at),
        may_change_end: is_by_hand(user) && caller.require_giving(user, &held).is_ok(),
        may_remove: is_by_hand(user) && caller.require_taking(user, &held).is_ok(),
    });
    let roles = caller.roles_of_group(group).map(|role| GroupRole {
        role: Mention::role(caller, role),
        max_duration: group.eligible.get(&role.key).copied(),
        description: if caller.sees_role(role) { role.description.clone() } else { String::new() },
        has_denies: caller.sees_role(role) && role.policy().grants_that(Action::Deny).next().is_some(),
    });
    Ok(GroupDetails {
        name: group.name.clone(),
        description: group.description.clone(),
        roles: roles.collect(),
        count,
        members: members.collect(),
        paging: Paging::continued(PER_PAGE, &page),
        is_managed,
        may_add: !is_managed && caller.may_add_members(group),
        may_edit: caller.may(MODIFY_GROUP, ActionTarget::group(&group.name)),
        may_rename: !is_managed && caller.require_new_name(&held, &group.name).is_ok(),
        may_delete: !is_managed && caller.require_deleting_group(group).is_ok(),
        taken_names: caller.taken_names().to_vec(),
    })
}

#[component]
pub fn GroupPage() -> impl IntoView {
    whole_page(async {
        let query: MembersQuery = use_query()?;
        let details = load_group(use_param("name"), query.clone()).await?;
        let GroupDetails { name, description, roles, count, members, paging, taken_names, .. } = details;
        let group = Address::group(&name);
        let button = |is_offered: bool, kind, page, label| {
            is_offered.then(|| view! { <LinkButton kind to=group.join(page) label /> })
        };
        let actions = view! {
            {button(details.may_delete, "quiet", "delete", "Delete")}
            {button(details.may_rename, "quiet", "rename", "Rename")}
            {button(true, "", "requests", "Requests")}
            {button(details.may_edit, "", "edit", "Edit")}
            {button(details.may_add, "primary", "add", "Add members")}
        };
        let (title, advice) = match (count, details.may_add) {
            (0, _) if details.is_managed => ("No members", "The directory adds them."),
            (0, true) => ("No members", "Add some, and they hold the group's roles at once."),
            (0, false) => ("No members", "There is none whom you may see."),
            _ => ("Nobody found", "Try part of a name or an email."),
        };
        let listing = match members.is_empty() {
            true => view! { <EmptyState title advice /> }.into_any(),
            false => {
                let rows = each(members, |member| view! { <MemberRow group=name.clone() member /> });
                view! {
                    <Table kind="members" columns=&["Member", "Ends", "Actions"]>
                        {rows}
                    </Table>
                }
                .into_any()
            }
        };
        let filters = (count > 0).then(|| {
            view! {
                <Filters action=group>
                    <SearchBox name="q" label="Search members" value=query.q />
                </Filters>
            }
        });
        Ok(view! {
            <Page title=name under=("Groups", "/groups") intro=description actions=actions.into_any()>
                <TakenNames names=taken_names />
                {details.is_managed.then(|| view! { <Managed what="this group's name and members" /> })}
                <RolesCard roles />
                <h2>{counted(count, "member")}</h2>
                {filters}
                <Results>{listing} <Pager address=use_address() what="Members" paging /></Results>
            </Page>
        })
    })
}

#[component]
fn RolesCard(roles: Vec<GroupRole>) -> impl IntoView {
    let none = roles.is_empty().then(|| view! { <Muted text="None, so being a member changes nobody's access." /> });
    let lines = roles.into_iter().map(|GroupRole { role, description, has_denies, max_duration }| {
        let terms = max_duration.map(|most| {
            view! { <small>{format!("Eligible: members turn it on for up to {} at a time", span(most))}</small> }
        });
        view! {
            <li>
                <span>
                    <Mentioned what=role />
                    {terms}
                    <small class="clamp">{description}</small>
                </span>
                {has_denies.then(|| view! { <Badge kind="deny" text="Has a Deny" /> })}
            </li>
        }
        .into_any()
    });
    let items: Vec<AnyView> = lines.collect();
    let list = (!items.is_empty()).then(|| {
        view! {
            <div class="lines spread held">
                <Folded items />
            </div>
        }
    });
    view! { <Card title="Roles">{none} {list}</Card> }
}

#[component]
fn MemberRow(group: String, member: Member) -> impl IntoView {
    let Member { person, expires_at, may_change_end, may_remove } = member;
    let button = |page, label| {
        let to = person.address().join(page).with("group", &group).with("from", "group");
        view! { <RowButton to label about=person.name.clone() /> }
    };
    let (change, remove) =
        (may_change_end.then(|| button("group", "Change end")), may_remove.then(|| button("take", "Remove")));
    let end = match expires_at {
        Some(at) => view! { <Time at /> }.into_any(),
        None => view! { <span class="muted">"No end"</span> }.into_any(),
    };
    view! {
        <tr>
            <td class="main">
                <PersonLink person />
            </td>
            <td data-label="Ends">{end}</td>
            <td>
                <div class="actions">{change}{remove}</div>
            </td>
        </tr>
    }
}
