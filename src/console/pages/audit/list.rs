//! The audit log's page.

use super::archived::{ArchivedNotice, last_archived_entry};
use super::entry::{AlsoAbout, EntrySummary, ShownEntry};
use super::filter::AuditFilter;
use crate::console::pages::prelude::*;
use crate::model::audit::KINDS;

const PER_PAGE: usize = 50;
const OUTCOMES: [(&str, &str); 3] = [("", "Any outcome"), ("false", "Done"), ("true", "Refused")];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entries {
    entries: Vec<ShownEntry>,
    has_newer: bool,
    has_older: bool,
}

#[server(input = Json)]
pub async fn list_audit_entries(filter: AuditFilter) -> Result<Entries, Error> {
    let viewer @ Viewer { service, caller, .. } = &use_viewer()?;
    caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
    let page = service.audit(caller, &filter.query()?, PER_PAGE).await?;
    let entries = ShownEntry::of_each(viewer, page.items).await?;
    Ok(Entries { entries, has_newer: filter.before.0.is_some(), has_older: page.has_more })
}

#[component]
pub fn AuditPage() -> impl IntoView {
    whole_page(async {
        let filter: AuditFilter = use_query()?;
        let listing = match list_audit_entries(filter.clone()).await {
            // Among the results, which are all that is redrawn while the filters are typed.
            Err(refusal @ Error::Invalid(_)) => view! { <Alerts refusal /> }.into_any(),
            found => view! { <EntriesTable found=found? /> }.into_any(),
        };
        let archived = last_archived_entry().await?.map(|through| view! { <ArchivedNotice through /> });
        let narrowed = filled(&filter.user).map(Address::user).map(|to| {
            view! {
                <Notice tone=Tone::Neutral>
                    "Only entries by or about " <Link to label="one user" /> ". " <Link to="/audit" label="Show all" />
                </Notice>
            }
        });
        Ok(view! {
            <Page title="Audit log" intro="Every change, sign-in and refused write. From and To are days in UTC.">
                {narrowed}
                {archived}
                <Filters action="/audit">
                    <HiddenFields fields=use_address().only(&["user"]).query().to_vec() />
                    <TextField name="actor" label="Actor (email or id)" value=filter.actor optional=true />
                    <TextField name="target" label="Target (email or name)" value=filter.target optional=true />
                    <SelectField name="kind" label="Kind">
                        <Options choices=[("", "Any kind")].into_iter().chain(KINDS) chosen=filter.kind />
                    </SelectField>
                    <SelectField name="refused" label="Outcome">
                        <Options choices=OUTCOMES chosen=filter.refused />
                    </SelectField>
                    <TextField name="from" label="From" kind="date" value=filter.from optional=true />
                    <TextField name="to" label="To" kind="date" value=filter.to optional=true />
                </Filters>
                <Results>{listing}</Results>
            </Page>
        })
    })
}

#[component]
fn EntriesTable(found: Entries) -> impl IntoView {
    let Some(last) = found.entries.last().map(|entry| entry.seq) else {
        let advice = "Actor and target must match in full. Try fewer filters.";
        return view! { <EmptyState title="No entries" advice /> }.into_any();
    };
    let newest = use_address().without(&["before"]);
    let older = newest.with("before", last);
    view! {
        <Table kind="audit" columns=&["When", "Who", "What"]>
            {each(found.entries, |entry| view! { <EntryRow entry /> })}
        </Table>
        <div class="pager">
            <span>
                "Export as " <Link to=newest.at("/audit.csv") label="CSV" download=true /> " or "
                <Link to=newest.at("/audit.jsonl") label="JSON Lines" download=true />
            </span>
            {found.has_newer.then(|| view! { <LinkButton kind="small" to=newest.clone() label="Newest" /> })}
            {found.has_older.then(|| view! { <LinkButton kind="small" to=older label="Older" /> })}
        </div>
    }
    .into_any()
}

#[component]
fn EntryRow(entry: ShownEntry) -> impl IntoView {
    let ShownEntry { at, actor, channel, kind, target, request, refused, summary, before, after, .. } = entry;
    // The command line is its own actor.
    let channel = (!channel.eq_ignore_ascii_case(&actor.name)).then(|| view! { <small>{channel}</small> });
    view! {
        <tr>
            <td data-label="When">
                <Time at />
            </td>
            <td data-label="Who">
                <span><Mentioned what=actor />{channel}</span>
            </td>
            <td>
                <EntrySummary refused summary />
                <small>{kind}" · "<Mentioned what=target /><AlsoAbout what=request /></small>
                <BeforeAndAfter before after />
            </td>
        </tr>
    }
}

#[component]
fn BeforeAndAfter(before: String, after: String) -> impl IntoView {
    let length = before.len() + after.len();
    let sides = [("Before", before), ("After", after)].into_iter().filter(|(_, text)| !text.is_empty());
    let sides = each(sides, |(name, text)| view! { <Fact name><WithTimes text /></Fact> });
    let sides = view! { <dl class="before-after">{sides}</dl> };
    match length {
        0 => ().into_any(),
        1..120 => sides.into_any(),
        _ => view! {
            <details>
                <summary>"Before and after"</summary>
                {sides}
            </details>
        }
        .into_any(),
    }
}
