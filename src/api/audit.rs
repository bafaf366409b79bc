//! The audit log, paged or exported.

use axum::body::Body;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::paging::{self, Continuation};
use super::http::parameters::{Query, optional_flag};
use crate::model::audit::{AuditQuery, Entry, KINDS};
use crate::model::clock::midnight;
use crate::model::error::Fault;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::{AuditFormat, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(read_audit_log)]
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Csv,
    Jsonl,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct AuditFilter {
    /// A user's id or email.
    actor: Option<String>,
    /// An id, an email or a name.
    target: Option<String>,
    /// Such as `role.assign`.
    kind: Option<String>,
    /// Only refusals, or none.
    #[serde(deserialize_with = "optional_flag")]
    refused: Option<bool>,
    /// An RFC 3339 time, or a date for its start in UTC.
    since: Option<String>,
    /// As `since`, and exclusive.
    until: Option<String>,
    /// `csv` and `jsonl` stream every entry that matches, whatever the `limit`.
    #[param(inline)]
    format: Format,
    #[param(maximum = 100, default = 100)]
    limit: Option<usize>,
    continuation_token: Option<i64>,
}

impl AuditFilter {
    fn query(&self) -> Result<AuditQuery> {
        let filled =
            |text: &Option<String>| text.as_deref().map(str::trim).filter(|text| !text.is_empty()).map(String::from);
        let (kind, kinds) = (filled(&self.kind), KINDS.map(|(kind, _)| kind));
        if let Some(kind) = kind.as_deref().filter(|kind| !kinds.contains(kind)) {
            let cause = format!("{} is not a kind of entry.", quoted(kind));
            return Err(Error::invalid("kind", Fault::unknown(cause, kind, kinds)));
        }
        Ok(AuditQuery {
            actor: filled(&self.actor),
            target: filled(&self.target),
            involving: None,
            kind,
            refused: self.refused,
            since: filled(&self.since).map(|text| time("since", &text)).transpose()?,
            until: filled(&self.until).map(|text| time("until", &text)).transpose()?,
            before_seq: self.continuation_token,
        })
    }
}

fn time(field: &str, text: &str) -> Result<Timestamp> {
    let advice = "Write a date such as 2026-01-31, or a time such as 2026-01-31T09:00:00Z. In a query, + is %2B.";
    text.parse().ok().or_else(|| midnight(text)).ok_or_else(|| Error::invalid(field, advice))
}

#[derive(Serialize, ToSchema)]
struct AuditEntries {
    entries: Vec<Entry>,
    /// The `seq` of the last entry that was archived and is no longer in the log. Absent if none was.
    #[serde(skip_serializing_if = "Option::is_none")]
    archived_through: Option<i64>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// Read the audit log
///
/// Needs `Organization:GetAuditLog`. It holds every change, sign-in and refused write.
#[utoipa::path(get, path = "/v1/{organization}/audit/", tag = "Audit log", params(AuditFilter), responses(
    (status = 200, description = "Entries, newest first", content(
        (AuditEntries = "application/json"), (String = "text/csv"), (String = "application/x-ndjson"),
    )),
))]
async fn read_audit_log(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(filter): Query<AuditFilter>,
) -> Result<Response> {
    let (query, limit) = (filter.query()?, paging::request(filter.limit, None)?.limit);
    let format = match filter.format {
        Format::Csv => AuditFormat::Csv,
        Format::Jsonl => AuditFormat::JsonLines,
        Format::Json => {
            let page = service.audit(&caller, &query, limit).await?;
            let last_seen = page.items.last().map(|entry| entry.seq).or(query.before_seq).unwrap_or(i64::MAX);
            let continuation = Continuation::at(page.has_more.then_some(last_seen));
            let archived_through = service.audit_archived_through(&caller).await?;
            return Ok(Json(AuditEntries { entries: page.items, archived_through, continuation }).into_response());
        }
    };
    let (headers, lines) = service.export_audit(&caller, query, format)?;
    Ok((headers, Body::from_stream(lines)).into_response())
}
