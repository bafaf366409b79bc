//! One role: its grants as sentences, and who holds it.

use super::frame::{RoleFrame, RoleHeading};
use super::marks::{HoldersLink, RankBadge, RelativeRank, holders_address};
use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::role::FrontendView;
use crate::model::role::Role;
use crate::model::user::User;

const HOLDERS_SHOWN: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleOverview {
    heading: RoleHeading,
    /// Why the caller may not hand the role out.
    refusal: Option<String>,
    grants: RoleGrants,
    facts: RoleFacts,
    holders: Holders,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct RoleFacts {
    id: String,
    version: i64,
    view: FrontendView,
    rank: RelativeRank,
    holders: usize,
    base: Option<RoleName>,
    /// `None` unless it is a base role.
    heirs: Option<Vec<RoleName>>,
    keys: usize,
    /// Those that have it and that the caller may see.
    groups: Vec<Mention>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Holders {
    /// Each with how they hold it, unless as their primary role.
    first: Vec<(Person, Option<String>)>,
    has_more: bool,
    may_be_hidden: bool,
}

#[server(input = Json)]
pub async fn load_role(name: String) -> Result<RoleOverview, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = caller.role(&name)?;
    let holders = service.users(caller, &caller.holding(role), Window { offset: 0, limit: HOLDERS_SHOWN }).await?;
    let (count, reach) = service.holders_and_reach(caller, role).await?;
    let heirs = reach.heirs.iter().filter_map(|heir| caller.role(heir).ok());
    let groups = caller.groups_with(role).filter(|group| caller.sees_group(group));
    Ok(RoleOverview {
        heading: RoleHeading::of(caller, role),
        refusal: caller.require_rank_over_role(role).err().map(|refusal| refusal.to_string()),
        grants: RoleGrants::of(caller, role),
        facts: RoleFacts {
            id: role.id.clone(),
            version: role.version,
            view: role.substance.frontend_view,
            rank: RelativeRank::of(caller, role),
            holders: count,
            base: role.base().map(|base| RoleName::of(caller, base)),
            heirs: role.is_base_role.then(|| RoleName::of_each(caller, heirs)),
            keys: reach.keys,
            groups: groups.map(|group| Mention::group(caller, group)).collect(),
        },
        holders: Holders {
            first: holders.items.iter().map(|user| (user.into(), way_of_holding(caller, user, role))).collect(),
            has_more: holders.has_more,
            may_be_hidden: !caller.sees_all_holders(role),
        },
    })
}

fn way_of_holding(caller: &Caller, user: &User, role: &Role) -> Option<String> {
    if user.role_key == role.key {
        return None;
    }
    let group = caller.memberships(user).into_iter().find(|(group, _)| group.role_keys.contains(&role.key));
    Some(match group {
        Some((group, _)) => format!("Through the group {}", group.name),
        None if user.extra_roles.iter().any(|extra| extra.key == role.key) => "As an extra role".into(),
        None => "Through a group".into(),
    })
}

#[component]
pub fn RolePage() -> impl IntoView {
    whole_page(async {
        let RoleOverview { heading, refusal, grants, facts, holders } = load_role(use_param("name")).await?;
        let role_name = heading.name.clone();
        Ok(view! {
            <RoleFrame heading>
                <div class="columns">
                    <div class="stack">
                        {refusal.map(|refusal| view! { <Notice tone=Tone::Neutral>{refusal}</Notice> })}
                        <Card title="Grants">
                            <GrantsOfRole grants />
                        </Card>
                    </div>
                    <div class="stack">
                        <AboutCard role_name=role_name.clone() facts />
                        <HoldersCard role_name holders />
                    </div>
                </div>
            </RoleFrame>
        })
    })
}

#[component]
fn AboutCard(role_name: String, facts: RoleFacts) -> impl IntoView {
    let RoleFacts { id, version, view, rank, holders, base, heirs, keys, groups } = facts;
    let groups = (!groups.is_empty()).then(|| view! { <Mentions all=groups shown=50 /> });
    let base = base.map(|role| view! { <RoleLink role /> });
    let heirs = heirs.map(|roles| match roles.is_empty() {
        true => "No role yet".into_any(),
        false => view! { <RoleLinks roles /> }.into_any(),
    });
    view! {
        <Card title="About">
            <dl class="facts">
                <Fact name="Version">{version}</Fact>
                <Fact name="Console view">{view.name()}</Fact>
                <Fact name="Rank">
                    <RankBadge rank />
                </Fact>
                <Fact name="Holders">
                    <HoldersLink role_name count=holders />
                </Fact>
                {groups.map(|groups| view! { <Fact name="Groups">{groups}</Fact> })}
                {base.map(|base| view! { <Fact name="Inherits from">{base}</Fact> })}
                {heirs.map(|heirs| view! { <Fact name="Base of">{heirs}</Fact> })}
                {(keys > 0).then(|| view! { <Fact name="API keys">{keys}</Fact> })}
                <Fact name="Id">
                    <code>{id}</code>
                </Fact>
            </dl>
        </Card>
    }
}

#[component]
fn HoldersCard(role_name: String, holders: Holders) -> impl IntoView {
    let all =
        holders.has_more.then(|| view! { <LinkButton kind="small" to=holders_address(&role_name) label="See all" /> });
    let line = |(person, way): (Person, Option<String>)| {
        view! {
            <li>
                <PersonLink person />
                {way.map(|text| view! { <small class="way">{text}</small> })}
            </li>
        }
    };
    let people = match holders.first.is_empty() {
        true if holders.may_be_hidden => view! { <Muted text="Nobody that you may see." /> }.into_any(),
        true => view! { <Muted text="Nobody yet. Give it to someone on the Users page." /> }.into_any(),
        false => view! { <ul class="people">{each(holders.first, line)}</ul> }.into_any(),
    };
    view! {
        <Card title="Holders" action=all.into_any()>
            {people}
        </Card>
    }
}
