//! What applications have asked, and what follows from it.

use axum::extract::State;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::{Asker, Signed};
use super::http::parameters::Named;
use crate::model::Result;
use crate::model::replay::Replay;
use crate::model::usage::{Coverage, UsageSettings};
use crate::policy::Grant;
use crate::service::{GrantUse, HeldRoleUse, RoleEdit, RoleUsage, Service, UsageSummary};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(get_usage_settings),
        routes!(set_usage_settings),
        routes!(summarize_usage),
        routes!(replay_access),
        routes!(get_role_usage),
        routes!(narrow_role),
        routes!(get_user_usage),
    ]
}

#[derive(Serialize, ToSchema)]
#[schema(as = UsageSettings)]
struct Recording {
    enabled: bool,
    /// When it was turned on.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    since: Option<Timestamp>,
    unrecorded_attributes: Vec<String>,
}

impl From<UsageSettings> for Recording {
    fn from(UsageSettings { since, unrecorded, .. }: UsageSettings) -> Self {
        Self { enabled: since.is_some(), since, unrecorded_attributes: unrecorded }
    }
}

/// Is usage recorded?
///
/// Needs `Access:GetUsage` or `Organization:ModifyOrganization`.
#[utoipa::path(get, path = "/v1/{organization}/organization/usage", tag = "Usage",
    responses((status = 200, description = "The settings", body = Recording)))]
async fn get_usage_settings(Signed(caller): Signed) -> Result<Json<Recording>> {
    Ok(Json(caller.usage_settings()?.clone().into()))
}

/// What is absent or null stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct SetUsage {
    /// Turning it off erases all that was recorded.
    enabled: Option<bool>,
    /// The attributes whose values are never recorded. Adding one erases the questions that have a value for it.
    unrecorded_attributes: Option<Vec<String>>,
}

/// Turn usage on or off
///
/// Needs `Organization:ModifyOrganization`, since attribute values can be personal.
#[utoipa::path(post, path = "/v1/{organization}/organization/usage", tag = "Usage", request_body = SetUsage,
    responses((status = 200, description = "The settings", body = Recording)))]
async fn set_usage_settings(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(SetUsage { enabled, unrecorded_attributes }): Json<SetUsage>,
) -> Result<Json<Recording>> {
    Ok(Json(service.set_usage(&caller, enabled, unrecorded_attributes.as_deref()).await?.into()))
}

/// List unused access and the most refused requests
///
/// Needs `Access:GetUsage`.
#[utoipa::path(get, path = "/v1/{organization}/usage", tag = "Usage",
    responses((status = 200, description = "Over the last 90 days", body = UsageSummary),
        (status = 409, description = "Usage is not being recorded")))]
async fn summarize_usage(Signed(caller): Signed, State(service): State<Service>) -> Result<Json<UsageSummary>> {
    service.usage_summary(&caller).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ReplayDraft {
    role_name: String,
    /// The role's own grants as they would be.
    permission_grants: Vec<Grant>,
    /// How far to look back, today included. 30 unless given.
    #[schema(minimum = 1, maximum = 90)]
    days: Option<usize>,
}

/// What would this edit have done?
///
/// Asks each recorded question of the role's holders again, with their other roles, before and after the edit. Needs
/// `Access:GetUsage` and `Role:GetRole`. Nothing is saved.
#[utoipa::path(post, path = "/v1/{organization}/access/replay", tag = "Usage", request_body = ReplayDraft,
    responses((status = 200, description = "The answers that would differ", body = Replay),
        (status = 409, description = "Usage is not being recorded")))]
async fn replay_access(
    Asker(caller): Asker,
    State(service): State<Service>,
    Json(ReplayDraft { role_name, permission_grants, days }): Json<ReplayDraft>,
) -> Result<Json<Replay>> {
    let edit = RoleEdit { grants: Some(permission_grants), ..RoleEdit::default() };
    service.replay(&caller, &role_name, &edit, days).await.map(Json)
}

#[derive(Serialize, ToSchema)]
#[schema(as = RoleUsage)]
struct UsedRole {
    /// The role's own, as its holders and those of its heirs have used them.
    grants: Vec<GrantUse>,
    /// The active users who hold the role itself.
    holders: usize,
    /// Those for whom it has decided nothing. Null if it allows any of Remit's own permissions, or nothing.
    #[schema(required)]
    unused_holders: Option<usize>,
    /// The first 50 of them whom the caller may see.
    unused_user_ids: Vec<String>,
    coverage: Coverage,
}

/// When was each grant of a role last used?
///
/// Needs `Access:GetUsage` and `Role:GetRole`.
#[utoipa::path(get, path = "/v1/{organization}/role/{role_name}/usage", tag = "Usage",
    responses((status = 200, description = "Over the last 90 days", body = UsedRole),
        (status = 409, description = "Usage is not being recorded")))]
async fn get_role_usage(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<Json<UsedRole>> {
    let RoleUsage { grants, holders, unused_holders, first_unused, coverage } =
        service.usage_of_role(&caller, &name).await?;
    let unused_user_ids = first_unused.into_iter().map(|user| user.id).collect();
    Ok(Json(UsedRole { grants, holders, unused_holders, unused_user_ids, coverage }))
}

#[derive(Serialize, ToSchema)]
struct Narrowed {
    permission_grants: Vec<Grant>,
    coverage: Coverage,
}

/// Propose a narrower role
///
/// Grants that the role covers and that allow all its recorded use. Its Denies stay, and so does what it allows of Remit's
/// own permissions. Needs `Access:GetUsage` and `Role:GetRole`. Nothing is saved.
#[utoipa::path(get, path = "/v1/{organization}/role/{role_name}/narrowed", tag = "Usage",
    responses((status = 200, description = "The proposal", body = Narrowed),
        (status = 409, description = "Usage is not being recorded")))]
async fn narrow_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<Json<Narrowed>> {
    let (permission_grants, coverage) = service.narrowed(&caller, &name).await?;
    Ok(Json(Narrowed { permission_grants, coverage }))
}

#[derive(Serialize, ToSchema)]
struct UserUsage {
    roles: Vec<HeldRoleUse>,
    coverage: Coverage,
}

/// When was each role of a user last used?
///
/// Needs `Access:GetUsage` and `User:GetUserInfo` on the user.
#[utoipa::path(get, path = "/v1/{organization}/user/{user_id}/usage", tag = "Usage",
    responses((status = 200, description = "Over the last 90 days", body = UserUsage),
        (status = 409, description = "Usage is not being recorded")))]
async fn get_user_usage(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<Json<UserUsage>> {
    let (roles, coverage) = service.usage_of_user(&caller, &service.user(&caller, &id).await?.user).await?;
    Ok(Json(UserUsage { roles, coverage }))
}
