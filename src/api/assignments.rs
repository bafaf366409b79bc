//! Temporary grants.

use axum::extract::State;
use axum::http::StatusCode;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use crate::api::Route;
use crate::api::http::body::{Json, duration};
use crate::api::http::credentials::Signed;
use crate::api::http::paging::{self, Continuation};
use crate::api::http::parameters::{Named, Query, object_ids, optional_flag};
use crate::model::limits::TAGS_PER_GRANT;
use crate::model::temporary::{TagMatch, Tags, TemporaryOrder, TemporaryQuery};
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::policy::Grant;
use crate::service::{NewTemporaryGrant, Service};

const DEFAULT_PAGE: usize = 10;
const ORDERS: [(&str, Option<TemporaryOrder>); 3] = [
    ("user_id", Some(TemporaryOrder::UserId)),
    ("expires_at", Some(TemporaryOrder::ExpiresAt)),
    ("permission_grant.permission_name", Some(TemporaryOrder::PermissionName)),
];

pub fn routes() -> Vec<Route> {
    vec![routes!(list_temporary_grants), routes!(create_temporary_grant), routes!(delete_temporary_grant)]
}

#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
struct TemporaryFilter {
    id: Vec<String>,
    user_id: Vec<String>,
    /// The ids of the users who gave them.
    creator: Vec<String>,
    permission_grant_name: Option<String>,
    #[serde(deserialize_with = "optional_flag")]
    is_expired: Option<bool>,
    /// `key:value`; `key:*` for any value; `key:` for a null. All must match.
    tag: Vec<String>,
    /// `user_id`, `expires_at` or `permission_grant.permission_name`, with `-` in front to descend.
    sort_by: Vec<String>,
    #[param(maximum = 100, default = 10)]
    limit: Option<usize>,
    continuation_token: Option<usize>,
}

fn tag_matches(written: &[String]) -> Result<Vec<(String, TagMatch)>> {
    if written.len() > TAGS_PER_GRANT {
        return Err(Error::invalid("tag", format!("Filter by at most {TAGS_PER_GRANT} tags.")));
    }
    let read = |text: &String| match text.split_once(':') {
        Some((name, "*")) => Ok((name.into(), TagMatch::Present)),
        Some((name, value)) => Ok((name.into(), TagMatch::Is((!value.is_empty()).then(|| value.into())))),
        None => Err(Error::invalid("tag", "Write key:value, key:* or key:.")),
    };
    written.iter().map(read).collect()
}

#[derive(Serialize, ToSchema)]
struct TemporaryGrant {
    #[serde(rename = "_id")]
    id: String,
    org_id: String,
    user_id: String,
    permission_grant: Grant,
    justification: String,
    #[schema(value_type = std::collections::HashMap<String, Option<String>>)]
    tags: Tags,
    creator: UserRef,
    #[schema(value_type = String, format = DateTime)]
    created_at: Timestamp,
    /// The same as `created_at`: a temporary grant never changes.
    #[schema(value_type = String, format = DateTime)]
    updated_at: Timestamp,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

#[derive(Serialize, ToSchema)]
struct TemporaryGrants {
    temporary_permission_grants: Vec<TemporaryGrant>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// List temporary grants
///
/// Those of users on whom the caller has `Role:GetTemporaryPermissionGrant`. An expired one stays listed for 30 days.
#[utoipa::path(get, path = "/v1/{organization}/role/temporary_permission_grants/", tag = "Temporary grants",
    params(TemporaryFilter), responses((status = 200, description = "A page of grants", body = TemporaryGrants)))]
async fn list_temporary_grants(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(filter): Query<TemporaryFilter>,
) -> Result<Json<TemporaryGrants>> {
    object_ids("id", &filter.id)?;
    let request = paging::request(filter.limit.or(Some(DEFAULT_PAGE)), filter.continuation_token)?;
    let query = TemporaryQuery {
        ids: filter.id,
        user_ids: filter.user_id,
        creator_ids: filter.creator,
        permission_name: filter.permission_grant_name.filter(|name| !name.is_empty()),
        is_expired: filter.is_expired,
        tags: tag_matches(&filter.tag)?,
        sort: paging::sort(&filter.sort_by, &ORDERS)?,
        after: None,
    };
    let page = service.temporary_grants(&caller, query, request).await?;
    let continuation = Continuation::of(&page);
    let listed = page.items.into_iter().map(|each| TemporaryGrant {
        id: each.id,
        org_id: each.user.org_id,
        user_id: each.user.user_id,
        permission_grant: each.grant,
        justification: each.justification,
        tags: each.tags,
        creator: each.creator,
        created_at: each.created_at,
        updated_at: each.created_at,
        expires_at: each.expires_at,
    });
    Ok(Json(TemporaryGrants { temporary_permission_grants: listed.collect(), continuation }))
}

#[derive(Deserialize, ToSchema)]
struct CreateTemporaryGrant {
    user_id: String,
    /// At most `P30D`.
    #[serde(deserialize_with = "duration")]
    #[schema(value_type = String, format = Duration, examples("PT8H"))]
    duration: SignedDuration,
    /// Always an Allow.
    permission_grant: Grant,
    #[schema(min_length = 10)]
    justification: String,
    #[serde(default)]
    #[schema(value_type = std::collections::HashMap<String, Option<String>>)]
    tags: Tags,
}

#[derive(Serialize, ToSchema)]
struct CreatedTemporaryGrant {
    temporary_permission_grant_id: String,
    #[schema(value_type = String, format = DateTime)]
    expires_at: Timestamp,
}

/// Give a temporary grant
///
/// Needs `Role:CreateTemporaryPermissionGrant`. The caller's role must outrank the user's and cover the grant. It
/// never overrides a Deny, and never counts in a comparison of roles.
#[utoipa::path(post, path = "/v1/{organization}/role/temporary_permission_grant/", tag = "Temporary grants",
    request_body = CreateTemporaryGrant,
    responses(
        (status = 201, description = "Given", body = CreatedTemporaryGrant),
        (status = 400, description = "The user already has 1,000 temporary grants"),
    ),
)]
async fn create_temporary_grant(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(body): Json<CreateTemporaryGrant>,
) -> Result<(StatusCode, Json<CreatedTemporaryGrant>)> {
    let CreateTemporaryGrant { user_id, duration, permission_grant: grant, justification, tags } = body;
    let new = NewTemporaryGrant { user_id, grant, duration, justification, tags };
    let given = service.give_temporary_grant(&caller, new).await?;
    let created = CreatedTemporaryGrant { temporary_permission_grant_id: given.id, expires_at: given.expires_at };
    Ok((StatusCode::CREATED, Json(created)))
}

/// Revoke a temporary grant
///
/// Needs `Role:DeleteTemporaryPermissionGrant`, and the caller's role must outrank the user's.
#[utoipa::path(delete, path = "/v1/{organization}/role/temporary_permission_grant/{grant_id}",
    tag = "Temporary grants", responses((status = 204, description = "Revoked")))]
async fn delete_temporary_grant(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(id): Named,
) -> Result<StatusCode> {
    service.revoke_temporary_grant(&caller, &id).await.map(|()| StatusCode::NO_CONTENT)
}
