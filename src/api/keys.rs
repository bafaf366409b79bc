//! API keys, and signing in with one.

use std::net::IpAddr;

use axum::Extension;
use axum::extract::State;
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::IntoResponse;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::http::body::{Json, NO_STORE, duration};
use super::http::credentials::{Signed, header, org_id, refused};
use super::http::limits::FAILED_SIGN_INS;
use super::http::parameters::Named;
use super::{Endpoint, Route};
use crate::auth::secrets;
use crate::auth::tokens::Token;
use crate::model::built_in::ADMINISTRATOR_ROLE;
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::service::{NewKey, RequestedOrg, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(list_api_keys), routes!(create_api_key), routes!(delete_api_key), routes!(sign_in_with_api_key)]
}

#[derive(Serialize, ToSchema)]
struct ApiKey {
    /// The same as `key_id`.
    #[serde(rename = "_id")]
    id: String,
    key_id: String,
    #[schema(required)]
    name: Option<String>,
    org_id: String,
    role_id: String,
    role_name: String,
    creator: UserRef,
    /// Whether it works: it has not expired, and its creator is active and outranks its role.
    active: bool,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    /// The same as `created_at`: a key never changes.
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
    /// To within a minute.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    last_used_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct ApiKeys {
    api_keys: Vec<ApiKey>,
}

/// List API keys
///
/// Those on whose role the caller has `Organization:GetAPIKey`. An expired key stays listed for 30 days.
#[utoipa::path(get, path = "/v1/{organization}/organization/api_key/", tag = "API keys",
    responses((status = 200, description = "The keys, newest first", body = ApiKeys)))]
async fn list_api_keys(Signed(caller): Signed, State(service): State<Service>) -> Result<Json<ApiKeys>> {
    let api_keys = service.keys(&caller).await?.into_iter().map(|listed| ApiKey {
        id: listed.key.id.clone(),
        key_id: listed.key.id,
        name: listed.key.name,
        org_id: listed.key.org_id,
        role_id: listed.role.id.clone(),
        role_name: listed.role.name.clone(),
        creator: listed.key.creator,
        active: listed.is_backed && listed.key.expires_at > service.now(),
        created_at: listed.key.created_at,
        updated_at: listed.key.created_at,
        expires_at: listed.key.expires_at,
        last_used_at: listed.key.last_used_at,
    });
    Ok(Json(ApiKeys { api_keys: api_keys.collect() }))
}

#[derive(Deserialize, ToSchema)]
struct CreateApiKey {
    name: Option<String>,
    /// From `P1D` to `P90D`.
    #[serde(deserialize_with = "duration")]
    #[schema(value_type = String, format = Duration, examples("P30D"))]
    duration: SignedDuration,
    #[serde(default = "administrator")]
    #[schema(default = administrator)]
    role_name: String,
}

fn administrator() -> String {
    ADMINISTRATOR_ROLE.into()
}

#[derive(Serialize, ToSchema)]
struct CreatedApiKey {
    api_key_id: String,
    /// Shown this once.
    api_key: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Create an API key
///
/// Needs `Organization:CreateAPIKey`. The key works only while the caller is active and outranks its role.
#[utoipa::path(post, path = "/v1/{organization}/organization/api_key/", tag = "API keys", request_body = CreateApiKey,
    responses(
        (status = 201, description = "Created", body = CreatedApiKey),
        (status = 400, description = "The organization already has 20 live keys"),
    ),
)]
async fn create_api_key(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(CreateApiKey { name, duration, role_name }): Json<CreateApiKey>,
) -> Result<impl IntoResponse> {
    let (key, api_key) = service.create_key(&caller, &NewKey { name, role_name, duration }).await?;
    Ok((StatusCode::CREATED, NO_STORE, Json(CreatedApiKey { api_key_id: key.id, api_key, expires_at: key.expires_at })))
}

#[derive(Serialize, ToSchema)]
struct DeletedApiKey {
    deleted_key_id: String,
}

/// Delete an API key
///
/// Needs `Organization:DeleteAPIKey`, and the caller's role must outrank the key's. Its tokens stop with it.
#[utoipa::path(delete, path = "/v1/{organization}/organization/api_key/{api_key_id}/", tag = "API keys",
    responses((status = 200, description = "Deleted", body = DeletedApiKey)))]
async fn delete_api_key(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<Json<DeletedApiKey>> {
    service.delete_key(&caller, &id).await?;
    Ok(Json(DeletedApiKey { deleted_key_id: id }))
}

#[derive(Serialize, ToSchema)]
struct SignedIn {
    /// A JWT, for the `Authorization` header.
    id_token: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Sign in with an API key
///
/// Gives a one-hour token for a user whose role the key's role covers. It may do only what both roles may do.
#[utoipa::path(post, path = "/v1/{organization}/user/signin_with_api_key", tag = "API keys", security(()),
    params(("x-api-key" = String, Header), ("x-api-key-id" = String, Header), ("x-user-id" = String, Header)),
    responses(
        (status = 200, description = "Signed in", body = SignedIn),
        (status = 401, description = "The key is not valid, or the user is unknown or deactivated"),
        (status = 403, description = "The key's role does not cover the user's"),
    ),
)]
async fn sign_in_with_api_key(
    State(endpoint): State<Endpoint>,
    Extension(address): Extension<IpAddr>,
    parts: Parts,
) -> Result<impl IntoResponse> {
    let service = endpoint.open_service()?;
    let allowed_failures = endpoint.0.limits.per_minute(FAILED_SIGN_INS).map(i64::from);
    let failures = format!("api {FAILED_SIGN_INS} {}", Service::network(address));
    if let Some(limit) = allowed_failures {
        service.throttle(&failures, 0, limit - 1).await?;
    }
    let outcome = sign_in(&endpoint, &parts).await;
    if let (Err(Error::Unauthenticated(_)), Some(limit)) = (&outcome, allowed_failures) {
        service.throttle(&failures, 1, limit).await?;
    }
    outcome.map(|token| (NO_STORE, Json(SignedIn { id_token: token.text, expires_at: token.expires_at })))
}

async fn sign_in(endpoint: &Endpoint, parts: &Parts) -> Result<Token> {
    let (service, key_id) = (&endpoint.0.service, header(&parts.headers, "x-api-key-id"));
    let key = header(&parts.headers, "x-api-key").and_then(secrets::api_key).filter(|key| key.key_id() == key_id);
    let key = key.ok_or_else(|| refused("Send an API key in x-api-key, and its id in x-api-key-id."))?;
    let key = service.authenticate(key, RequestedOrg::Named { org_id: &org_id(parts), home: None }).await?;
    let user_id = header(&parts.headers, "x-user-id");
    endpoint.spend(|| format!("key {} {}", key_id.unwrap_or_default(), user_id.unwrap_or_default())).await?;
    let user_id = user_id.ok_or_else(|| Error::invalid("x-user-id", "Name the user to sign in as in this header."))?;
    service.sign_in_with_key(&key, user_id).await
}
