//! OpenID AuthZEN 1.0, with each organization as a decision point.

mod borrowed;
mod request;
mod search;
mod settings;
mod whole;

use axum::extract::{FromRequestParts, Request, State};
use axum::http::HeaderName;
use axum::http::header::CONTENT_TYPE;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use request::{Batch, Evaluation};
use serde::Serialize;

use utoipa::ToSchema;
use utoipa_axum::routes;
use whole::Whole;

use crate::api::http::body::{Json, JsonText, wrong_content_type};
use crate::api::http::credentials::Asker;
use crate::api::http::parameters::Named;
use crate::api::{Endpoint, Route};
use crate::model::limits::CHECKS_PER_BATCH;
use crate::model::words::{number, quoted};
use crate::model::{Error, Result, names};
use crate::service::{Caller, Service};

const REQUEST_ID: HeaderName = HeaderName::from_static("x-request-id");

pub fn routes() -> Vec<Route> {
    let mut routes = vec![routes!(evaluate), routes!(evaluate_batch), routes!(describe_decision_point)];
    routes.extend(search::routes().into_iter().chain(settings::routes()));
    routes
}

#[derive(Serialize, ToSchema)]
struct Verdict {
    decision: bool,
    /// Only when the request's `context.explain` is true.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(inline)]
    context: Option<Why>,
}

#[derive(Serialize, ToSchema)]
struct Why {
    /// In one sentence. `/access/check` explains grant by grant.
    reason: String,
}

#[derive(Serialize, ToSchema)]
#[serde(untagged)]
enum Verdicts {
    Many { evaluations: Vec<Verdict> },
    One(Verdict),
}

/// What cannot be decided is denied. Only a fault of the caller or of the server stays an error.
async fn decide(service: &Service, caller: &Caller, asked: Result<Whole<'_>>, explain: bool) -> Result<Verdict> {
    let decided = async {
        let asked = asked?;
        let question = asked.question(caller.catalog()?)?;
        if !caller.org().takes_for_user(asked.subject_type) {
            return Err(Error::invalid(
                "subject.type",
                "This organization does not list this type as one of its users.",
            ));
        }
        service.ask(caller, Some(asked.user), &question, explain).await
    };
    let (decision, reason) = match decided.await {
        Ok(decided) => (decided.allowed, decided.explanation.map(|explanation| explanation.summary)),
        Err(error @ (Error::Invalid(_) | Error::NotFound(_))) => (false, explain.then(|| error.to_string())),
        Err(error) => return Err(error),
    };
    Ok(Verdict { decision, context: reason.map(|reason| Why { reason }) })
}

async fn decide_one(service: &Service, caller: &Caller, evaluation: &Evaluation<'_>) -> Result<Verdict> {
    decide(service, caller, Ok(evaluation.over(evaluation)?), evaluation.explains(evaluation)).await
}

async fn read(endpoint: &Endpoint, request: Request) -> Result<(Caller, JsonText)> {
    let (mut parts, body) = request.into_parts();
    let Asker(caller) = Asker::from_request_parts(&mut parts, endpoint).await?;
    if !parts.headers.contains_key(CONTENT_TYPE) {
        return Err(wrong_content_type());
    }
    Ok((caller, JsonText::of(Request::from_parts(parts, body)).await?))
}

/// The standard's conventions: a malformed request is a 400, and every answer echoes the request's id.
async fn answer<T: Serialize>(request: Request, handle: impl AsyncFnOnce(Request) -> Result<T>) -> Response {
    let request_id = request.headers().get(REQUEST_ID).map(|id| [(REQUEST_ID, id.clone())]);
    let outcome = handle(request).await.map(Json).map_err(|error| match error {
        Error::Invalid(_) => Error::BadRequest(error.to_string()),
        other => other,
    });
    (request_id, outcome).into_response()
}

