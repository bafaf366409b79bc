//! The list of organizations.

use crate::console::pages::prelude::*;
use crate::model::org::Org;

const PER_PAGE: usize = 50;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct OrgsQuery {
    q: String,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OrgList {
    /// Each an id and a name.
    orgs: Vec<(String, String)>,
    paging: Paging,
    may_create: bool,
}

#[server(input = Json)]
pub async fn list_orgs(query: OrgsQuery) -> Result<OrgList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (finds, window) = (search(&query.q), query.page.window(PER_PAGE));
    let is_found = move |org: &Org| finds(&format!("{} {}", org.id, org.name));
    let page = service.reached_orgs(caller, is_found, window).await?;
    Ok(OrgList {
        paging: Paging::of(window, &page),
        orgs: page.items.into_iter().map(|org| (org.id, org.name)).collect(),
        may_create: caller.require_founding().is_ok(),
    })
}

#[component]
pub fn OrgsPage() -> impl IntoView {
    whole_page(async {
        let query: OrgsQuery = use_query()?;
        let OrgList { orgs, paging, may_create } = list_orgs(query.clone()).await?;
        let create =
            may_create.then(|| view! { <LinkButton kind="primary" to="/new-organization" label="New organization" /> });
        let (title, advice) = match (filled(&query.q).is_none() && paging.is_whole_list(), may_create) {
            (false, _) => ("No organization found", "Try a part of its name or id."),
            (true, true) => ("No other organizations", "Create one for each tenant, with its own roles and users."),
            (true, false) => ("No other organizations", "There is none that your role reaches."),
        };
        let listing = match orgs.is_empty() {
            true => view! { <EmptyState title advice /> }.into_any(),
            false => view! {
                <Table kind="orgs" columns=&["Organization", "Id"]>
                    {each(orgs, |(org_id, name)| view! { <OrgRow org_id name /> })}
                </Table>
            }
            .into_any(),
        };
        let intro = "Enter one to work in it, with what your role allows there.";
        Ok(view! {
            <Page title="Organizations" intro actions=create.into_any()>
                <Filters action="/organizations">
                    <SearchBox name="q" label="Search organizations" value=query.q />
                </Filters>
                <Results>{listing} <Pager address=use_address() what="Organizations" paging /></Results>
            </Page>
        })
    })
}

#[component]
fn OrgRow(org_id: String, name: String) -> impl IntoView {
    let to = Address::org(&org_id);
    view! {
        <tr>
            <td class="main">
                <Link to label=name />
            </td>
            <td data-label="Id">
                <code>{org_id}</code>
            </td>
        </tr>
    }
}
