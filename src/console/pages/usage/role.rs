//! When each grant of a role last decided a request, and who holds it without using it.

use super::marks::{LastUse, NotRecording, WhyNotKnown};
use crate::console::components::replay::UsageGaps;
use crate::console::pages::prelude::*;
use crate::console::pages::roles::frame::{RoleFrame, RoleHeading};
use crate::model::usage::Coverage;
use crate::service::{GrantUse, RoleUsage};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UseOfRole {
    grants: Vec<GrantUse>,
    holders: usize,
    /// `None` if not all its use is recorded.
    unused_holders: Option<usize>,
    first_unused: Vec<Person>,
    coverage: Coverage,
}

/// No use while usage is off.
#[server(input = Json)]
pub async fn load_role_usage(name: String) -> Result<(RoleHeading, Option<UseOfRole>), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let heading = RoleHeading::of(caller, caller.role(&name)?);
    if caller.usage_settings()?.since.is_none() {
        return Ok((heading, None));
    }
    let RoleUsage { grants, holders, unused_holders, first_unused, coverage } =
        service.usage_of_role(caller, &name).await?;
    let first_unused = first_unused.iter().map(Person::from).collect();
    Ok((heading, Some(UseOfRole { grants, holders, unused_holders, first_unused, coverage })))
}

#[component]
pub fn RoleUsagePage() -> impl IntoView {
    whole_page(async {
        let (heading, usage) = load_role_usage(use_param("name")).await?;
        let narrow = heading.may_edit.then(|| Address::role(&heading.name).join("edit").with("narrowed", 1));
        let content = match usage {
            None => view! { <NotRecording /> }.into_any(),
            Some(UseOfRole { grants, holders, unused_holders, first_unused, coverage }) => view! {
                <UsageGaps gaps=coverage.gaps />
                <div class="columns">
                    <UseOfGrants grants days=coverage.days narrow />
                    <IdleHolders holders unused=unused_holders first=first_unused />
                </div>
            }
            .into_any(),
        };
        Ok(view! { <RoleFrame heading>{content}</RoleFrame> })
    })
}

#[component]
fn UseOfGrants(grants: Vec<GrantUse>, days: i64, narrow: Option<Address>) -> impl IntoView {
    if grants.is_empty() {
        return view! { <Card title="Grants"><Muted text="This role has no grants of its own." /></Card> }.into_any();
    }
    let narrow = narrow.filter(|_| grants.iter().any(|each| each.is_recorded));
    let advice =
        narrow.as_ref().map_or("", |_| " “Narrow it” opens a draft that keeps all recorded use, and saves nothing.");
    let text = format!(
        "Its own grants over the last {days} days, for its holders and those of the roles based on it.{advice}"
    );
    let action = narrow.map(|to| view! { <LinkButton kind="small" to label="Narrow it" /> });
    let unknown = grants.iter().any(|each| !each.is_recorded).then(|| view! { <WhyNotKnown /> });
    let rows = each(grants, |GrantUse { grant, is_recorded, last_used_at }| {
        view! {
            <tr>
                <td class="main asked"><Sentence grant /></td>
                <td class="number" data-label="Last decided"><LastUse at=last_used_at is_recorded /></td>
            </tr>
        }
    });
    view! {
        <Card title="Grants" action=action.into_any()>
            <Muted text />
            <Table columns=&["Grant", "Last decided"]>{rows}</Table>
            {unknown}
        </Card>
    }
    .into_any()
}

#[component]
fn IdleHolders(holders: usize, unused: Option<usize>, first: Vec<Person>) -> impl IntoView {
    let text = match unused {
        _ if holders == 0 => "No active user holds this role.".into(),
        None => "Not known: this role allows some of Remit's own permissions, or nothing.".into(),
        Some(0) => "None. It has decided a request for every active holder.".into(),
        Some(some) => {
            format!("It has decided no recorded request for {} of {}.", number(some), counted(holders, "active holder"))
        }
    };
    let unlisted = unused.map(|all| all.saturating_sub(first.len())).filter(|&rest| rest > 0);
    let unlisted = unlisted.map(|rest| view! { <Muted text=format!("Not listed: {}.", counted(rest, "user")) /> });
    let items = Vec::from_iter(first.into_iter().map(|person| view! { <li><PersonLink person /></li> }.into_any()));
    let list = (!items.is_empty()).then(|| view! { <div class="lines"><Folded items /></div> });
    view! {
        <Card title="Holders with no use">
            <Muted text />
            {list}
            {unlisted}
        </Card>
    }
}
