//! Downloading the roles file.

use axum::Extension;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};
use axum::response::IntoResponse;

use crate::console::failure::Reply;
use crate::console::viewer::Viewer;

pub async fn export_roles_file(Extension(viewer): Extension<Viewer>) -> Reply {
    let text = viewer.service.export_definition(&viewer.caller)?.to_yaml()?;
    let headers = [(CONTENT_TYPE, "application/yaml"), (CONTENT_DISPOSITION, "attachment; filename=\"roles.yaml\"")];
    Ok((headers, text).into_response())
}
