//! The audit log as a file.

use axum::Extension;
use axum::body::Body;
use axum::http::Uri;
use axum::response::IntoResponse;

use super::filter::AuditFilter;
use crate::console::address::Address;
use crate::console::failure::Reply;
use crate::console::query;
use crate::console::viewer::Viewer;
use crate::service::AuditFormat;

fn export(viewer: &Viewer, uri: &Uri, format: AuditFormat) -> Reply {
    let filter: AuditFilter = query::read(Address::from(uri).query())?;
    let (headers, lines) = viewer.service.export_audit(&viewer.caller, filter.query()?, format)?;
    Ok((headers, Body::from_stream(lines)).into_response())
}

pub async fn export_csv(Extension(viewer): Extension<Viewer>, uri: Uri) -> Reply {
    export(&viewer, &uri, AuditFormat::Csv)
}

pub async fn export_json_lines(Extension(viewer): Extension<Viewer>, uri: Uri) -> Reply {
    export(&viewer, &uri, AuditFormat::JsonLines)
}
