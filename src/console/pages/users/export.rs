//! The list of users as a file.

use axum::Extension;
use axum::http::Uri;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;

use super::filter::UserFilter;
use crate::console::address::Address;
use crate::console::failure::Reply;
use crate::console::query;
use crate::console::viewer::Viewer;
use crate::model::Window;
use crate::model::user::User;
use crate::service::run_blocking;
use crate::sheet::{BOM, csv_line};

pub async fn export_users(Extension(Viewer { service, caller, .. }): Extension<Viewer>, uri: Uri) -> Reply {
    let filter: UserFilter = query::read(Address::from(&uri).query())?;
    let users = service.users(&caller, &filter.query(&caller)?, Window::ALL).await?.items;
    let line = |user: &User| {
        let state = if user.active { "Active" } else { "Deactivated" };
        csv_line(&[&user.email, &user.first_name, &user.last_name, &user.role_name, &user.id, state])
    };
    let header = csv_line(&["Email", "First name", "Last name", "Role", "User ID", "Status"]);
    let file: Vec<u8> =
        run_blocking(|| [BOM.to_vec(), header].into_iter().chain(users.iter().map(line)).flatten().collect());
    let headers =
        [(CONTENT_TYPE, "text/csv; charset=utf-8"), (CONTENT_DISPOSITION, "attachment; filename=\"users.csv\"")];
    Ok((headers, file).into_response())
}
