//! Questions about access. An unknown field is refused: a mistyped `user_id` must not turn the question into one
//! about the caller.

pub mod authzen;

use std::fmt;

use axum::extract::State;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::routes;

use super::Route;
use super::http::body::{Json, present};
use super::http::credentials::Asker;
use super::http::paging::{self, Continuation};
use super::http::parameters::Query;
use crate::model::Result;
use crate::policy::{Comparison, Filter, Grant};
use crate::service::{AskedValues, Decision, Question, Service, Term};

pub fn routes() -> Vec<Route> {
    vec![routes!(check_access), routes!(filter_access), routes!(who_has_access), routes!(compare_roles)]
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Check {
    /// A user's id or email. Without it, the question is about the caller.
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    user_id: Option<String>,
    permission_name: String,
    /// Strings, integers and booleans. A null counts as missing.
    #[serde(default)]
    #[schema(value_type = IndexMap<String, Option<Value>>)]
    attributes: AskedValues,
    /// A resource of the permission's category. If Remit knows it, it has the attributes that are missing here.
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    resource_id: Option<String>,
    #[serde(default)]
    explain: bool,
}

/// May this user do this?
///
/// Asking about another user needs `Access:CheckAccess`. The answer reflects every change acknowledged so far.
#[utoipa::path(post, path = "/v1/{organization}/access/check", tag = "Access", request_body = Check, responses(
    (status = 200, description = "The decision", body = Decision),
    (status = 422, description = "The catalog lacks the permission or an attribute, or a value has the wrong type"),
))]
async fn check_access(
    Asker(caller): Asker,
    State(service): State<Service>,
    Json(Check { user_id, permission_name, attributes, resource_id, explain }): Json<Check>,
) -> Result<Json<Decision>> {
    let question = Question { permission_name, attributes, resource_id };
    service.ask(&caller, user_id.as_deref(), &question, explain).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct FilterQuestion {
    /// A user's id or email. Without it, the question is about the caller.
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    user_id: Option<String>,
    permission_name: String,
}

#[derive(Serialize, ToSchema)]
struct FilterAnswer {
    filter: Filter,
}

/// On what may this user do this?
///
/// Gives the condition that a resource must meet, to turn into a `WHERE`. Asking about another user needs
/// `Access:CheckAccess`.
#[utoipa::path(post, path = "/v1/{organization}/access/filter", tag = "Access", request_body = FilterQuestion,
    responses((status = 200, description = "The condition", body = FilterAnswer)))]
async fn filter_access(
    Asker(caller): Asker,
    State(service): State<Service>,
    Json(question): Json<FilterQuestion>,
) -> Result<Json<FilterAnswer>> {
    let filter = service.filter_for(&caller, question.user_id.as_deref(), &question.permission_name, true).await?;
    Ok(Json(FilterAnswer { filter }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct WhoQuestion {
    permission_name: String,
    /// Strings, integers and booleans. A null counts as missing.
    #[serde(default)]
    #[schema(value_type = IndexMap<String, Option<Value>>)]
    attributes: AskedValues,
    /// A resource of the permission's category. If Remit knows it, it has the attributes that are missing here.
    #[serde(default, deserialize_with = "present")]
    #[schema(nullable = false)]
    resource_id: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct UserPage {
    #[param(maximum = 100, default = 100)]
    limit: Option<usize>,
    continuation_token: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct AllowedRole {
    id: String,
    name: String,
    /// False if it allows only some holders, such as the one whom the attributes name.
    every_holder: bool,
}

#[derive(Serialize, ToSchema)]
struct AllowedUser {
    user_id: String,
    email: String,
    first_name: String,
    last_name: String,
    role_name: String,
}

#[derive(Serialize, ToSchema)]
struct WhoAnswer {
    roles: Vec<AllowedRole>,
    /// One page, by email. Temporary grants count.
    users: Vec<AllowedUser>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// Who may do this?
///
/// Needs `Access:CheckAccess`. Roles and users that the caller may not see are left out.
#[utoipa::path(post, path = "/v1/{organization}/access/who", tag = "Access", request_body = WhoQuestion,
    params(UserPage), responses((status = 200, description = "The roles and users", body = WhoAnswer)))]
async fn who_has_access(
    Asker(caller): Asker,
    State(service): State<Service>,
    Query(page): Query<UserPage>,
    Json(WhoQuestion { permission_name, attributes, resource_id }): Json<WhoQuestion>,
) -> Result<Json<WhoAnswer>> {
    let request = paging::request(page.limit, page.continuation_token)?;
    let allowed = service.who(&caller, &Question { permission_name, attributes, resource_id }, request).await?;
    let continuation = Continuation::of(&allowed.users);
    let roles = allowed.roles.into_iter().map(|(role, every_holder)| AllowedRole {
        id: role.id.clone(),
        name: role.name.clone(),
        every_holder,
    });
    let users = allowed.users.items.into_iter().map(|user| AllowedUser {
        user_id: user.id,
        email: user.email,
        first_name: user.first_name,
        last_name: user.last_name,
        role_name: user.role_name,
    });
    Ok(Json(WhoAnswer { roles: roles.collect(), users: users.collect(), continuation }))
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Compare {
    a: Compared,
    b: Compared,
}

/// A role's name, or grants that need not be saved.
#[derive(ToSchema)]
#[serde(untagged)]
enum Compared {
    Role(String),
    Draft(Draft),
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct Draft {
    permission_grants: Vec<Grant>,
}

// Serde's own untagged enums forget which field of which grant was wrong.
impl<'de> Deserialize<'de> for Compared {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct NameOrDraft;
        impl<'de> Visitor<'de> for NameOrDraft {
            type Value = Compared;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("a role's name, or an object with permission_grants")
            }

            fn visit_str<E: de::Error>(self, name: &str) -> Result<Compared, E> {
                Ok(Compared::Role(name.into()))
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Compared, A::Error> {
                Draft::deserialize(MapAccessDeserializer::new(map)).map(Compared::Draft)
            }
        }
        deserializer.deserialize_any(NameOrDraft)
    }
}

impl From<Compared> for Term {
    fn from(compared: Compared) -> Self {
        match compared {
            Compared::Role(name) => Self::Role(name),
            Compared::Draft(draft) => Self::Grants(draft.permission_grants),
        }
    }
}

/// Compare two roles
///
/// By what they allow, for every holder and request. A role that is named needs `Role:GetRole`.
#[utoipa::path(post, path = "/v1/{organization}/access/compare", tag = "Access", request_body = Compare,
    responses((status = 200, description = "The relation, with a request that shows each difference", body = Comparison)))]
async fn compare_roles(Asker(caller): Asker, Json(Compare { a, b }): Json<Compare>) -> Result<Json<Comparison>> {
    caller.compare(&a.into(), &b.into()).map(Json)
}
