//! Roles, their history, and assigning them.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, present};
use super::http::credentials::Signed;
use super::http::parameters::{IfMatch, Named, Query, flag, object_ids};
use crate::model::Result;
use crate::model::audit::Actor;
use crate::model::role::{FrontendView, Role, Version};
use crate::policy::{Grant, fold};
use crate::service::{Assignment, Base, NewRole, RoleEdit, Service};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(list_roles),
        routes!(create_role),
        routes!(modify_role),
        routes!(assign_role),
        routes!(rename_role),
        routes!(delete_role),
        routes!(list_role_versions),
    ]
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
struct RoleFilter {
    /// Without it, `permission_grants` is empty.
    #[serde(deserialize_with = "flag")]
    return_permission_grants: bool,
    /// Only these ids. A superseded version's id works for 24 hours.
    id: Vec<String>,
    /// Only these names, whatever their letter case.
    name: Vec<String>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = Role)]
struct ListedRole {
    /// Changes with each version.
    id: String,
    name: String,
    description: String,
    frontend_view: FrontendView,
    /// The role's own grants, without those that it inherits.
    permission_grants: Vec<Grant>,
    /// The base role's id.
    #[schema(required)]
    inherited_from: Option<String>,
    is_base_role: bool,
    /// Rises with every change. Send it as `If-Match`.
    revision: i64,
}

impl ListedRole {
    fn new(role: &Role, version: Option<&Version>, with_grants: bool) -> Self {
        let (id, substance, inherited_from) = match version.filter(|version| version.id != role.id) {
            Some(old) => (&old.id, &old.substance, old.base_id.clone()),
            None => (&role.id, &role.substance, role.base().map(|base| base.id.clone())),
        };
        Self {
            id: id.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            frontend_view: substance.frontend_view,
            permission_grants: if with_grants { substance.grants.clone() } else { Vec::new() },
            inherited_from,
            is_base_role: role.is_base_role,
            revision: role.revision,
        }
    }
}

#[derive(Serialize, ToSchema)]
struct Roles {
    roles: Vec<ListedRole>,
}

/// List roles
///
/// Those on which the caller has `Role:GetRole`.
#[utoipa::path(get, path = "/v1/{organization}/role/", tag = "Roles", params(RoleFilter),
    responses((status = 200, description = "The roles", body = Roles)))]
async fn list_roles(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(filter): Query<RoleFilter>,
) -> Result<Json<Roles>> {
    object_ids("id", &filter.id)?;
    let names: foldhash::HashSet<String> = filter.name.iter().map(|name| fold(name)).collect();
    let list = |role: &Role, version: Option<&Version>| {
        let is_wanted = names.is_empty() || names.contains(&role.folded_name);
        is_wanted.then(|| ListedRole::new(role, version, filter.return_permission_grants))
    };
    let roles = if filter.id.is_empty() {
        caller.roles().filter_map(|role| list(role, None)).collect()
    } else {
        let versions = service.versions_by_id(&caller, &filter.id).await?;
        versions.iter().filter_map(|(role, version)| list(role, Some(version))).collect()
    };
    Ok(Json(Roles { roles }))
}

#[derive(Deserialize, ToSchema)]
struct CreateRole {
    #[schema(min_length = 1, max_length = 256)]
    role_name: String,
    #[schema(min_length = 1)]
    description: String,
    permission_grants: Vec<Grant>,
    frontend_view: FrontendView,
    /// Whether other roles can inherit from it. It cannot be changed later.
    #[serde(default)]
    is_base_role: bool,
    /// The id of a base role.
    #[schema(pattern = "^[a-f0-9]{24}$")]
    inherited_from: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct RoleId {
    /// The id of the role's current version.
    role_id: String,
}

fn base(id: Option<String>) -> Result<Option<Base>> {
    object_ids("inherited_from", id.as_slice()).map(|()| id.map(Base::Id))
}

/// Create a role
///
/// Needs `Role:CreateRole`, and the caller's role must outrank the new one.
#[utoipa::path(post, path = "/v1/{organization}/role/", tag = "Roles", request_body = CreateRole, responses(
    (status = 201, description = "Created", body = RoleId),
    (status = 400, description = "A base role would inherit, or the parent is no base role"),
    (status = 409, description = "The name is taken"),
))]
async fn create_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(body): Json<CreateRole>,
) -> Result<(StatusCode, Json<RoleId>)> {
    let new = NewRole {
        name: body.role_name,
        description: body.description,
        grants: body.permission_grants,
        frontend_view: body.frontend_view,
        is_base_role: body.is_base_role,
        base: base(body.inherited_from)?,
    };
    let role = service.create_role(&caller, new).await?;
    Ok((StatusCode::CREATED, Json(RoleId { role_id: role.id.clone() })))
}

/// What is absent or null stays as it is, but for `inherited_from`.
#[derive(Deserialize, ToSchema)]
struct ModifyRole {
    description: Option<String>,
    /// Replaces all of the role's grants.
    permission_grants: Option<Vec<Grant>>,
    frontend_view: Option<FrontendView>,
    /// A base role's id; null removes the base; absent or `{}` keeps it.
    #[serde(default, deserialize_with = "present")]
    #[schema(value_type = Option<Parent>, inline)]
    inherited_from: Option<Option<Parent>>,
}

