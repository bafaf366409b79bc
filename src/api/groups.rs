//! Groups and their members.

use std::sync::Arc;

use axum::extract::State;
use axum::http::StatusCode;
use axum::http::header::ETAG;
use axum::response::IntoResponse;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, optional_duration};
use super::http::credentials::Signed;
use super::http::paging::{Continuation, Paging};
use super::http::parameters::{IfMatch, Named, NamedWithin, Query};
use super::user_roles::Given;
use crate::model::Result;
use crate::model::group::{EligibleRole, Group};
use crate::model::holding::Holdable;
use crate::model::user::{User, UserQuery};
use crate::service::{Caller, GroupEdit, HoldingAction, HoldingOf, HoldingRequest, NewGroup, Service};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(list_groups),
        routes!(create_group),
        routes!(get_group),
        routes!(modify_group),
        routes!(delete_group),
        routes!(list_members),
        routes!(add_members),
        routes!(remove_member),
    ]
}

#[derive(Serialize, ToSchema)]
#[schema(as = Group)]
struct ListedGroup {
    group_id: String,
    name: String,
    description: String,
    /// Those that are always on.
    role_names: Vec<String>,
    /// Those that a member must turn on. Absent if there are none.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    eligible_roles: Vec<EligibleRole>,
    /// Of the users that the caller may see.
    member_count: usize,
    /// Rises with every change of name, description or roles. Send it as `If-Match`.
    revision: i64,
}

async fn listed(service: &Service, caller: &Caller, groups: &[&Arc<Group>]) -> Result<Vec<ListedGroup>> {
    let counts = service.member_counts(caller, groups).await?;
    let listed = |group: &&Arc<Group>| {
        let (role_names, eligible_roles) = caller.roles_by_terms(group);
        ListedGroup {
            group_id: group.id.clone(),
            name: group.name.clone(),
            description: group.description.clone(),
            role_names,
            eligible_roles,
            member_count: counts.get(&group.id).copied().unwrap_or_default(),
            revision: group.revision,
        }
    };
    Ok(groups.iter().map(listed).collect())
}

#[derive(Serialize, ToSchema)]
struct Groups {
    groups: Vec<ListedGroup>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List groups
///
/// Those on which the caller has `User:GetGroup`.
#[utoipa::path(get, path = "/v1/{organization}/group/", tag = "Groups", params(Paging),
    responses((status = 200, description = "A page of groups, by name", body = Groups)))]
async fn list_groups(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(paging): Query<Paging>,
) -> Result<Json<Groups>> {
    let page = service.page_of_groups(&caller, paging.request()?).await?;
    let groups = listed(&service, &caller, &Vec::from_iter(&page.items)).await?;
    Ok(Json(Groups { groups, continuation: Continuation::of(&page) }))
}

/// Get a group
///
/// Needs `User:GetGroup`.
#[utoipa::path(get, path = "/v1/{organization}/group/{group_name}", tag = "Groups",
    responses((status = 200, description = "The group, with its revision as `ETag`", body = ListedGroup)))]
async fn get_group(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<impl IntoResponse> {
    let group = caller.group(&name)?;
    let shown = listed(&service, &caller, &[group]).await?.pop();
    Ok(([(ETAG, format!("\"{}\"", group.revision))], Json(shown)))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct CreateGroup {
    name: String,
    description: Option<String>,
    /// At most 50, with the eligible ones.
    role_names: Option<Vec<String>>,
    eligible_roles: Option<Vec<EligibleRole>>,
}

#[derive(Serialize, ToSchema)]
struct SavedGroup {
    group_id: String,
    revision: i64,
}

impl From<Arc<Group>> for SavedGroup {
    fn from(group: Arc<Group>) -> Self {
        Self { group_id: group.id.clone(), revision: group.revision }
    }
}

/// Create a group
///
/// Needs `User:CreateGroup`. Its roles need what giving them later would.
#[utoipa::path(post, path = "/v1/{organization}/group/", tag = "Groups", request_body = CreateGroup, responses(
    (status = 201, description = "Created", body = SavedGroup),
    (status = 400, description = "The organization already has 50,000 groups"),
    (status = 409, description = "The name is taken"),
))]
async fn create_group(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(CreateGroup { name, description, role_names, eligible_roles }): Json<CreateGroup>,
) -> Result<(StatusCode, Json<SavedGroup>)> {
    let new = NewGroup {
        name,
        description: description.unwrap_or_default(),
        role_names: role_names.unwrap_or_default(),
        eligible_roles: eligible_roles.unwrap_or_default(),
    };
    Ok((StatusCode::CREATED, Json(service.create_group(&caller, &new).await?.into())))
}

/// What is absent or null stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ModifyGroup {
    /// Conditions on `group_name` follow.
    name: Option<String>,
    description: Option<String>,
    /// All the roles that are to be always on.
    role_names: Option<Vec<String>>,
    /// All that are to be eligible. A role that one list names leaves the other.
    eligible_roles: Option<Vec<EligibleRole>>,
}

