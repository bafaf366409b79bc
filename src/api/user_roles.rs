//! All of a user's roles, and their extra ones.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, optional_duration};
use super::http::credentials::Signed;
use super::http::parameters::{Named, NamedWithin, Query, moment};
use crate::model::clock::midnight;
use crate::model::duration::IsoDuration;
use crate::model::holding::{HeldRole, PastRole};
use crate::model::usage::day_of;
use crate::model::{Error, Result};
use crate::service::{HoldingAction, HoldingOf, HoldingRequest, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(list_user_roles), routes!(give_extra_role), routes!(take_extra_role)]
}

#[derive(Serialize, ToSchema)]
struct UserRole {
    role_name: String,
    /// `primary`, `extra` or `group`.
    via: String,
    /// Null also for a group that the caller may not see.
    #[schema(required)]
    group_name: Option<String>,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
    #[serde(flatten)]
    #[schema(value_type = Eligibility)]
    eligibility: Option<Eligibility>,
}

/// Only for a role that counts while its holder has it on.
#[derive(Serialize, ToSchema)]
struct Eligibility {
    #[schema(required = false)]
    eligible: bool,
    #[schema(required = false)]
    max_duration: IsoDuration,
    /// Null while it is off.
    #[schema(value_type = Option<String>, format = DateTime)]
    active_until: Option<Timestamp>,
}

impl Eligibility {
    fn of(max_duration: Option<SignedDuration>, active_until: Option<Timestamp>) -> Option<Self> {
        max_duration.map(|most| Self { eligible: true, max_duration: IsoDuration(most), active_until })
    }
}

#[derive(Serialize, ToSchema)]
struct UserRoles {
    roles: Vec<UserRole>,
    /// Only with `at`: whether the account existed and was active then.
    #[serde(skip_serializing_if = "Option::is_none")]
    active: Option<bool>,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
struct Moment {
    /// A time in the past, or a date for its end in UTC. `expires_at` is then when each really ended.
    at: Option<String>,
}

/// List a user's roles
///
/// Needs `User:GetUserInfo`. The primary role comes first. A role that is held in several ways is listed for each.
#[utoipa::path(get, path = "/v1/{organization}/user/{user_id}/role/", tag = "Users", params(Moment),
    responses((status = 200, description = "Those that have not ended, or had not at `at`", body = UserRoles)))]
async fn list_user_roles(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(user_id): Named,
    Query(Moment { at }): Query<Moment>,
) -> Result<Json<UserRoles>> {
    let access = service.user(&caller, &user_id).await?;
    if let Some(text) = at {
        // Today's end has yet to come.
        let is_today = midnight(&text).is_some_and(|start| day_of(start) == day_of(service.now()));
        let at = if is_today { service.now() } else { moment("at", &text)? };
        let (active, past) = service.roles_at(&caller, &access.user, at).await?;
        let listed = |PastRole { role_name, via, group_name, until, max_duration, active_until }| UserRole {
            role_name,
            via,
            group_name,
            expires_at: until,
            eligibility: Eligibility::of(max_duration, active_until),
        };
        return Ok(Json(UserRoles { roles: past.into_iter().map(listed).collect(), active: Some(active) }));
    }
    let listed = |held: &HeldRole| {
        let group = held.via.group().filter(|group| caller.sees_membership(&access.user, group));
        let (role_name, group_name) = (held.role.name.clone(), group.map(|group| group.name.clone()));
        let eligibility = Eligibility::of(held.max_duration, held.active_until);
        UserRole { role_name, via: held.via.name().into(), group_name, expires_at: held.expires_at, eligibility }
    };
    Ok(Json(UserRoles { roles: access.roles_in_order().into_iter().map(listed).collect(), active: None }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct GiveExtraRole {
    role_name: String,
    /// From now, and at most ten years. Without it the role has no end.
    #[serde(default, deserialize_with = "optional_duration")]
    #[schema(value_type = Option<String>, format = Duration, examples("P30D"))]
    duration: Option<SignedDuration>,
    /// The role then counts only while its holder has it on. It is judged as if it always were.
    #[serde(default)]
    eligible: bool,
    /// With `eligible`: for how long it can be on at a time, at most 30 days.
    max_duration: Option<IsoDuration>,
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
    Json(GiveExtraRole { role_name, duration, eligible, max_duration }): Json<GiveExtraRole>,
) -> Result<Json<Given>> {
    let action = match (eligible, max_duration) {
        (false, None) => HoldingAction::Give(duration),
        (true, Some(IsoDuration(max_duration))) => HoldingAction::MakeEligible { lasts: duration, max_duration },
        (true, None) => {
            return Err(Error::invalid("max_duration", "Say for how long an eligible role can be on, such as PT8H."));
        }
        (false, Some(_)) => return Err(Error::invalid("max_duration", "This goes with \"eligible\": true.")),
    };
    let of = HoldingOf::Role(&role_name);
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
