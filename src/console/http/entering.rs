//! Serving the console a second time, under each organization's id. Routes know nothing of it.

use axum::Router;
use axum::extract::{Request, State};
use axum::http::Uri;
use axum::response::{IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, any};
use tower::ServiceExt;

use super::guard::not_found;
use crate::console::entered::{Entered, stays_at_home};
use crate::model::names;
use crate::service::Service;

/// Answers `/acme/roles` as `signed_in` does `/roles`. Its login layer decides whether the viewer may enter.
pub fn under_org_ids(signed_in: Router<Service>, service: Service) -> MethodRouter {
    let missing = async |State(service): State<Service>, request: Request| not_found(&service, request).await;
    let router: Router = signed_in.fallback(missing).with_state(service.clone());
    any(move |request: Request| answer(router.clone(), service.clone(), request))
}

async fn answer(router: Router, service: Service, mut request: Request) -> Response {
    let Some((org_id, inner)) = split(request.uri()) else { return not_found(&service, request).await };
    if stays_at_home(inner.path()) {
        // An island cannot tell these addresses from the others.
        let is_safe = request.method().is_safe();
        return match is_safe {
            true => Redirect::to(&format!("{}{inner}", service.base_path())).into_response(),
            false => not_found(&service, request).await,
        };
    }
    *request.uri_mut() = inner;
    request.extensions_mut().insert(Entered(Some(org_id)));
    let Ok(response) = router.oneshot(request).await;
    response
}

/// The id goes into pages and headers as it is, so it must be a valid one.
fn split(uri: &Uri) -> Option<(String, Uri)> {
    let target = uri.path_and_query()?.as_str().strip_prefix('/')?;
    let (org_id, rest) = target.split_at(target.find(['/', '?']).unwrap_or(target.len()));
    let inner = if rest.starts_with('/') { rest.to_owned() } else { format!("/{rest}") };
    Some((names::org_id(org_id).ok().filter(|valid| valid == org_id)?, inner.parse().ok()?))
}
