//! The two lists that only the overview leads to.

use crate::console::pages::prelude::*;
use crate::service::{EndingSoon, Overview};

#[component]
pub fn EndingPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let all = service.ending_soon(caller).await?;
        let count = all.len();
        let rows = each(all, |EndingSoon { what, user, at }| {
            let whose = match user {
                Some(user) => view! { <PersonLink person=Person::from(&user) /> }.into_any(),
                None => view! { <Link to="/keys" label="API keys" /> }.into_any(),
            };
            view! {
                <tr>
                    <td class="main">{whose}</td>
                    <td data-label="What">{what}</td>
                    <td data-label="Ends"><RelativeTime at /></td>
                </tr>
            }
        });
        let intro = "Keys, extra roles and memberships that end within two weeks, soonest first.";
        Ok(view! {
            <Page title="About to end" under=("Overview", "/overview") intro>
                <Listing columns=&["Whose", "What", "Ends"] rows count empty="Nothing is about to end" />
            </Page>
        })
    })
}

#[component]
pub fn WithoutFactorPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let all = service.admins_without_factor(caller).await?.items;
        let count = all.len();
        let rows = each(all.iter().map(|user| Person::with_roles(caller, user)), |person| {
            let Person { role_name, other_roles, status, .. } = person.clone();
            view! {
                <tr>
                    <td class="main"><PersonLink person /></td>
                    <td data-label="Roles"><span><RoleLabel name=role_name /><OtherRoles names=other_roles /></span></td>
                    <td data-label="Status"><StatusBadge status /></td>
                </tr>
            }
        });
        let require =
            caller.is_owner().then(|| view! { <LinkButton to="/settings/sign-in" label="Require a second factor" /> });
        let intro =
            "A password alone would let them in. Each adds a factor under “My access”, and an owner can require it.";
        Ok(view! {
            <Page title="Admins without a second factor" under=("Overview", "/overview") intro actions=require.into_any()>
                <Listing columns=&["Admin", "Roles", "Status"] rows count empty="No admin lacks one" />
            </Page>
        })
    })
}

#[component]
fn Listing(columns: &'static [&'static str], rows: AnyView, count: usize, empty: &'static str) -> impl IntoView {
    if count == 0 {
        return view! { <EmptyState title=empty advice="That is among those whom you may see." /> }.into_any();
    }
    let text = format!("Only the first {} are listed.", number(count));
    view! {
        <Table columns>{rows}</Table>
        {(count >= Overview::MOST_LISTED).then(|| view! { <Muted text /> })}
    }
    .into_any()
}
