//! When each role of a person last decided a request of theirs.

use super::marks::{LastUse, NotRecording, WhyNotKnown};
use crate::console::components::replay::UsageGaps;
use crate::console::pages::prelude::*;
use crate::model::usage::Coverage;
use crate::service::HeldRoleUse;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UseByPerson {
    roles: Vec<(Option<Mention>, HeldRoleUse)>,
    coverage: Coverage,
}

/// No use while usage is off.
#[server(input = Json)]
pub async fn load_user_usage(user_id: String) -> Result<(Person, Option<UseByPerson>), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let user = &service.user(caller, &user_id).await?.user;
    if caller.usage_settings()?.since.is_none() {
        return Ok((user.into(), None));
    }
    let (roles, coverage) = service.usage_of_user(caller, user).await?;
    let mention = |used: &HeldRoleUse| caller.role(&used.role_name).ok().map(|role| Mention::role(caller, role));
    let roles = roles.into_iter().map(|used| (mention(&used), used)).collect();
    Ok((user.into(), Some(UseByPerson { roles, coverage })))
}

#[component]
pub fn UserUsagePage() -> impl IntoView {
    whole_page(async {
        let (person, usage) = load_user_usage(use_param("user_id")).await?;
        let content = match usage {
            Some(usage) => view! { <UseOfRoles usage /> }.into_any(),
            None => view! { <NotRecording /> }.into_any(),
        };
        let under = (person.name.clone(), person.address());
        Ok(view! {
            <Page title="Use of roles" under intro="When each of their roles last decided a request of theirs.">
                {content}
            </Page>
        })
    })
}

#[component]
fn UseOfRoles(usage: UseByPerson) -> impl IntoView {
    let UseByPerson { roles, coverage } = usage;
    let unknown = roles.iter().any(|(_, used)| !used.is_recorded).then(|| view! { <WhyNotKnown /> });
    let rows = each(roles, |(mention, HeldRoleUse { role_name, is_recorded, last_used_at })| {
        let role = mention.map_or_else(|| role_name.into_any(), |what| view! { <Mentioned what /> }.into_any());
        view! {
            <tr>
                <td class="main">{role}</td>
                <td data-label="Last decided"><LastUse at=last_used_at is_recorded /></td>
            </tr>
        }
    });
    let title = format!("The last {} days", coverage.days);
    view! {
        <UsageGaps gaps=coverage.gaps />
        <Card title>
            <Table columns=&["Role", "Last decided"]>{rows}</Table>
            {unknown}
        </Card>
    }
}
