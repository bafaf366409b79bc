//! Guardrails, and who breaks them.

use axum::extract::State;
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa_axum::routes;

use super::Route;
use super::http::body::Json;
use super::http::credentials::Signed;
use super::http::paging::{Continuation, Paging};
use super::http::parameters::{IfMatch, Named, Query};
use crate::api::Arc;
use crate::model::Result;
use crate::model::guardrail::Guardrail;
use crate::policy::{Grant, Witness};
use crate::service::{Caller, Service, Violation, WrittenGuardrail};

pub fn routes() -> Vec<Route> {
    vec![
        routes!(list_guardrails),
        routes!(create_guardrail),
        routes!(get_guardrail),
        routes!(modify_guardrail),
        routes!(delete_guardrail),
        routes!(list_violations),
    ]
}

#[derive(Serialize, ToSchema)]
#[schema(as = Guardrail)]
struct Listed {
    guardrail_id: String,
    name: String,
    description: String,
    never: Vec<Vec<Grant>>,
    except_roles: Vec<String>,
    except_groups: Vec<String>,
    /// Rises with every change. Send it as `If-Match`.
    revision: i64,
}

impl Listed {
    fn of(caller: &Caller, guardrail: &Guardrail) -> Self {
        let WrittenGuardrail { name, description, never, except_roles, except_groups } = caller.written(guardrail);
        let (guardrail_id, revision) = (guardrail.id.clone(), guardrail.revision);
        Self { guardrail_id, name, description, never, except_roles, except_groups, revision }
    }
}

#[derive(Serialize, ToSchema)]
struct Guardrails {
    guardrails: Vec<Listed>,
}

/// List guardrails
///
/// Needs `Role:GetRole` or `Organization:ModifyGuardrails`.
#[utoipa::path(get, path = "/v1/{organization}/guardrail/", tag = "Guardrails",
    responses((status = 200, description = "All of them, by name", body = Guardrails)))]
async fn list_guardrails(Signed(caller): Signed) -> Result<Json<Guardrails>> {
    Ok(Json(Guardrails { guardrails: caller.guardrails()?.iter().map(|each| Listed::of(&caller, each)).collect() }))
}

/// Get a guardrail
///
/// Needs what listing does.
#[utoipa::path(get, path = "/v1/{organization}/guardrail/{guardrail_name}", tag = "Guardrails",
    responses((status = 200, description = "The guardrail", body = Listed)))]
async fn get_guardrail(Signed(caller): Signed, Named(name): Named) -> Result<Json<Listed>> {
    Ok(Json(Listed::of(&caller, caller.guardrail(&name)?)))
}

#[derive(Serialize, ToSchema)]
struct SavedGuardrail {
    guardrail_id: String,
    revision: i64,
}

impl From<Arc<Guardrail>> for SavedGuardrail {
    fn from(guardrail: Arc<Guardrail>) -> Self {
        Self { guardrail_id: guardrail.id.clone(), revision: guardrail.revision }
    }
}

/// Create a guardrail
///
/// Needs `Organization:ModifyGuardrails`. It is created even if people break it already, and takes nothing from them.
#[utoipa::path(post, path = "/v1/{organization}/guardrail/", tag = "Guardrails", request_body = WrittenGuardrail,
    responses(
        (status = 201, description = "Created", body = SavedGuardrail),
        (status = 400, description = "The organization already has 200 guardrails"),
        (status = 409, description = "The name is taken"),
    ))]
async fn create_guardrail(
    Signed(caller): Signed,
    State(service): State<Service>,
    Json(new): Json<WrittenGuardrail>,
) -> Result<(StatusCode, Json<SavedGuardrail>)> {
    Ok((StatusCode::CREATED, Json(service.create_guardrail(&caller, &new).await?.into())))
}

/// What is absent or null stays as it is.
#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct ModifyGuardrail {
    name: Option<String>,
    description: Option<String>,
    never: Option<Vec<Vec<Grant>>>,
    except_roles: Option<Vec<String>>,
    except_groups: Option<Vec<String>>,
}

/// Change a guardrail
///
/// Needs `Organization:ModifyGuardrails`.
#[utoipa::path(post, path = "/v1/{organization}/guardrail/{guardrail_name}", tag = "Guardrails",
    request_body = ModifyGuardrail, params(IfMatch),
    responses(
        (status = 200, description = "Changed, or already so", body = SavedGuardrail),
        (status = 409, description = "The name is taken"),
        (status = 412, description = "It is no longer at the revision in `If-Match`"),
    ))]
async fn modify_guardrail(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    IfMatch(seen): IfMatch,
    Json(edit): Json<ModifyGuardrail>,
) -> Result<Json<SavedGuardrail>> {
    let edited = |stored: WrittenGuardrail| WrittenGuardrail {
        name: edit.name.clone().unwrap_or(stored.name),
        description: edit.description.clone().unwrap_or(stored.description),
        never: edit.never.clone().unwrap_or(stored.never),
        except_roles: edit.except_roles.clone().unwrap_or(stored.except_roles),
        except_groups: edit.except_groups.clone().unwrap_or(stored.except_groups),
    };
    let new_name = edit.name.as_deref().unwrap_or(&name);
    Ok(Json(service.modify_guardrail(&caller, (&name, seen), new_name, &edited).await?.into()))
}

/// Delete a guardrail
///
/// Needs `Organization:ModifyGuardrails`.
#[utoipa::path(delete, path = "/v1/{organization}/guardrail/{guardrail_name}", tag = "Guardrails",
    responses((status = 204, description = "Deleted")))]
async fn delete_guardrail(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
) -> Result<StatusCode> {
    service.delete_guardrail(&caller, &name).await.map(|()| StatusCode::NO_CONTENT)
}

#[derive(Serialize, ToSchema)]
#[schema(as = Violation)]
struct Violator {
    user_id: String,
    /// Their email, or a service account's name.
    user: String,
    /// For each of its sets, a request that they could be allowed.
    witnesses: Vec<Witness>,
}

#[derive(Serialize, ToSchema)]
struct Violations {
    violations: Vec<Violator>,
    #[serde(flatten)]
    continuation: Continuation,
}

/// Who breaks a guardrail?
///
/// Of the active users whom the caller may see. It needs `Organization:ModifyGuardrails`, or `Access:CheckAccess` on them.
#[utoipa::path(get, path = "/v1/{organization}/guardrail/{guardrail_name}/violations", tag = "Guardrails", params(Paging),
    responses((status = 200, description = "A page of people, by email", body = Violations)))]
async fn list_violations(
    Signed(caller): Signed,
    State(service): State<Service>,
    Named(name): Named,
    Query(paging): Query<Paging>,
) -> Result<Json<Violations>> {
    let page = service.violations(&caller, &name, paging.request()?).await?;
    let continuation = Continuation::of(&page);
    let violator = |Violation { user, examples }| {
        let witnesses = examples.into_iter().map(|example| example.witness).collect();
        Violator { user: user.label().into(), user_id: user.id, witnesses }
    };
    Ok(Json(Violations { violations: page.items.into_iter().map(violator).collect(), continuation }))
}
