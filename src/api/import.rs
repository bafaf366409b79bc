//! Giving roles and groups from a spreadsheet.

use axum::extract::{Request, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::{Deserialize, Serialize};
use utoipa::IntoParams;
use utoipa_axum::routes;

use super::Route;
use super::http::body::{self, Json};
use super::http::credentials::{Signed, header};
use super::http::error::ErrorBody;
use super::http::parameters::{Query, flag};
use crate::model::words::counted;
use crate::model::{Error, Result};
use crate::service::{Caller, ImportReport, RowOutcome, Service, run_apart};
use crate::sheet::{Choice, ListChoice, ListMode, MAX_BYTES};

pub fn routes() -> Vec<Route> {
    vec![routes!(import_assignments)]
}

// A mistyped `dry_run` must not apply the file.
#[derive(Default, Deserialize, IntoParams)]
#[serde(default, deny_unknown_fields)]
#[into_params(parameter_in = Query)]
struct ImportOptions {
    /// Gives each row's outcome and changes nothing.
    #[serde(deserialize_with = "flag")]
    dry_run: bool,
    /// The sheet to read. Needed if more than one lists people.
    sheet: Option<String>,
    /// The code page of a CSV file that is not in Unicode, such as `Windows-1250`. Without it, it is guessed.
    encoding: Option<String>,
    /// The column of emails or user ids, by its capital letters or its heading. Needed if the header does not say.
    user_column: Option<String>,
    /// The column of roles, likewise.
    role_column: Option<String>,
    /// One role for everyone in the file, in place of a column of roles.
    role: Option<String>,
    /// The line of the first person, from 1. Without it, reading starts under the header.
    #[param(minimum = 1)]
    first_line: Option<u32>,
    /// Reads the column of extra roles. `add` gives those that it lists; `replace` also takes the others away, all of
    /// them for an empty cell. Without it, the column is not read.
    #[param(inline)]
    extra_roles: Option<ListMode>,
    /// The same for the column of groups. A group that the caller may not see is never added or removed.
    #[param(inline)]
    groups: Option<ListMode>,
    /// The column of extra roles, by its capital letters or its heading. Needed if the header does not say.
    extra_roles_column: Option<String>,
    /// The column of groups, likewise.
    groups_column: Option<String>,
    /// Reads the columns that are headed by the name of a user attribute. With `add` an empty cell leaves the value as it
    /// is, and with `replace` it clears it. Without it, they are not read.
    #[param(inline)]
    attributes: Option<ListMode>,
    /// Leaves primary roles as they are, even if the file has a column of them. Needs `extra_roles`, `groups` or `attributes`.
    #[serde(deserialize_with = "flag")]
    keep_roles: bool,
    /// Invites each person whose email is no user's, without a password link. Needs `User:InviteUser`.
    #[serde(deserialize_with = "flag")]
    invite: bool,
}

#[derive(Serialize)]
struct ImportRefusal {
    #[serde(flatten)]
    error: ErrorBody,
    #[serde(flatten)]
    report: ImportReport,
}

/// Assign roles from a spreadsheet
///
/// The body is a CSV, XLSX, XLS or ODS file of up to 20 MiB, with a column of emails or user ids and a column of roles.
/// When asked to, it also reads extra roles, groups and attributes, and invites people. Each row follows the rules of the single
/// calls that it stands for, and one bad row applies nothing.
#[utoipa::path(post, path = "/v1/{organization}/assignment/import", tag = "Roles", params(ImportOptions),
    request_body(content(
        (String = "text/csv"),
        (String = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"),
        (String = "application/vnd.ms-excel"),
        (String = "application/vnd.oasis.opendocument.spreadsheet"),
    )),
    responses(
        (status = 200, description = "Applied, or a dry run", body = ImportReport),
        (status = 422, description = "The file cannot be read, or its sheet or columns are unclear; or it has a bad row, and the error also has `applied`, `rows` and any `notes`"),
    ),
)]
async fn import_assignments(
    Signed(caller): Signed,
    State(service): State<Service>,
    Query(options): Query<ImportOptions>,
    request: Request,
) -> Result<Response> {
    let is_form = header(request.headers(), "content-type").is_some_and(|kind| kind.starts_with("multipart/"));
    let file = body::read(request, MAX_BYTES).await?;
    if is_form {
        return Err(Error::invalid("file", "Send the file itself as the body, not a form that holds it."));
    }
    let lists = [(options.extra_roles, options.extra_roles_column), (options.groups, options.groups_column)];
    let lists = lists.map(|(mode, column)| ListChoice { mode, column });
    let ImportOptions {
        dry_run,
        sheet,
        encoding,
        user_column,
        role_column,
        role,
        first_line,
        keep_roles,
        attributes,
        invite,
        ..
    } = options;
    let first_line = first_line.map(|line| line as usize);
    let choice =
        Choice { sheet, encoding, user_column, role_column, role, first_line, keep_roles, lists, attributes, invite };
    run_apart(answer(&service, &caller, file, &choice, dry_run)).await
}

async fn answer(service: &Service, caller: &Caller, file: Vec<u8>, choice: &Choice, dry_run: bool) -> Result<Response> {
    let reading = service.read_sheet(caller, &file, choice).await?;
    drop(file);
    if dry_run {
        return Ok(Json(service.preview_import(caller, &reading).await?).into_response());
    }
    let report = service.import(caller, &reading, None, &|_, _| {}).await?;
    if report.applied {
        return Ok(Json(report).into_response());
    }
    let bad_rows = counted(report.count(RowOutcome::Error), "bad row");
    let error = Error::invalid("file", format!("It has {bad_rows}, so nothing was changed.")).into();
    Ok((StatusCode::UNPROCESSABLE_ENTITY, Json(ImportRefusal { error, report })).into_response())
}
