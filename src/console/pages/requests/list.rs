//! The requests that one could decide, and one's own.

use super::shown::{StateBadge, address_of, kind_of, length_of};
use crate::console::pages::prelude::*;
use crate::model::request::AccessRequest;

const PER_PAGE: usize = 50;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RequestsQuery {
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RequestList {
    to_decide: Vec<(Person, AccessRequest)>,
    own: Vec<AccessRequest>,
    paging: Paging,
    may_ask: bool,
}

#[server(input = Json)]
pub async fn list_requests(query: RequestsQuery) -> Result<RequestList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let window = query.page.window(PER_PAGE);
    let page = service.requests(caller, window).await?;
    let paging = Paging::of(window, &page);
    let (own, others): (Vec<_>, Vec<_>) = page.items.into_iter().partition(|listed| caller.is(&listed.requester));
    Ok(RequestList {
        to_decide: others.into_iter().map(|listed| ((&listed.requester).into(), listed.request)).collect(),
        own: own.into_iter().map(|listed| listed.request).collect(),
        paging,
        may_ask: service.inbox(caller).await?.has_offers,
    })
}

#[component]
pub fn RequestsPage() -> impl IntoView {
    whole_page(async {
        let RequestList { to_decide, own, paging, may_ask } = list_requests(use_query()?).await?;
        let ask = may_ask.then(|| view! { <LinkButton kind="primary" to="/request" label="Request access" /> });
        let advice = "Your own requests appear here, and those that you could decide.";
        let none =
            (to_decide.is_empty() && own.is_empty()).then(|| view! { <EmptyState title="No requests" advice /> });
        let to_decide = (!to_decide.is_empty()).then(|| {
            view! {
                <h2>"For you to decide"</h2>
                <Table columns=&["Asks for", "Who", "Reason", "Asked"]>
                    {each(to_decide, |(person, request)| view! { <RequestRow request requester=Some(person) /> })}
                </Table>
            }
        });
        let own = (!own.is_empty()).then(|| {
            view! {
                <h2>"Your requests"</h2>
                <Table columns=&["Asked for", "State", "Reason", "Asked"]>
                    {each(own, |request| view! { <RequestRow request requester=None /> })}
                </Table>
            }
        });
        Ok(view! {
            <Page title="Requests" actions=ask.into_any()>
                {none}
                {to_decide}
                {own}
                <Pager address=use_address() what="Requests" paging />
            </Page>
        })
    })
}

/// `requester` is `None` for one's own.
#[component]
fn RequestRow(request: AccessRequest, requester: Option<Person>) -> impl IntoView {
    let terms = format!("{} · {}", kind_of(request.is_group), length_of(&request));
    let AccessRequest { id, name, justification, created_at, state, .. } = request;
    let (label, second) = match requester {
        Some(person) => ("Who", person.name.into_any()),
        None => ("State", view! { <StateBadge state /> }.into_any()),
    };
    view! {
        <tr>
            <td class="main">
                <Link to=address_of(&id) label=name />
                <small>{terms}</small>
            </td>
            <td data-label=label>{second}</td>
            <td data-label="Reason">
                <span class="clamp">{justification}</span>
            </td>
            <td data-label="Asked">
                <RelativeTime at=created_at />
            </td>
        </tr>
    }
}
