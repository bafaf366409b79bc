//! Every address of the console, by who may reach it.

use axum::Router;
use axum::extract::DefaultBodyLimit;
use axum::middleware::{from_fn, from_fn_with_state};
use axum::response::Response;
use axum::routing::{get, post};

use super::pages::*;
use super::{assets, calls, failure, guard, viewer};
use crate::model::Error;
use crate::service::Service;
use crate::sheet;

/// A file, as base64 in a form, with room for the other fields.
const UPLOAD_BYTES: usize = sheet::MAX_BYTES / 2 * 3;

pub fn router(service: Service) -> Router {
    let open = Router::new()
        .route("/sign-in", get(sign_in::show).post(sign_in::submit))
        .route("/sign-out", post(sign_in::sign_out))
        .route("/set-up", get(set_up::show).post(set_up::submit))
        .route("/set-password", get(set_password::show).post(set_password::submit));
    let personal = Router::new()
        .route("/", get(me::home))
        .route("/me", get(me::show))
        .route("/me/password", post(me::change_password))
        .route("/me/token", post(me::token));
    let drafts = Router::new()
        .route("/new-role/edit", get(editor::show_new).post(editor::submit_new))
        .route("/roles/{name}/edit", get(editor::show).post(editor::submit))
        .route("/fn/{name}", post(calls::dispatch))
        .layer(DefaultBodyLimit::max(calls::DRAFT_BYTES));
    let uploads = Router::new()
        .route("/import", get(import::show).post(import::upload))
        .route("/import/preview", post(import::turn_page))
        .route("/import/apply", post(import::apply))
        .route("/roles-file", get(roles_file::show).post(roles_file::plan))
        .route("/roles-file/apply", post(roles_file::apply))
        .layer(DefaultBodyLimit::max(UPLOAD_BYTES));
    let administrative = Router::new()
        .route("/roles", get(roles::list))
        .route("/new-role", get(new_role::show))
        .route("/roles/{name}", get(role::show))
        .route("/roles/{name}/history", get(history::show))
        .route("/roles/{name}/delete", get(delete_role::show).post(delete_role::submit))
        .route("/users", get(users::list))
        .route("/users.csv", get(users::export))
        .route("/users/{id}", get(user::show))
        .route("/users/{id}/name", post(user_actions::rename))
        .route("/users/{id}/password-link", post(user_actions::password_link))
        .route("/users/{id}/reactivate", post(user_actions::reactivate))
        .route("/users/{id}/deactivate", get(user_actions::ask_deactivate).post(user_actions::deactivate))
        .route("/users/{id}/delete", get(user_actions::ask_delete).post(user_actions::delete))
        .route("/users/{id}/temporary-grant", get(temporary::show).post(temporary::give))
        .route("/users/{id}/revoke", post(temporary::revoke))
        .route("/invite", get(invite::show).post(invite::submit))
        .route("/assign", post(assign::submit))
        .route("/assign-many", post(assign_many::submit))
        .route("/check", get(check::can))
        .route("/check/who", get(check::who))
        .route("/compare", get(matrix::show))
        .route("/compare/rank", get(ranking::show))
        .route("/permissions", get(permissions::list))
        .route("/new-permission", get(permission::show_new).post(permission::create))
        .route("/permissions/{name}", get(permission::show).post(permission::modify))
        .route("/permissions/{name}/delete", get(permission::ask_delete).post(permission::delete))
        .route("/keys", get(keys::list).post(keys::create))
        .route("/keys/{id}/revoke", get(keys::ask_revoke).post(keys::revoke))
        .route("/audit", get(audit::list))
        .route("/audit.csv", get(audit::export_csv))
        .route("/audit.jsonl", get(audit::export_json_lines))
        .route("/roles-file.yaml", get(roles_file::export))
        .route("/settings", get(settings::show).post(settings::submit))
        .merge(drafts)
        .merge(uploads)
        .route_layer(from_fn(viewer::require_admin_view));
    let signed_in =
        personal.merge(administrative).route_layer(from_fn_with_state(service.clone(), viewer::require_login));
    open.merge(signed_in)
        .route_layer(guard::logins(&service))
        .route_layer(from_fn_with_state(service.clone(), guard::protect))
        .merge(assets::router())
        .with_state(service)
}

pub fn not_found() -> Response {
    guard::with_headers(failure::plain_page(&Error::NotFound("There is no page at this address.".into())))
}
