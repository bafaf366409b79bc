//! Turning one's own eligible roles on and off.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::parameters::Named;
use crate::model::Result;
use crate::model::duration::IsoDuration;
use crate::service::{Confirmation, NewActivation, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(activate_role), routes!(end_activation)]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Activate {
    role_name: String,
    /// Without it, the longest that the caller may have.
    duration: Option<IsoDuration>,
    justification: String,
    /// From someone who has a second factor: their app's code, or a recovery code.
    code: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Activated {
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Turn on an eligible role
///
/// For its holder, and not through an API key. It needs no permission and no rank. Turning it on again sets a new end.
#[utoipa::path(post, path = "/v1/{organization}/me/activation/", tag = "Requests", request_body = Activate,
    responses((status = 200, description = "It is on", body = Activated)))]
async fn activate_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(Activate { role_name, duration, justification, code }): Json<Activate>,
) -> Result<Json<Activated>> {
    let (duration, confirmation) = (duration.map(|it| it.0), code.map(Confirmation::Code).unwrap_or_default());
    let expires_at =
        service.activate(&caller, &NewActivation { role_name, duration, justification, confirmation }).await?;
    Ok(Json(Activated { expires_at }))
}

/// Turn off an eligible role
///
/// The caller stays eligible for it.
#[utoipa::path(delete, path = "/v1/{organization}/me/activation/{role_name}", tag = "Requests",
    responses((status = 204, description = "It is off")))]
async fn end_activation(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.end_activation(&caller, &name).await.map(|()| StatusCode::NO_CONTENT)
}
