//! Asking for access, and deciding.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, OptionalJson, present};
use super::http::credentials::{Asker, Signed};
use super::http::paging::{Continuation, Paging};
use super::http::parameters::{IfMatch, Named, Query};
use crate::model::duration::IsoDuration;
use crate::model::request::{RequestState, RequestStep};
use crate::model::{Error, Result};
use crate::service::{Caller, HoldingOf, ListedRequest, NewRequest, Question, Service, Verdict};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(create_request),
        routes!(list_requests),
        routes!(get_request),
        routes!(approve_request),
        routes!(reject_request),
        routes!(withdraw_request),
        routes!(suggest_access),
    ]
}

/// Has either `role_name` or `group_name`.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CreateRequest {
    role_name: Option<String>,
    group_name: Option<String>,
    /// From its approval. Without it, the longest that the policy allows.
    duration: Option<IsoDuration>,
    justification: String,
}

#[derive(Serialize, ToSchema)]
struct CreatedRequest {
    request_id: String,
}

/// Request a role or a membership
///
/// For oneself. Those who could approve it get mail. It lapses after 14 days.
#[utoipa::path(post, path = "/v1/{organization}/access_request/", tag = "Requests", request_body = CreateRequest,
    responses(
        (status = 201, description = "It waits", body = CreatedRequest),
        (status = 400, description = "The caller already has 20 requests waiting"),
        (status = 409, description = "The caller has it already, or has asked for it"),
    ))]
async fn create_request(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(CreateRequest { role_name, group_name, duration, justification }): Json<CreateRequest>,
) -> Result<(StatusCode, Json<CreatedRequest>)> {
    let of = match (&role_name, &group_name) {
        (Some(name), None) => HoldingOf::Role(name),
        (None, Some(name)) => HoldingOf::Group(name),
        _ => return Err(Error::invalid("role_name", "Give either role_name or group_name.")),
    };
    let new = NewRequest { of, duration: duration.map(|it| it.0), justification: &justification };
    Ok((StatusCode::CREATED, Json(CreatedRequest { request_id: service.create_request(&caller, new).await?.id })))
}

/// Has either `role_name` or `group_name`.
#[derive(Serialize, ToSchema)]
struct Requestable {
    #[serde(skip_serializing_if = "Option::is_none")]
    role_name: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    group_name: Option<String>,
}

impl Requestable {
    fn new(name: &str, is_group: bool) -> Self {
        Self { role_name: (!is_group).then(|| name.into()), group_name: is_group.then(|| name.into()) }
    }
}

#[derive(Serialize, ToSchema)]
#[schema(as = AccessRequest)]
struct Shown {
    request_id: String,
    user_id: String,
    /// Their email, or a service account's name.
    user: String,
    #[serde(flatten)]
    what: Requestable,
    #[schema(required)]
    duration: Option<IsoDuration>,
    justification: String,
    status: RequestState,
    /// Null once it is no longer requestable.
    #[schema(required)]
    approvals_needed: Option<usize>,
    /// Oldest first. An approval may have ceased to count.
    decisions: Vec<Step>,
    can_decide: bool,
    /// Differs whenever a role that it would give does. Send it as `If-Match` to approve only what was seen.
    revision: i64,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    lapses_at: Timestamp,
    /// When what it gave ends.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = RequestDecision)]
struct Step {
    decision: RequestState,
    /// Their email at the time.
    by: String,
    #[schema(value_type = String, format = DateTime)]
    at: Timestamp,
    comment: String,
}

impl From<ListedRequest> for Shown {
    fn from(ListedRequest { request, requester, approvals_needed, may_decide, revision }: ListedRequest) -> Self {
        let step = |RequestStep { verdict, label, at, comment, .. }| Step { decision: verdict, by: label, at, comment };
        Self {
            lapses_at: request.lapses_at(),
            request_id: request.id,
            user: requester.label().into(),
            user_id: requester.id,
            what: Requestable::new(&request.name, request.is_group),
            duration: request.duration.map(IsoDuration),
            justification: request.justification,
            status: request.state,
            approvals_needed,
            decisions: request.steps.into_iter().map(step).collect(),
            can_decide: may_decide,
            revision,
            created_at: request.created_at,
            expires_at: request.expires_at,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct AccessRequests {
    requests: Vec<Shown>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List requests
///
/// Those that wait and that the caller could decide, oldest first. Then the caller's own last 100.
#[utoipa::path(get, path = "/v1/{organization}/access_request/", tag = "Requests", params(Paging),
    responses((status = 200, description = "A page of requests", body = AccessRequests)))]
async fn list_requests(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(paging): Query<Paging>,
) -> Result<Json<AccessRequests>> {
    let page = service.requests(&caller, paging.window()?).await?;
    let continuation = Continuation::within(paging.window()?, &page);
    Ok(Json(AccessRequests { requests: page.items.into_iter().map(Into::into).collect(), continuation }))
}

/// Get a request
///
/// For its requester, for whoever could decide it, and for whoever has.
#[utoipa::path(get, path = "/v1/{organization}/access_request/{request_id}", tag = "Requests",
    responses((status = 200, description = "The request", body = Shown)))]
async fn get_request(Signed(caller): Signed, State(service): State<Service>, Named(id): Named) -> Result<Json<Shown>> {
    Ok(Json(service.request(&caller, &id).await?.listed.into()))
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Comment {
    comment: Option<String>,
}

async fn decide(service: &Service, caller: &Caller, id: &str, verdict: Verdict, body: Comment) -> Result<Json<Shown>> {
    Ok(Json(service.decide_request(caller, id, verdict, &body.comment.unwrap_or_default()).await?.into()))
}

/// Approve a request
///
/// The caller is a person among the policy's approvers, is not the requester, and could make the assignment themself.
/// The last approval makes it, once the earlier one is found to count still.
#[utoipa::path(post, path = "/v1/{organization}/access_request/{request_id}/approve", tag = "Requests",
    request_body = Comment, params(IfMatch),
    responses(
        (status = 200, description = "The request: approved, or pending if it needs one more", body = Shown),
        (status = 409, description = "It no longer waits, the caller has approved it, or a guardrail stands in the way"),
        (status = 412, description = "A role has changed since the revision in `If-Match`"),
    ))]