#[derive(Deserialize, ToSchema)]
#[serde(untagged, deny_unknown_fields, expecting = "Give a base role's id, null for none, or {} for no change")]
enum Parent {
    Id(String),
    Unchanged {},
}

/// Change a role
///
/// Needs `Role:ModifyRole`. A description changes in place. New grants, view or base make a version with a new id,
/// and the caller's role must outrank the role and its heirs, before and after.
#[utoipa::path(post, path = "/v1/{organization}/role/{role_name}", tag = "Roles", request_body = ModifyRole,
    params(IfMatch),
    responses(
        (status = 200, description = "Changed, or already so", body = RoleId),
        (status = 400, description = "A base role would inherit, or the parent is no base role"),
        (status = 412, description = "The role is no longer at the revision in `If-Match`"),
    ),
)]
async fn modify_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    IfMatch(if_revision): IfMatch,
    Json(body): Json<ModifyRole>,
) -> Result<Json<RoleId>> {
    let edit = RoleEdit {
        description: body.description,
        grants: body.permission_grants,
        frontend_view: body.frontend_view,
        base: match body.inherited_from {
            None | Some(Some(Parent::Unchanged {})) => None,
            Some(None) => Some(None),
            Some(Some(Parent::Id(id))) => Some(base(Some(id))?),
        },
        if_revision,
    };
    Ok(Json(RoleId { role_id: service.modify_role(&caller, &name, edit).await?.id.clone() }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct RenameRole {
    name: String,
}

/// Rename a role
///
/// Needs `Role:ModifyRole` on both names, and the caller must outrank the role. Conditions on `role_name` in grants of
/// built-in permissions follow, so nobody's access changes.
#[utoipa::path(post, path = "/v1/{organization}/role/{role_name}/rename", tag = "Roles", request_body = RenameRole,
    params(IfMatch), responses(
    (status = 200, description = "Renamed, or already so", body = RoleId),
    (status = 409, description = "It is a default role, the name is taken, or a grant would change its meaning"),
    (status = 412, description = "The role is no longer at the revision in `If-Match`"),
))]
async fn rename_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(present_name): Named,
    IfMatch(if_revision): IfMatch,
    Json(RenameRole { name }): Json<RenameRole>,
) -> Result<Json<RoleId>> {
    Ok(Json(RoleId { role_id: service.rename_role(&caller, &present_name, &name, if_revision).await?.id.clone() }))
}

#[derive(Deserialize, ToSchema)]
struct AssignRole {
    user_id: String,
}

/// Give a user a role
///
/// Needs `Role:AssignRole`, and the caller's role must outrank both the new role and the user's present one.
#[utoipa::path(post, path = "/v1/{organization}/role/{role_name}/assign", tag = "Roles", request_body = AssignRole,
    responses(
        (status = 200, description = "The user has the role", body = RoleId),
        (status = 409, description = "It would remove the last owner"),
    ),
)]
async fn assign_role(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(role_name): Named,
    Json(AssignRole { user_id }): Json<AssignRole>,
) -> Result<Json<RoleId>> {
    let (_, role) = service.assign(&caller, &Assignment { user_id, role_name, if_revision: None }).await?;
    Ok(Json(RoleId { role_id: role.id.clone() }))
}

/// Delete a role
///
/// Needs `Role:DeleteRole`, and the caller's role must outrank it.
#[utoipa::path(delete, path = "/v1/{organization}/role/{role_name}", tag = "Roles", responses(
    (status = 204, description = "Deleted"),
    (status = 409, description = "It is a default role, or a user, a group, an API key or an heir still has it"),
))]
async fn delete_role(Signed(caller): Signed, State(service): State<Service>, Named(name): Named) -> Result<StatusCode> {
    service.delete_role(&caller, &name, None).await.map(|()| StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct RoleVersion {
    id: String,
    /// Counts from 1.
    version: i64,
    frontend_view: FrontendView,
    permission_grants: Vec<Grant>,
    /// The id that the base role had at the time.
    #[schema(required)]
    inherited_from: Option<String>,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    created_by: Actor,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    superseded_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct RoleVersions {
    versions: Vec<RoleVersion>,
}

/// List a role's versions
///
/// Needs `Role:GetRole`.
#[utoipa::path(get, path = "/v1/{organization}/role/{role_name}/versions", tag = "Roles",
    responses((status = 200, description = "Every version, newest first", body = RoleVersions)))]
async fn list_role_versions(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<Json<RoleVersions>> {
    let listed = |version: Version| RoleVersion {
        id: version.id,
        version: version.number,
        frontend_view: version.substance.frontend_view,
        permission_grants: version.substance.grants,
        inherited_from: version.base_id,
        created_at: version.created_at,
        created_by: version.author,
        superseded_at: version.superseded_at,
    };
    Ok(Json(RoleVersions { versions: service.history(&caller, &name).await?.into_iter().map(listed).collect() }))
}
