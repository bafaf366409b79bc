//! The audit log.

use jiff::Timestamp;

use super::common::*;
use crate::model::audit::{AuditQuery, Entry, KINDS, channel};
use crate::model::clock::{days, midnight};
use crate::service::AuditFormat;

const PER_PAGE: usize = 50;

fn query(fields: &Fields) -> Result<AuditQuery> {
    let text = |name: &str| fields.filled(name).map(String::from);
    let day = |name: &str, label: &str| -> Result<Option<Timestamp>> {
        let fault = || Error::invalid(name, format!("{} needs a date such as 2026-03-31.", quoted(label)));
        fields.filled(name).map(|text| midnight(text).ok_or_else(fault)).transpose()
    };
    Ok(AuditQuery {
        actor: text("actor"),
        target: text("target"),
        involving: text("user"),
        kind: text("kind"),
        refused: fields.get("refused").parse().ok(),
        since: day("from", "From")?,
        until: day("to", "To")?.and_then(|start| start.checked_add(days(1)).ok()),
        before_seq: fields.get("before").parse().ok(),
    })
}

pub async fn list(viewer: Viewer) -> Reply {
    let fields = &viewer.query;
    viewer.caller.require(GET_AUDIT_LOG, ActionTarget::ORG)?;
    let (status, listing) = match query(fields) {
        Ok(query) => (StatusCode::OK, entries(&viewer, &query).await?),
        // Among the results, which are all that is redrawn while the filters are typed.
        Err(error) => {
            let refusal = Form::failed(Fields::default(), error);
            (refusal.status(), refusal.alert())
        }
    };
    let form = Form::from(fields.clone());
    let outcomes = [("", "Any outcome"), ("false", "Done"), ("true", "Refused")];
    let controls = view! {
        {fields.only(&["user"]).hidden()}
        {form.input(Input::optional("actor", "Actor (email or id)"))}
        {form.input(Input::optional("target", "Target (email or name)"))}
        {form.select("kind", "Kind", "", form::fixed([("", "Any kind")].into_iter().chain(KINDS)))}
        {form.select("refused", "Outcome", "", form::fixed(outcomes))}
        {form
            .input(Input {
                kind: "date",
                ..Input::optional("from", "From")
            })}
        {form
            .input(Input {
                kind: "date",
                ..Input::optional("to", "To")
            })}
    };
    let narrowed = fields.filled("user").map(|id| {
        notice(
            Tone::Neutral,
            view! {
                "Only entries by or about "
                <a href=user_href(id)>"one user"</a>
                ". "
                <a href="/audit">"Show all"</a>
            },
        )
    });
    let head = Head::new("Audit log").intro("Every change, sign-in and refused write. Times are UTC.");
    viewer.page_with(
        status,
        head,
        view! {
            {narrowed}
            {filters("/audit", controls)}
            {results(listing)}
        },
    )
}

async fn entries(viewer: &Viewer, query: &AuditQuery) -> Result<AnyView> {
    let page = viewer.service.audit(&viewer.caller, query, PER_PAGE).await?;
    let filter = viewer.query.without(&["before"]);
    let Some(last) = page.items.last() else {
        return Ok(empty("No entries", "Actor and target must match in full. Try fewer filters."));
    };
    let rows = each(&page.items, |entry| {
        view! {
            <tr>
                <td data-label="When">{time(entry.at)}</td>
                <td data-label="Who">
                    <span>{entry.actor.label.clone()}<small>{channel_name(entry)}</small></span>
                </td>
                <td>{event(entry)}</td>
            </tr>
        }
        .into_any()
    });
    let content = view! {
        {table("audit", &["When", "Who", "What"], rows)}
        <div class="pager">
            <span>
                "Export as "<a href=filter.href("/audit.csv") download>
                    "CSV"
                </a>" or "<a href=filter.href("/audit.jsonl") download>
                    "JSON Lines"
                </a>
            </span>
            {query.before_seq.map(|_| link_button("small", filter.href("/audit"), "Newest"))}
            {page.has_more.then(|| link_button("small", filter.with("before", last.seq).href("/audit"), "Older"))}
        </div>
    };
    Ok(content.into_any())
}

fn channel_name(entry: &Entry) -> &'static str {
    match entry.channel.as_str() {
        channel::CONSOLE => "Console",
        channel::API_KEY => "API key",
        channel::CLI => "Command line",
        _ => "API",
    }
}

fn event(entry: &Entry) -> AnyView {
    let event = &entry.event;
    let kind = KINDS.iter().find(|(kind, _)| *kind == event.kind).map_or(event.kind.as_str(), |(_, name)| name);
    let side = |name: &'static str, text: &str| {
        (!text.is_empty()).then(|| {
            view! {
                <div>
                    <dt>{name}</dt>
                    <dd>{text.to_owned()}</dd>
                </div>
            }
        })
    };
    let sides = view! { <dl class="before-after">{side("Before", &event.before)}{side("After", &event.after)}</dl> };
    let sides = match event.before.len() + event.after.len() {
        0 => ().into_any(),
        1..120 => sides.into_any(),
        _ => view! {
            <details>
                <summary>"Before and after"</summary>
                {sides}
            </details>
        }
        .into_any(),
    };
    view! {
        {event
            .refused
            .then(|| {
                view! {
                    {badge("deny", "Refused")}
                    " "
                }
            })}
        {event.summary.clone()}
        <small>{format!("{kind} · {}", event.target.label)}</small>
        {sides}
    }
    .into_any()
}

/// A few entries, for a user's page.
pub fn trail(entries: &[Entry]) -> AnyView {
    if entries.is_empty() {
        return muted("Nothing yet.");
    }
    let lines = each(entries, |entry| {
        let by = format!(" · {} · {}", entry.actor.label, channel_name(entry));
        view! {
            <li>
                {entry
                    .event
                    .refused
                    .then(|| {
                        view! {
                            {badge("deny", "Refused")}
                            " "
                        }
                    })}{entry.event.summary.clone()}<small>{time(entry.at)}{by}</small>
            </li>
        }
        .into_any()
    });
    view! { <ul class="lines">{lines}</ul> }.into_any()
}

fn export(viewer: &Viewer, format: AuditFormat) -> Reply {
    let (headers, lines) = viewer.service.export_audit(&viewer.caller, query(&viewer.query)?, format)?;
    Ok((headers, axum::body::Body::from_stream(lines)).into_response())
}

pub async fn export_csv(viewer: Viewer) -> Reply {
    export(&viewer, AuditFormat::Csv)
}

pub async fn export_json_lines(viewer: Viewer) -> Reply {
    export(&viewer, AuditFormat::JsonLines)
}