/// Evaluate one request
///
/// The permission is the first that the catalog has of: `action.name` if that has a colon; `resource.type` and
/// `action.name` joined by a colon, a dot or a slash; `action.name`. An unknown user or
/// permission, or a value of the wrong type, is denied. Asking about another user needs `Access:CheckAccess`.
#[utoipa::path(post, path = "/v1/{organization}/access/v1/evaluation", tag = "AuthZEN", request_body = Evaluation,
    responses(
        (status = 200, description = "The decision", body = Verdict),
        (status = 400, description = "The request is malformed, or lacks its subject, action or resource"),
    ),
)]
async fn evaluate(State(endpoint): State<Endpoint>, request: Request) -> Response {
    answer(request, async move |request| {
        let (caller, body) = read(&endpoint, request).await?;
        decide_one(&endpoint.0.service, &caller, &body.parse()?).await
    })
    .await
}

/// Evaluate many requests
///
/// Up to 1,000, answered in order. One that is incomplete is denied, but with `options.evaluations_semantic` one that
/// lacks a whole entity is a 400. Without `evaluations` it evaluates one request.
#[utoipa::path(post, path = "/v1/{organization}/access/v1/evaluations", tag = "AuthZEN", request_body = Batch,
    responses(
        (status = 200, description = "The decisions", body = Verdicts),
        (status = 400, description = "The request is malformed, or has too many evaluations"),
    ),
)]
async fn evaluate_batch(State(endpoint): State<Endpoint>, request: Request) -> Response {
    answer(request, async move |request| {
        let (caller, body) = read(&endpoint, request).await?;
        decide_many(&endpoint.0.service, &caller, body.parse()?).await
    })
    .await
}

async fn decide_many(service: &Service, caller: &Caller, batch: Batch<'_>) -> Result<Verdicts> {
    batch.require_entities()?;
    let (defaults, asked, last_decision) = batch.into_parts();
    if asked.is_empty() {
        return decide_one(service, caller, &defaults).await.map(Verdicts::One);
    }
    if asked.len() > CHECKS_PER_BATCH {
        let limit = number(CHECKS_PER_BATCH);
        return Err(Error::invalid("evaluations", format!("A batch can have at most {limit} evaluations.")));
    }
    let mut evaluations: Vec<Verdict> = Vec::with_capacity(asked.len());
    for each in &asked {
        evaluations.push(decide(service, caller, each.over(&defaults), each.explains(&defaults)).await?);
        if evaluations.last().map(|verdict| verdict.decision) == last_decision {
            break;
        }
    }
    Ok(Verdicts::Many { evaluations })
}

#[derive(Serialize, ToSchema)]
struct DecisionPoint {
    policy_decision_point: String,
    access_evaluation_endpoint: String,
    access_evaluations_endpoint: String,
    search_subject_endpoint: String,
    search_resource_endpoint: String,
    search_action_endpoint: String,
}

/// Discover the endpoints
///
/// It needs no credentials, and so does not tell whether the organization exists.
#[utoipa::path(get, path = "/.well-known/authzen-configuration/v1/{organization}", tag = "AuthZEN", security(()),
    responses(
        (status = 200, description = "The decision point's metadata", body = DecisionPoint),
        (status = 404, description = "No organization can have this id"),
    ),
)]
async fn describe_decision_point(State(endpoint): State<Endpoint>, mut parts: Parts) -> Result<Json<DecisionPoint>> {
    let public_url = endpoint.open_service()?.public_url();
    let written = Named::from_request_parts(&mut parts, &endpoint).await.map(|Named(id)| id).unwrap_or_default();
    let impossible = |_| Error::NotFound(format!("{} is not an organization's id.", quoted(&written)));
    let base = format!("{public_url}/v1/{}", names::org_id(&written).map_err(impossible)?);
    Ok(Json(DecisionPoint {
        access_evaluation_endpoint: format!("{base}/access/v1/evaluation"),
        access_evaluations_endpoint: format!("{base}/access/v1/evaluations"),
        search_subject_endpoint: format!("{base}/access/v1/search/subject"),
        search_resource_endpoint: format!("{base}/access/v1/search/resource"),
        search_action_endpoint: format!("{base}/access/v1/search/action"),
        policy_decision_point: base,
    }))
}