/// Change a group
///
/// Needs `User:ModifyGroup`, on both names to rename it. Each role that comes or goes needs `Role:AssignRole` for every
/// user and rank over the role, and its Denies are judged for every member.
#[utoipa::path(post, path = "/v1/{organization}/group/{group_name}", tag = "Groups", request_body = ModifyGroup,
    params(IfMatch), responses(
    (status = 200, description = "Changed, or already so", body = SavedGroup),
    (status = 409, description = "The name is taken, or a grant would change its meaning"),
    (status = 412, description = "The group is no longer at the revision in `If-Match`"),
))]
async fn modify_group(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(present_name): Named,
    IfMatch(if_revision): IfMatch,
    Json(ModifyGroup { name, description, role_names, eligible_roles }): Json<ModifyGroup>,
) -> Result<Json<SavedGroup>> {
    let edit = GroupEdit { name, description, role_names, eligible_roles, if_revision };
    Ok(Json(service.modify_group(&caller, &present_name, &edit).await?.into()))
}

/// Delete a group
///
/// Needs `User:DeleteGroup`. Its roles are taken from every member, so the caller must outrank them.
#[utoipa::path(delete, path = "/v1/{organization}/group/{group_name}", tag = "Groups",
    responses((status = 204, description = "Deleted")))]
async fn delete_group(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.delete_group(&caller, &name).await.map(|()| StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
struct Member {
    user_id: String,
    /// Null for a service account.
    #[schema(required)]
    email: Option<String>,
    first_name: String,
    last_name: String,
    active: bool,
    /// When the membership ends.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    expires_at: Option<Timestamp>,
}

#[derive(Serialize, ToSchema)]
struct Members {
    members: Vec<Member>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List a group's members
///
/// Needs `User:GetGroup`, and lists those on whom the caller has `User:GetUserInfo`.
#[utoipa::path(get, path = "/v1/{organization}/group/{group_name}/member/", tag = "Groups", params(Paging),
    responses((status = 200, description = "A page of members, by email", body = Members)))]
async fn list_members(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    Query(paging): Query<Paging>,
) -> Result<Json<Members>> {
    let (group, now) = (caller.group(&name)?, service.now());
    let page = service.page_of_members(&caller, group, UserQuery::default(), paging.request()?).await?;
    let (continuation, membership) = (Continuation::of(&page), Holdable::Group(group.clone()));
    let member = |user: User| Member {
        expires_at: user.holding(&membership, now).and_then(|held| held.expires_at),
        email: (!user.is_service_account()).then_some(user.email),
        user_id: user.id,
        first_name: user.first_name,
        last_name: user.last_name,
        active: user.active,
    };
    Ok(Json(Members { members: page.items.into_iter().map(member).collect(), continuation }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct AddMembers {
    #[schema(min_items = 1)]
    user_ids: Vec<String>,
    /// From now, and at most ten years. Without it the membership has no end.
    #[serde(default, deserialize_with = "optional_duration")]
    #[schema(value_type = Option<String>, format = Duration, examples("P30D"))]
    duration: Option<SignedDuration>,
}

/// Add members
///
/// All or none. Needs `User:ModifyGroupMembers`, and no Deny of `Role:AssignRole`. Each role of the group is judged as
/// if it were given as an extra role. Adding a member again sets a new end.
#[utoipa::path(post, path = "/v1/{organization}/group/{group_name}/member/", tag = "Groups", request_body = AddMembers,
    responses(
        (status = 200, description = "Added, or already so", body = Given),
        (status = 400, description = "A user is already in 500 groups"),
    ),
)]
async fn add_members(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    Json(AddMembers { user_ids, duration }): Json<AddMembers>,
) -> Result<Json<Given>> {
    let request =
        HoldingRequest { of: HoldingOf::Group(&name), user_ids: &user_ids, action: HoldingAction::Give(duration) };
    Ok(Json(Given { expires_at: service.change_holding(&caller, request).await?.expires_at }))
}

/// Remove a member
///
/// Needs what adding does, and the caller must be allowed all that the group's Denies keep from the member. Anyone may
/// leave a group whose roles have no Deny.
#[utoipa::path(delete, path = "/v1/{organization}/group/{group_name}/member/{user_id}", tag = "Groups",
    responses((status = 204, description = "Removed")))]
async fn remove_member(
    Signed(caller): Signed,
    State(service): State<Service>,
    NamedWithin(name, user_id): NamedWithin,
) -> Result<StatusCode> {
    let request = HoldingRequest { of: HoldingOf::Group(&name), user_ids: &[user_id], action: HoldingAction::Take };
    service.change_holding(&caller, request).await.map(|_| StatusCode::NO_CONTENT)
}
