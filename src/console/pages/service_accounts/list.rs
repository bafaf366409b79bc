//! The list of service accounts.

use super::UserTabs;
use super::keys::ending_soon;
use crate::console::pages::applications::{CONNECT, require_connecting};
use crate::console::pages::prelude::*;
use crate::console::pages::users::filter::UserFilter;
use crate::model::Window;
use crate::model::user::{User, UserQuery};

const PER_PAGE: usize = 25;
const WARNINGS_SHOWN: usize = 10;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ServiceAccountsQuery {
    #[serde(flatten)]
    filter: UserFilter,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ServiceAccountList {
    accounts: Vec<ListedAccount>,
    paging: Paging,
    /// On the keys that end soonest, whatever the page and the search.
    warnings: Vec<String>,
    has_any: bool,
    may_create: bool,
    may_connect: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ListedAccount {
    person: Person,
    purpose: String,
    /// `None` if the caller may not see them.
    live_keys: Option<usize>,
}

#[server(input = Json)]
pub async fn list_service_accounts(query: ServiceAccountsQuery) -> Result<ServiceAccountList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (every, window, now) = (UserQuery::service_accounts(), query.page.window(PER_PAGE), service.now());
    let all = service.users(caller, &every, Window::ALL).await?.items;
    let found = UserQuery { kind: every.kind, sort: every.sort, ..query.filter.query(caller)? };
    let page = service.users(caller, &found, window).await?;
    let mut keys = service.service_keys(caller, &Vec::from_iter(&all), now).await?;
    keys.sort_by_key(|listed| listed.key.expires_at);

    let warnings = keys.iter().filter_map(|listed| {
        let left = ending_soon(&listed.key, now)?;
        let account = all.iter().find(|account| account.active && account.id == listed.key.account.user_id)?;
        Some(format!("The key {} of {} ends in {}.", quoted(&listed.key.name), quoted(account.label()), roughly(left)))
    });
    let listed = |account: &User| ListedAccount {
        person: Person::with_roles(caller, account),
        purpose: account.purpose.clone().unwrap_or_default(),
        live_keys: (caller.may(GET_KEY, ActionTarget::user(account)))
            .then(|| keys.iter().filter(|listed| listed.key.account.user_id == account.id).count()),
    };
    Ok(ServiceAccountList {
        accounts: page.items.iter().map(listed).collect(),
        paging: Paging::of(window, &page),
        warnings: warnings.take(WARNINGS_SHOWN).collect(),
        has_any: !all.is_empty(),
        may_create: caller.may_at_all(INVITE_USER),
        may_connect: require_connecting(caller).is_ok(),
    })
}

#[component]
pub fn ServiceAccountsPage() -> impl IntoView {
    whole_page(async {
        let query: ServiceAccountsQuery = use_query()?;
        let ServiceAccountList { accounts, paging, warnings, has_any, may_create, may_connect } =
            list_service_accounts(query.clone()).await?;
        let create = may_create
            .then(|| view! { <LinkButton kind="primary" to="/new-service-account" label="New service account" /> });
        let connect = may_connect.then(|| view! { <LinkButton to=CONNECT label="Connect an application" /> });
        let actions = view! { {connect} {create} }.into_any();
        let (title, advice) = match has_any {
            true => ("No service account found", "Try part of its name."),
            false => ("No service accounts", "Give an application one, and its keys outlast whoever made them."),
        };
        let listing = match accounts.is_empty() {
            true => view! { <EmptyState title advice /> }.into_any(),
            false => view! {
                <Table columns=&["Service account", "Role", "Live keys", "Status"]>
                    {each(accounts, |account| view! { <AccountRow account /> })}
                </Table>
            }
            .into_any(),
        };
        let narrowing = query.filter.address().without(&["q"]);
        let narrowed = narrowing.query().iter().map(|(name, value)| format!("{name} {}", quoted(value)));
        let narrowed = narrowed.reduce(|text, part| format!("{text} and {part}")).map(|text| {
            view! {
                <Notice tone=Tone::Neutral>
                    {format!("Only those with the {text}. ")} <Link to="/service-accounts" label="Show all" />
                </Notice>
            }
        });
        let filters = has_any.then(|| {
            view! {
                <Filters action="/service-accounts">
                    <HiddenFields fields=narrowing.query() />
                    <SearchBox name="q" label="Search service accounts" value=query.filter.q />
                </Filters>
            }
        });
        Ok(view! {
            <Page title="Service accounts" actions>
                <UserTabs />
                {each(warnings, |text| view! { <Notice tone=Tone::Warning>{text}</Notice> })}
                {narrowed}
                {filters}
                <Results>{listing} <Pager address=use_address() what="Service accounts" paging /></Results>
            </Page>
        })
    })
}

#[component]
fn AccountRow(account: ListedAccount) -> impl IntoView {
    let ListedAccount { person, purpose, live_keys } = account;
    let to = person.address();
    view! {
        <tr>
            <td class="main">
                <Link to label=person.name />
                <small class="clamp">{purpose}</small>
            </td>
            <td data-label="Role">
                <div><RoleLabel name=person.role_name /><OtherRoles names=person.other_roles /></div>
            </td>
            <td data-label="Live keys" class="number">
                {live_keys.map_or("Not shown".into(), number)}
            </td>
            <td data-label="Status">
                <StatusBadge status=person.status />
            </td>
        </tr>
    }
}
