//! Service accounts and their keys.

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::IntoResponse;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, NO_STORE, optional_duration};
use super::http::credentials::Signed;
use super::http::paging::{Continuation, Paging};
use super::http::parameters::{Named, NamedWithin, Query};
use crate::model::Result;
use crate::model::user::{User, UserQuery, UserRef};
use crate::service::{NewServiceAccount, NewServiceKey, Service};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(list_service_accounts),
        routes!(create_service_account),
        routes!(list_service_keys),
        routes!(create_service_key),
        routes!(delete_service_key),
    ]
}

#[derive(Serialize, ToSchema)]
struct ServiceAccount {
    user_id: String,
    name: String,
    description: String,
    /// The primary role.
    role_name: String,
    active: bool,
    revision: i64,
}

#[derive(Serialize, ToSchema)]
struct ServiceAccounts {
    service_accounts: Vec<ServiceAccount>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List service accounts
///
/// Those on which the caller has `User:GetUserInfo`. The routes for a user give one roles, and rename, deactivate and
/// delete it.
#[utoipa::path(get, path = "/v1/{organization}/service_account/", tag = "Service accounts", params(Paging),
    responses((status = 200, description = "A page of service accounts, by name", body = ServiceAccounts)))]
async fn list_service_accounts(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(paging): Query<Paging>,
) -> Result<Json<ServiceAccounts>> {
    let page = service.page_of_users(&caller, UserQuery::service_accounts(), paging.request()?).await?;
    let continuation = Continuation::of(&page);
    let listed = |user: User| ServiceAccount {
        name: user.display_name(),
        user_id: user.id,
        description: user.purpose.unwrap_or_default(),
        role_name: user.role_name,
        active: user.active,
        revision: user.revision,
    };
    Ok(Json(ServiceAccounts { service_accounts: page.items.into_iter().map(listed).collect(), continuation }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CreateServiceAccount {
    name: String,
    role_name: String,
    description: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct CreatedServiceAccount {
    user_id: String,
}

/// Create a service account
///
/// Needs `User:InviteUser`, and the caller must outrank the role given.
#[utoipa::path(post, path = "/v1/{organization}/service_account/", tag = "Service accounts",
    request_body = CreateServiceAccount,
    responses((status = 201, description = "Created", body = CreatedServiceAccount)))]
async fn create_service_account(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(CreateServiceAccount { name, role_name, description }): Json<CreateServiceAccount>,
) -> Result<(StatusCode, Json<CreatedServiceAccount>)> {
    let new = NewServiceAccount { name, role_name, description: description.unwrap_or_default() };
    let account = service.create_service_account(&caller, &new).await?;
    Ok((StatusCode::CREATED, Json(CreatedServiceAccount { user_id: account.id })))
}

#[derive(Serialize, ToSchema)]
struct ServiceKey {
    key_id: String,
    name: String,
    creator: UserRef,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
    /// To within a minute.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    last_used_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct ServiceKeys {
    keys: Vec<ServiceKey>,
}

/// List a service account's keys
///
/// Needs `Organization:GetAPIKey`. An expired key stays listed for 30 days.
#[utoipa::path(get, path = "/v1/{organization}/service_account/{user_id}/key/", tag = "Service accounts",
    responses((status = 200, description = "The keys, newest first", body = ServiceKeys)))]
async fn list_service_keys(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(account_id): Named,
) -> Result<Json<ServiceKeys>> {
    let keys = service.keys_of_service_account(&caller, &account_id).await?.into_iter().map(|listed| ServiceKey {
        key_id: listed.key.id,
        name: listed.key.name,
        creator: listed.key.creator,
        created_at: listed.key.created_at,
        expires_at: listed.key.expires_at,
        last_used_at: listed.key.last_used_at,
    });
    Ok(Json(ServiceKeys { keys: keys.collect() }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CreateServiceKey {
    name: String,
    /// At most two years. Without it, one.
    #[serde(default, deserialize_with = "optional_duration")]
    #[schema(value_type = Option<String>, format = Duration, examples("P90D"))]
    duration: Option<SignedDuration>,
}

#[derive(Serialize, ToSchema)]
struct CreatedServiceKey {
    key_id: String,
    /// Shown this once. It is a Bearer credential on every route.
    key: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Create a service account's key
///
/// Needs `Organization:CreateAPIKey`. The caller must outrank the account and be allowed all that it is, by roles that
/// have no end. The key lasts whatever happens to the caller.
#[utoipa::path(post, path = "/v1/{organization}/service_account/{user_id}/key/", tag = "Service accounts",
    request_body = CreateServiceKey, responses(
    (status = 201, description = "Created", body = CreatedServiceKey),
    (status = 400, description = "The account already has 10 live keys"),
    (status = 409, description = "The account is deactivated"),
))]
async fn create_service_key(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(account_id): Named,
    Json(CreateServiceKey { name, duration }): Json<CreateServiceKey>,
) -> Result<impl IntoResponse> {
    let (stored, key) = service.create_service_key(&caller, &account_id, &NewServiceKey { name, duration }).await?;
    Ok((
        StatusCode::CREATED,
        NO_STORE,
        Json(CreatedServiceKey { key_id: stored.id, key, expires_at: stored.expires_at }),
    ))
}

/// Revoke a service account's key
///
/// Needs `Organization:DeleteAPIKey`, and the caller must outrank the account.
#[utoipa::path(delete, path = "/v1/{organization}/service_account/{user_id}/key/{key_id}", tag = "Service accounts",
    responses((status = 204, description = "Revoked")))]
async fn delete_service_key(
    Signed(caller): Signed,
    State(service): State<Service>,
    NamedWithin(account_id, key_id): NamedWithin,
) -> Result<StatusCode> {
    service.delete_service_key(&caller, &account_id, &key_id).await.map(|()| StatusCode::NO_CONTENT)
}
