//! What makes a role or a group requestable.

use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::parameters::Named;
use crate::model::duration::IsoDuration;
use crate::model::{Error, Result};
use crate::policy::UserValue;
use crate::service::{Caller, HoldingOf, NewRequestPolicy, Service, ShownPolicy};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(get_role_request_policy),
        routes!(set_role_request_policy),
        routes!(delete_role_request_policy),
        routes!(get_group_request_policy),
        routes!(set_group_request_policy),
        routes!(delete_group_request_policy),
    ]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SetRequestPolicy {
    /// A group's name, or a list of them. Without it, everyone.
    #[schema(inline)]
    requesters: Option<UserValue>,
    /// The same. Without it, everyone who could give it.
    #[schema(inline)]
    approvers: Option<UserValue>,
    #[schema(minimum = 1, maximum = 2)]
    approvals: usize,
    /// Without it, a request may be for no end.
    max_duration: Option<IsoDuration>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = RequestPolicy)]
struct Terms {
    #[schema(required)]
    requesters: Option<Vec<String>>,
    #[schema(required)]
    approvers: Option<Vec<String>>,
    approvals: usize,
    #[schema(required)]
    max_duration: Option<IsoDuration>,
    /// False if too few people could give it themselves.
    can_be_approved: bool,
    /// Why not.
    #[schema(required)]
    warning: Option<String>,
}

impl From<ShownPolicy> for Terms {
    fn from(ShownPolicy { terms, warning }: ShownPolicy) -> Self {
        let NewRequestPolicy { requesters, approvers, approvals, max_duration } = terms;
        let (max_duration, can_be_approved) = (max_duration.map(IsoDuration), warning.is_none());
        Self { requesters, approvers, approvals, max_duration, can_be_approved, warning }
    }
}

async fn get(service: &Service, caller: &Caller, of: HoldingOf<'_>) -> Result<Json<Terms>> {
    let shown = service.request_policy(caller, of).await?;
    shown.map(|shown| Json(shown.into())).ok_or_else(|| Error::NotFound("It has no request policy.".into()))
}

async fn set(service: &Service, caller: &Caller, of: HoldingOf<'_>, body: SetRequestPolicy) -> Result<Json<Terms>> {
    let [requesters, approvers] =
        [body.requesters, body.approvers].map(|names| names.map(|names| names.texts().into()));
    let new = NewRequestPolicy {
        requesters,
        approvers,
        approvals: body.approvals,
        max_duration: body.max_duration.map(|it| it.0),
    };
    Ok(Json(service.set_request_policy(caller, of, &new).await?.into()))
}

/// Get a role's request policy
///
/// Needs `Role:GetRole`.
#[utoipa::path(get, path = "/v1/{organization}/role/{role_name}/request_policy", tag = "Requests",
    responses((status = 200, description = "The policy", body = Terms)))]
async fn get_role_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<Json<Terms>> {
    get(&service, &caller, HoldingOf::Role(&name)).await
}

/// Make a role requestable
///
/// Needs `Role:ModifyRole`, and rank over the role. It replaces any policy that it has.
#[utoipa::path(post, path = "/v1/{organization}/role/{role_name}/request_policy", tag = "Requests",
    request_body = SetRequestPolicy,
    responses(
        (status = 200, description = "Set, even if nobody could approve under it", body = Terms),
        (status = 400, description = "It is the owners' role"),
    ))]
async fn set_role_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    Json(body): Json<SetRequestPolicy>,
) -> Result<Json<Terms>> {
    set(&service, &caller, HoldingOf::Role(&name), body).await
}

/// Stop taking requests for a role
///
/// Needs what setting the policy does. The requests that wait lapse.
#[utoipa::path(delete, path = "/v1/{organization}/role/{role_name}/request_policy", tag = "Requests",
    responses((status = 204, description = "Deleted")))]
async fn delete_role_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.delete_request_policy(&caller, HoldingOf::Role(&name)).await.map(|()| StatusCode::NO_CONTENT)
}

/// Get a group's request policy
///
/// Needs `User:GetGroup`.
#[utoipa::path(get, path = "/v1/{organization}/group/{group_name}/request_policy", tag = "Requests",
    responses((status = 200, description = "The policy", body = Terms)))]
async fn get_group_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<Json<Terms>> {
    get(&service, &caller, HoldingOf::Group(&name)).await
}

/// Make a group requestable
///
/// Needs `User:ModifyGroup`, and rank over its roles. It replaces any policy that it has.
#[utoipa::path(post, path = "/v1/{organization}/group/{group_name}/request_policy", tag = "Requests",
    request_body = SetRequestPolicy,
    responses((status = 200, description = "Set, even if nobody could approve under it", body = Terms)))]
async fn set_group_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    Json(body): Json<SetRequestPolicy>,
) -> Result<Json<Terms>> {
    set(&service, &caller, HoldingOf::Group(&name), body).await
}

/// Stop taking requests for a group
///
/// Needs what setting the policy does. The requests that wait lapse.
#[utoipa::path(delete, path = "/v1/{organization}/group/{group_name}/request_policy", tag = "Requests",
    responses((status = 204, description = "Deleted")))]
async fn delete_group_request_policy(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.delete_request_policy(&caller, HoldingOf::Group(&name)).await.map(|()| StatusCode::NO_CONTENT)
}
