//! What needs an admin's attention.

use axum::extract::State;
use serde::Serialize;
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use crate::model::Result;
use crate::model::usage::{Coverage, DayOfChecks, start_of};
use crate::service::Service;

pub fn routes() -> Vec<Route> {
    vec![routes!(get_overview)]
}

/// What the caller may not see is null. Counts stop at 100, but for `unused`.
#[derive(Serialize, ToSchema)]
#[schema(as = Overview)]
struct Attention {
    /// Those that the caller could decide, and has not.
    requests_waiting: usize,
    reviews_open: usize,
    /// Their names.
    #[schema(required)]
    guardrails_broken: Option<Vec<String>>,
    /// What a directory or a sign-in was not let add for a guardrail, in sentences, newest first.
    skipped_additions: Vec<String>,
    /// Holdings and grants that have decided nothing. Null also while usage is off, or is still being counted.
    #[schema(required)]
    unused: Option<usize>,
    /// Extra roles, memberships and keys that end within 14 days.
    ending_soon: usize,
    #[schema(required)]
    admins_without_factor: Option<usize>,
    /// The last 30 days, oldest first. Null also while usage is off.
    #[schema(required)]
    checks: Option<Vec<CheckedDay>>,
    #[schema(required)]
    coverage: Option<Coverage>,
}

#[derive(Serialize, ToSchema)]
struct CheckedDay {
    /// In UTC.
    #[schema(format = Date)]
    date: String,
    allowed: i64,
    refused: i64,
}

/// Get the overview
///
/// Each part needs what its own list does.
#[utoipa::path(get, path = "/v1/{organization}/overview", tag = "Usage",
    responses((status = 200, description = "The counts", body = Attention)))]
async fn get_overview(Signed(caller): Signed, State(service): State<Service>) -> Result<Json<Attention>> {
    let overview = service.overview(&caller).await?;
    let day = |(day, DayOfChecks { allowed, refused, .. })| CheckedDay {
        date: start_of(day).strftime("%Y-%m-%d").to_string(),
        allowed,
        refused,
    };
    Ok(Json(Attention {
        requests_waiting: overview.requests_waiting,
        reviews_open: overview.reviews_open,
        guardrails_broken: overview.guardrails_broken,
        skipped_additions: overview.skipped.into_iter().map(|each| each.cause).collect(),
        unused: overview.unused,
        ending_soon: overview.ending_soon,
        admins_without_factor: overview.admins_without_factor,
        checks: overview.checks.map(|days| days.into_iter().map(day).collect()),
        coverage: overview.coverage,
    }))
}
