//! The catalog and the roles as one file.

use axum::extract::{Request, State};
use axum::http::header::CONTENT_TYPE;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Route;
use super::http::body::{self, Json};
use super::http::credentials::Signed;
use super::http::parameters::{Query, flag};
use crate::model::Result;
use crate::model::limits::ROLES_FILE_BYTES;
use crate::service::{ApplyOptions, Document, Plan, Service, run_blocking};

pub fn routes() -> Vec<Route> {
    vec![routes!(export_definition), routes!(apply_definition)]
}

#[derive(Default, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Yaml,
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
struct Export {
    #[param(inline)]
    format: Format,
}

/// Export the catalog and the roles
///
/// Leaves out the built-in permissions, the owners' role, and the roles and groups that the caller may not see.
#[utoipa::path(get, path = "/v1/{organization}/definition", tag = "Roles as code", params(Export), responses(
    (status = 200, description = "The roles file", content((Document = "application/json"), (Document = "application/yaml"))),
))]
async fn export_definition(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(export): Query<Export>,
) -> Result<Response> {
    run_blocking(|| {
        let document = service.export_definition(&caller)?;
        Ok(match export.format {
            Format::Json => Json(document).into_response(),
            Format::Yaml => ([(CONTENT_TYPE, "application/yaml")], document.to_yaml()?).into_response(),
        })
    })
}

/// A mistyped `dry_run` must not apply the file.
#[derive(Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct Apply {
    /// Only give the plan. It fails as applying would.
    #[serde(deserialize_with = "flag")]
    dry_run: bool,
    /// Also delete the permissions and roles that the file does not list, but for the default roles; and the groups, if it has `groups`.
    #[serde(deserialize_with = "flag")]
    prune: bool,
    /// The `fingerprint` of a dry run. The file is applied only if its plan is still that one.
    if_plan: Option<String>,
}

/// Plan or apply a roles file
///
/// All of it is applied in one transaction, or none. Each change needs the permission and the rank that it would need
/// by itself, and each stored role in the file needs `Role:GetRole`.
#[utoipa::path(post, path = "/v1/{organization}/definition", tag = "Roles as code", params(Apply),
    request_body(content((Document = "application/json"), (Document = "application/yaml"))), responses(
    (status = 200, description = "What changed, or would change", body = Plan),
    (status = 409, description = "Something that the file removes is still in use"),
    (status = 412, description = "The plan is no longer the one in `if_plan`"),
    (status = 422, description = "The file is not valid, or one of its expectations is not met"),
))]
async fn apply_definition(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(Apply { dry_run, prune, if_plan }): Query<Apply>,
    request: Request,
) -> Result<Json<Plan>> {
    let file = body::read(request, ROLES_FILE_BYTES).await?;
    service.apply_definition(&caller, &file, ApplyOptions { dry_run, prune, if_plan }).await.map(Json)
}
