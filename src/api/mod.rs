//! The REST API. A handler parses, calls the service and presents; its one declaration gives route and OpenAPI.

mod activations;
mod assignments;
mod audit;
mod catalog;
mod checks;
mod directory;
mod groups;
mod guardrails;
mod http;
mod import;
mod keys;
mod openapi;
mod outbox;
mod overview;
mod reference;
mod request_policies;
mod requests;
mod resources;
mod reviews;
mod roles;
mod roles_file;
mod scim;
mod service_accounts;
mod sign_in;
mod sso;
mod usage;
mod user_attributes;
mod user_roles;
mod users;

use std::sync::Arc;

use axum::Router;
use axum::extract::FromRef;
pub use http::error::{method_not_allowed, not_found};
pub use http::limits::RateLimits;
use utoipa_axum::router::UtoipaMethodRouter;

use crate::service::Service;

/// One handler, as `routes!` gives it.
type Route = UtoipaMethodRouter<Endpoint>;

/// The state of one route.
#[derive(Clone)]
struct Endpoint(Arc<EndpointState>);

struct EndpointState {
    service: Service,
    /// The handler's name, which is also its id in the OpenAPI document and in [`RateLimits`].
    operation: String,
    per_minute: Option<u32>,
    limits: RateLimits,
}

impl FromRef<Endpoint> for Service {
    fn from_ref(endpoint: &Endpoint) -> Self {
        endpoint.0.service.clone()
    }
}

fn routes() -> impl Iterator<Item = Route> {
    let subjects = [
        roles::routes(),
        import::routes(),
        assignments::routes(),
        users::routes(),
        user_roles::routes(),
        user_attributes::routes(),
        groups::routes(),
        service_accounts::routes(),
        keys::routes(),
        sign_in::routes(),
        sso::routes(),
        catalog::routes(),
        resources::routes(),
        checks::routes(),
        checks::authzen::routes(),
        roles_file::routes(),
        activations::routes(),
        requests::routes(),
        request_policies::routes(),
        guardrails::routes(),
        usage::routes(),
        reviews::routes(),
        overview::routes(),
        audit::routes(),
        directory::routes(),
        outbox::routes(),
    ];
    subjects.into_iter().flatten()
}

fn operation_of((_, paths, _): &Route) -> String {
    let operations = paths.paths.values().flat_map(|item| [&item.get, &item.post, &item.delete]).flatten();
    operations.filter_map(|operation| operation.operation_id.as_deref()).collect()
}

pub fn router(service: Service, limits: RateLimits) -> Router {
    let mut router = openapi::router(&service, &limits).merge(scim::router(service.clone()));
    for route in routes() {
        let operation = operation_of(&route);
        let per_minute = limits.per_minute(&operation);
        let state = EndpointState { service: service.clone(), operation, per_minute, limits: limits.clone() };
        let (_, paths, handler) = route;
        let handler = handler.with_state(Endpoint(Arc::new(state)));
        for path in paths.paths.keys().map(|path| path.trim_end_matches('/')) {
            router = router.route(path, handler.clone()).route(&format!("{path}/"), handler.clone());
        }
    }
    router.method_not_allowed_fallback(method_not_allowed)
}
