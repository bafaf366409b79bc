//! The catalog of permissions.

use axum::extract::State;
use axum::http::StatusCode;
use indexmap::IndexMap;
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::parameters::{IfMatch, Named};
use crate::model::Result;
use crate::model::catalog::{Attribute, Permission};
use crate::service::{PermissionEdit, Service};

pub fn routes() -> Vec<Route> {
    vec![routes!(list_permissions), routes!(create_permission), routes!(modify_permission), routes!(delete_permission)]
}

#[derive(Serialize, ToSchema)]
struct ListedPermission {
    name: String,
    description: String,
    /// Every permission also has `org_id`.
    attributes: IndexMap<String, Attribute>,
    /// Remit's own permissions cannot be changed or deleted.
    is_built_in: bool,
    /// Differs after every change, in no order. Send it as `If-Match`.
    revision: i64,
}

#[derive(Serialize, ToSchema)]
struct Permissions {
    permissions: Vec<ListedPermission>,
}

/// List permissions
///
/// Anyone signed in may read the catalog.
#[utoipa::path(get, path = "/v1/{organization}/permission/", tag = "Permissions",
    responses((status = 200, description = "The catalog, by name", body = Permissions)))]
async fn list_permissions(Signed(caller): Signed) -> Result<Json<Permissions>> {
    let listed = |permission: Permission| ListedPermission {
        is_built_in: caller.is_built_in(&permission.name),
        revision: permission.revision(),
        name: permission.name,
        description: permission.description,
        attributes: permission.attributes,
    };
    Ok(Json(Permissions { permissions: caller.catalog()?.permissions().iter().cloned().map(listed).collect() }))
}

#[derive(Serialize, ToSchema)]
struct PermissionName {
    name: String,
}

/// A [`Permission`] that may have been copied from the list.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct NewPermission {
    name: String,
    #[serde(default)]
    description: String,
    #[serde(default)]
    attributes: IndexMap<String, Attribute>,
    #[serde(default, rename = "revision")]
    _revision: IgnoredAny,
}

/// Add a permission
///
/// Needs `Organization:ModifyCatalog`.
#[utoipa::path(post, path = "/v1/{organization}/permission/", tag = "Permissions", request_body = Permission, responses(
    (status = 201, description = "Created", body = PermissionName),
    (status = 409, description = "The name is taken, or it lacks an attribute that a matching wildcard grant uses"),
))]
async fn create_permission(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(NewPermission { name, description, attributes, .. }): Json<NewPermission>,
) -> Result<(StatusCode, Json<PermissionName>)> {
    let permission = Permission { name, description, attributes };
    service.create_permission(&caller, &permission).await?;
    Ok((StatusCode::CREATED, Json(PermissionName { name: permission.name })))
}

/// What is absent or null stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ModifyPermission {
    description: Option<String>,
    /// Replaces all of the permission's attributes.
    attributes: Option<IndexMap<String, Attribute>>,
}

/// Change a permission
///
/// Needs `Organization:ModifyCatalog`.
#[utoipa::path(post, path = "/v1/{organization}/permission/{permission_name}", tag = "Permissions",
    request_body = ModifyPermission, params(IfMatch),
    responses(
        (status = 200, description = "Changed, or already so", body = PermissionName),
        (status = 400, description = "It is built in"),
        (status = 409, description = "A grant uses an attribute that this would remove or retype"),
        (status = 412, description = "The permission is no longer at the revision in `If-Match`"),
    ),
)]
async fn modify_permission(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    IfMatch(if_revision): IfMatch,
    Json(ModifyPermission { description, attributes }): Json<ModifyPermission>,
) -> Result<Json<PermissionName>> {
    service.modify_permission(&caller, &name, &PermissionEdit { description, attributes, if_revision }).await?;
    Ok(Json(PermissionName { name }))
}

/// Delete a permission
///
/// Needs `Organization:ModifyCatalog`.
#[utoipa::path(delete, path = "/v1/{organization}/permission/{permission_name}", tag = "Permissions", responses(
    (status = 204, description = "Deleted"),
    (status = 400, description = "It is built in"),
    (status = 409, description = "A grant uses it"),
))]
async fn delete_permission(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.delete_permission(&caller, &name).await.map(|()| StatusCode::NO_CONTENT)
}
