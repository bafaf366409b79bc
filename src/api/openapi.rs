//! The OpenAPI document: each handler's declaration, with what all routes share filled in.

use axum::Router;
use axum::body::Bytes;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;
use serde_json::{Value, json};
use utoipa::OpenApi;
use utoipa_axum::router::OpenApiRouter;

use super::http::error::ErrorBody;
use super::{RateLimits, reference};
use crate::model::words::number;
use crate::service::Service;

#[derive(OpenApi)]
#[openapi(info(title = "Remit API"), components(schemas(ErrorBody)))]
struct Shared;

/// The operations that a guardrail can refuse.
const CHANGING_ACCESS: [&str; 19] = [
    "assign_role",
    "import_assignments",
    "modify_role",
    "delete_role",
    "give_extra_role",
    "take_extra_role",
    "add_members",
    "remove_member",
    "modify_group",
    "delete_group",
    "invite_user",
    "update_user",
    "change_email",
    "set_user_attributes",
    "create_service_account",
    "create_temporary_grant",
    "apply_definition",
    "approve_request",
    "decide_review",
];

pub fn router(service: &Service, limits: &RateLimits) -> Router {
    let mut document = document(limits);
    // Without this, a client takes the paths to start at the root of the document's host.
    if !service.base_path().is_empty() {
        document["servers"] = json!([{"url": service.public_url()}]);
    }
    let json = ([(CONTENT_TYPE, "application/json")], Bytes::from(document.to_string()));
    Router::new().route("/openapi.json", get(json)).route("/docs", get(reference::page(&document, service.base_path())))
}

fn document(limits: &RateLimits) -> Value {
    let declared = super::routes().fold(OpenApiRouter::with_openapi(Shared::openapi()), OpenApiRouter::routes);
    let mut document = json!(declared.into_openapi());
    document["components"]["securitySchemes"] = json!({
        "token": {"type": "http", "scheme": "bearer", "bearerFormat": "JWT", "description": "A user's one-hour token."},
        "service_key": {"type": "http", "scheme": "bearer", "description": "A service account's key."},
        "basic": {
            "type": "http",
            "scheme": "basic",
            "description": "The same token as the password, with `{org_id}_{user_id}` as the user name.",
        },
        "api_key": {
            "type": "http",
            "scheme": "bearer",
            "description": "An API key by itself, on `/access` routes only. It asks with its own role.",
        },
    });
    for (path, item) in document["paths"].as_object_mut().into_iter().flatten() {
        for operation in item.as_object_mut().into_iter().flat_map(|methods| methods.values_mut()) {
            add_responses(path, operation, limits);
            add_parameters(path, operation);
        }
    }
    document
}

/// A handler that declares its `security` takes no token.
fn add_parameters(path: &str, operation: &mut Value) {
    let in_path = path.split('/').filter_map(|segment| segment.strip_prefix('{')?.strip_suffix('}'));
    let mut parameters: Vec<Value> = in_path
        .map(|name| json!({"name": name, "in": "path", "required": true, "schema": {"type": "string"}}))
        .collect();
    parameters.extend(operation["parameters"].as_array().into_iter().flatten().cloned());
    if operation.get("security").is_none() {
        let schemes =
            ["token", "basic", "service_key"].into_iter().chain(path.contains("/access/").then_some("api_key"));
        operation["security"] = schemes.map(|scheme| json!({scheme: []})).collect();
        parameters.push(json!({
            "name": "X-ORG-ID",
            "in": "header",
            "description": "The organization of the credentials, if it is not the one in the path",
            "schema": {"type": "string"},
        }));
    }
    operation["parameters"] = parameters.into();
}

fn add_responses(path: &str, operation: &mut Value, limits: &RateLimits) {
    let is_guarded = path.starts_with("/v1/");
    let has_body = operation.get("requestBody").is_some();
    let has_input = has_body || operation.get("parameters").is_some() || path.matches('{').count() > 1;
    let changes_access = CHANGING_ACCESS.iter().any(|id| operation["operationId"] == *id);
    let limit = limits.per_minute(operation["operationId"].as_str().unwrap_or_default());
    let too_many = format!("More than {} requests a minute", number(limit.unwrap_or_default() as usize));
    let shared = [
        ("401", is_guarded, "The credentials are missing, not valid, or another organization's"),
        ("403", is_guarded, "The caller lacks the permission, or the rank"),
        ("404", true, "The organization, or something that the request names, does not exist"),
        ("409", changes_access, "Someone would newly break a guardrail"),
        ("413", has_body, "The body is too large"),
        ("422", has_input && !path.contains("/access/v1/"), "The request is not valid"),
        ("429", is_guarded && limit.is_some(), &too_many),
        ("503", true, "Maintenance, or the database is out of reach"),
    ];
    let Some(responses) = operation["responses"].as_object_mut() else { return };
    for (status, _, description) in shared.into_iter().filter(|(_, applies, _)| *applies) {
        responses.entry(status).or_insert_with(|| json!({"description": description}));
    }
    responses.sort_keys();
    for (status, response) in responses.iter_mut().filter(|(status, _)| !status.starts_with('2')) {
        if response.get("content").is_none() {
            response["content"] = json!({"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}});
        }
        if matches!(status.as_str(), "429" | "503") {
            let wait = json!({"description": "Seconds to wait", "required": true, "schema": {"type": "integer"}});
            response["headers"] = json!({"Retry-After": wait});
        }
    }
}
