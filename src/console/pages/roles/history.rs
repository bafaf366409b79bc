//! A role's versions, the difference between any two, and the way back to one.

use jiff::Timestamp;

use super::differences::{only_in, settings_changed};
use super::frame::{RoleFrame, RoleHeading};
use crate::console::pages::prelude::*;
use crate::model::rank::AccessChange;
use crate::policy::Grant;

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct HistoryQuery {
    from: Number,
    to: Number,
    page: Number,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct History {
    heading: RoleHeading,
    versions: Vec<ListedVersion>,
    paging: Paging,
    /// `None` while there is only one version.
    difference: Option<Difference>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ListedVersion {
    number: i64,
    author: String,
    created_at: Timestamp,
    is_current: bool,
    may_restore: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Difference {
    numbers: Vec<i64>,
    from: i64,
    to: i64,
    /// `None` if they are too complex to compare.
    access: Option<AccessChange>,
    settings: Vec<String>,
    added: Vec<Grant>,
    removed: Vec<Grant>,
    has_base: bool,
}

#[server(input = Json)]
pub async fn load_history(name: String, query: HistoryQuery) -> Result<History, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = caller.role(&name)?;
    let versions = service.history(caller, &name).await?;
    let numbered = |number: i64| {
        let missing = || Error::NotFound(format!("{} has no version {number}.", quoted(&role.name)));
        versions.iter().find(|version| version.number == number).ok_or_else(missing)
    };
    let from = numbered(query.from.0.unwrap_or((role.version - 1).max(1)))?;
    let to = numbered(query.to.0.unwrap_or(role.version))?;
    let difference = (versions.len() > 1).then(|| Difference {
        numbers: versions.iter().map(|version| version.number).collect(),
        from: from.number,
        to: to.number,
        access: caller.access_change(&caller.policy_of(from), &caller.policy_of(to)).ok(),
        settings: settings_changed(caller, from, to),
        added: only_in(to, from).cloned().collect(),
        removed: only_in(from, to).cloned().collect(),
        has_base: [from, to].iter().any(|version| version.substance.base_key.is_some()),
    });

    let (heading, window) = (RoleHeading::of(caller, role), query.page.window(PER_PAGE));
    let (may_restore, page) = (heading.may_edit && caller.require_rank_over_role(role).is_ok(), window.of(&versions));
    let listed = page.items.iter().map(|version| ListedVersion {
        number: version.number,
        author: version.author.label.clone(),
        created_at: version.created_at,
        is_current: version.id == role.id,
        may_restore: may_restore && version.id != role.id,
    });
    Ok(History { heading, versions: listed.collect(), paging: Paging::of(window, &page), difference })
}

#[component]
pub fn HistoryPage() -> impl IntoView {
    whole_page(async {
        let History { heading, versions, paging, difference } = load_history(use_param("name"), use_query()?).await?;
        let role = Address::role(&heading.name);
        Ok(view! {
            <RoleFrame heading>
                {difference.map(|difference| view! { <DifferenceCard difference /> })}
                <Table columns=&["Version", "By", "When", "Actions"]>
                    {each(versions, |version| view! { <VersionRow role=role.clone() version /> })}
                </Table>
                <Pager address=use_address() what="Versions" paging />
            </RoleFrame>
        })
    })
}

#[component]
fn VersionRow(role: Address, version: ListedVersion) -> impl IntoView {
    let ListedVersion { number, author, created_at, is_current, may_restore } = version;
    let changes = role.join("history").with("from", number - 1).with("to", number);
    let restore = role.join("edit").with("restore", number);
    view! {
        <tr>
            <td class="main">
                {format!("Version {number} ")} {is_current.then(|| view! { <Badge kind="accent" text="Current" /> })}
            </td>
            <td data-label="By">{author}</td>
            <td data-label="When">
                <Time at=created_at />
            </td>
            <td>
                <div class="actions">
                    {(number > 1).then(|| view! { <LinkButton kind="small" to=changes label="Changes" /> })}
                    {may_restore.then(|| view! { <LinkButton kind="small" to=restore label="Restore" /> })}
                </div>
            </td>
        </tr>
    }
}

#[component]
fn DifferenceCard(difference: Difference) -> impl IntoView {
    let Difference { numbers, from, to, access, settings, added, removed, has_base } = difference;
    let controls = view! {
        <Filters action=use_address().only(&[])>
            <VersionSelect name="from" label="From" numbers=numbers.clone() chosen=from />
            <VersionSelect name="to" label="to" numbers chosen=to />
        </Filters>
    };
    let access = match access {
        Some(change) => view! { <GainedAndLost change /> }.into_any(),
        None => view! { <Notice tone=Tone::Neutral>"These versions are too complex to compare by meaning."</Notice> }
            .into_any(),
    };
    let lists = [("Grants added", added), ("Grants removed", removed)];
    let lists = each(lists.into_iter().filter(|(_, grants)| !grants.is_empty()), |(title, grants)| {
        view! {
            <h3>{title}</h3>
            <GrantList grants />
        }
    });
    let hint =
        has_base.then(|| view! { <p class="hint">"Both versions are taken with their base role as it is today."</p> });
    view! {
        <Card title="Difference" action=controls.into_any()>
            <Results>{access} <Bullets lines=settings /> {lists} {hint}</Results>
        </Card>
    }
}

#[component]
fn VersionSelect(name: &'static str, label: &'static str, numbers: Vec<i64>, chosen: i64) -> impl IntoView {
    let choices = numbers.into_iter().map(|number| (number.to_string(), format!("Version {number}")));
    view! {
        <label for=name>{label}</label>
        <select id=name name=name>
            <Options choices chosen=chosen.to_string() />
        </select>
    }
}
