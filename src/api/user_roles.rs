//! All of a user's roles, and their extra ones.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, optional_duration};
use super::http::credentials::Signed;
use super::http::parameters::{Named, NamedWithin};
use crate::model::Result;
use crate::model::holding::HeldRole;
use crate::service::{HoldingAction, HoldingOf, HoldingRequest, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(list_user_roles), routes!(give_extra_role), routes!(take_extra_role)]
}

#[derive(Serialize, ToSchema)]
struct UserRole {
    role_name: String,
    /// `primary`, `extra` or `group`.
    via: &'static str,
    /// Null also for a group that the caller may not see.
    #[schema(required)]
    group_name: Option<String>,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct UserRoles {
    roles: Vec<UserRole>,
}

/// List a user's roles
///
/// Needs `User:GetUserInfo`. The primary role comes first. A role that is held in several ways is listed for each.
#[utoipa::path(get, path = "/v1/{organization}/user/{user_id}/role/", tag = "Users",
    responses((status = 200, description = "Those that have not ended", body = UserRoles)))]
async fn list_user_roles(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(user_id): Named,
) -> Result<Json<UserRoles>> {
    let access = service.user(&caller, &user_id).await?;
    let listed = |held: &HeldRole| {
        let group = held.via.group().filter(|group| caller.sees_membership(&access.user, group));
        let (role_name, group_name) = (held.role.name.clone(), group.map(|group| group.name.clone()));
        UserRole { role_name, via: held.via.name(), group_name, expires_at: held.expires_at }
    };
    Ok(Json(UserRoles { roles: access.roles_in_order().into_iter().map(listed).collect() }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GiveExtraRole {
    role_name: String,
    /// From now, and at most ten years. Without it the role has no end.
    #[serde(default, deserialize_with = "optional_duration")]
    #[schema(value_type = Option<String>, format = Duration, examples("P30D"))]
    duration: Option<SignedDuration>,
}

#[derive(Serialize, ToSchema)]
pub(super) struct Given {
    /// Null if it has no end.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub expires_at: Option<Timestamp>,
}

/// Give an extra role
///
/// Needs `Role:AssignRole`, and the caller must outrank the role. If a Deny of the role cuts into the user's other
/// roles, the caller must outrank the user too. Giving it again sets a new end.
#[utoipa::path(post, path = "/v1/{organization}/user/{user_id}/role/", tag = "Users", request_body = GiveExtraRole,
    responses(
        (status = 200, description = "Given, or already so", body = Given),
        (status = 400, description = "The user already has 50 extra roles"),
    ),
)]
async fn give_extra_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(user_id): Named,
    Json(GiveExtraRole { role_name, duration }): Json<GiveExtraRole>,
) -> Result<Json<Given>> {
    let (of, action) = (HoldingOf::Role(&role_name), HoldingAction::Give(duration));
    let outcome = service.change_holding(&caller, HoldingRequest { of, user_ids: &[user_id], action }).await?;
    Ok(Json(Given { expires_at: outcome.expires_at }))
}

/// Take an extra role
///
/// Needs `Role:AssignRole`, and the caller must outrank the role and be allowed all that its Denies keep from the
/// user's other roles. Anyone may give up a role of their own that has no Deny.
#[utoipa::path(delete, path = "/v1/{organization}/user/{user_id}/role/{role_name}", tag = "Users",
    responses((status = 204, description = "Taken")))]
async fn take_extra_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    NamedWithin(user_id, role_name): NamedWithin,
) -> Result<StatusCode> {
    let request = HoldingRequest { of: HoldingOf::Role(&role_name), user_ids: &[user_id], action: HoldingAction::Take };
    service.change_holding(&caller, request).await.map(|_| StatusCode::NO_CONTENT)
}