async fn approve_request(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
    IfMatch(seen): IfMatch,
    OptionalJson(body): OptionalJson<Comment>,
) -> Result<Json<Shown>> {
    decide(&service, &caller, &id, Verdict::Approve(seen), body).await
}

/// Reject a request
///
/// Anyone who could approve it can.
#[utoipa::path(post, path = "/v1/{organization}/access_request/{request_id}/reject", tag = "Requests",
    request_body = Comment,
    responses((status = 200, description = "The request", body = Shown), (status = 409, description = "It no longer waits")))]
async fn reject_request(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
    OptionalJson(body): OptionalJson<Comment>,
) -> Result<Json<Shown>> {
    decide(&service, &caller, &id, Verdict::Reject, body).await
}

/// Withdraw a request
///
/// Only its requester can.
#[utoipa::path(post, path = "/v1/{organization}/access_request/{request_id}/withdraw", tag = "Requests",
    request_body = Comment,
    responses((status = 200, description = "The request", body = Shown), (status = 409, description = "It no longer waits")))]
async fn withdraw_request(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
    OptionalJson(body): OptionalJson<Comment>,
) -> Result<Json<Shown>> {
    decide(&service, &caller, &id, Verdict::Withdraw, body).await
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Suggest {
    /// A user's id or email. Without it, the question is about the caller.
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    user_id: Option<String>,
    permission_name: String,
    /// As for a check.
    #[serde(default)]
    #[schema(value_type = IndexMap<String, Option<Value>>)]
    attributes: crate::service::AskedValues,
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    resource_id: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Suggestions {
    suggestions: Vec<Requestable>,
}

/// What could this user request?
///
/// What they may request that would really allow it, least access first. Any that outranks another is left out, and so
/// is any that would break a guardrail. Asking about another user needs `Access:CheckAccess`.
#[utoipa::path(post, path = "/v1/{organization}/access/suggest", tag = "Requests", request_body = Suggest,
    responses((status = 200, description = "None if they are allowed already", body = Suggestions)))]
async fn suggest_access(
    Asker(caller): Asker,
    State(service): State<Service>,
    Json(Suggest { user_id, permission_name, attributes, resource_id }): Json<Suggest>,
) -> Result<Json<Suggestions>> {
    let offers =
        service.suggest(&caller, user_id.as_deref(), &Question { permission_name, attributes, resource_id }).await?;
    let suggestions = offers.iter().map(|offer| Requestable::new(offer.what.name(), offer.what.is_group())).collect();
    Ok(Json(Suggestions { suggestions }))
}
