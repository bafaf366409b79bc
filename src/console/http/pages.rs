//! Serving the app's routes.

use axum::Router;
use axum::response::Response;
use axum::routing::get;

use crate::console::app::App;
use crate::console::context::RequestContext;
use crate::console::form::posted::Posted;
use crate::console::shell::render::render;
use crate::service::Service;

/// The app's pages whose paths `is_wanted` accepts.
pub fn router(is_wanted: impl Fn(&str) -> bool) -> Router<Service> {
    let routes = leptos_axum::generate_route_list(App);
    let paths = routes.iter().map(|route| route.path()).filter(|path| is_wanted(path));
    paths.fold(Router::new(), |router, path| router.route(path, get(|context: RequestContext| draw(context, None))))
}

pub async fn draw(context: RequestContext, posted: Option<Posted>) -> Response {
    render(context, posted, App).await
}
