//! An organization's AuthZEN settings.

use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use crate::api::Route;
use crate::api::http::body::Json;
use crate::api::http::credentials::Signed;
use crate::model::Result;
use crate::service::Service;

pub fn routes() -> Vec<Route> {
    vec![routes!(get_authzen_settings), routes!(set_authzen_settings)]
}

#[derive(Deserialize, Serialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AuthzenSettings {
    /// The values of `subject.type` that mean a user. Any other is denied. While it is empty, every type means a user.
    #[schema(max_items = 20)]
    subject_types: Vec<String>,
}

/// See the settings
///
/// Anyone signed in may.
#[utoipa::path(get, path = "/v1/{organization}/organization/authzen", tag = "AuthZEN",
    responses((status = 200, description = "The settings", body = AuthzenSettings)))]
async fn get_authzen_settings(Signed(caller): Signed, State(service): State<Service>) -> Result<Json<AuthzenSettings>> {
    Ok(Json(AuthzenSettings { subject_types: service.subject_types(&caller)?.into() }))
}

/// Change the settings
///
/// Needs `Organization:ModifyOrganization`.
#[utoipa::path(post, path = "/v1/{organization}/organization/authzen", tag = "AuthZEN", request_body = AuthzenSettings,
    responses((status = 200, description = "Changed, or already so", body = AuthzenSettings)))]
async fn set_authzen_settings(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(settings): Json<AuthzenSettings>,
) -> Result<Json<AuthzenSettings>> {
    let subject_types = service.set_subject_types(&caller, &settings.subject_types, None).await?;
    Ok(Json(AuthzenSettings { subject_types }))
}
