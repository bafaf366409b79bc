//! Assigning roles from a spreadsheet: upload, preview, and apply with progress.

use std::convert::Infallible;

use axum::body::Body;
use axum::extract::Multipart;
use futures_util::{StreamExt, stream};
use leptos::prelude::RenderHtml;
use tokio::sync::mpsc;

use super::common::*;
use crate::console::failure;
use crate::console::fields::{carried, carry};
use crate::service::{ImportReport, ImportRow, RowOutcome};

const PER_PAGE: usize = 200;
/// Where the streamed part goes in the page. Users' text cannot spell it, since their `<` is escaped.
const PLACE: &str = "<output></output>";

fn head() -> Head {
    Head::new("Import roles").under("Users", "/users").revisited_at("/import")
}

pub async fn show(viewer: Viewer) -> Reply {
    viewer.caller.require_at_all(ASSIGN_ROLE)?;
    draw(&viewer, Form::default())
}

fn draw(viewer: &Viewer, form: Form) -> Reply {
    let content = view! {
        <form class="stack" method="post" action="/import" enctype="multipart/form-data">
            {form.alert()}
            <div class="field">
                <label for="file">"CSV or Excel file"</label>
                <input
                    type="file"
                    id="file"
                    name="file"
                    accept=".csv,.tsv,.txt,.xlsx"
                    required
                    aria-describedby="file-note"
                />
                <p class="hint" id="file-note">
                    "A header, then an email or user id and a role in each row. Other columns are ignored. Up to 100,000 rows."
                </p>
            </div>
            <pre>"Email,Role\nada@example.com,Read-Only User"</pre>
            <div class="actions">{form::submit_or_cancel("primary", "Preview", "/users")}</div>
        </form>
        <p class="hint">
            "To start from today's assignments, "<a href="/users.csv" download>
                "export the users"
            </a>" and edit the Role column."
        </p>
    };
    let intro =
        "Give existing users their roles from a spreadsheet. You see each row's outcome before anything changes.";
    viewer.page_with(form.status(), head().intro(intro), sheet(content))
}

pub async fn upload(viewer: Viewer, form: Multipart) -> Reply {
    viewer.caller.require_at_all(ASSIGN_ROLE)?;
    match crate::console::fields::upload(form, crate::sheet::MAX_BYTES).await {
        Ok((file, fields)) => preview(&viewer, &file, &fields, None).await,
        Err(error) => draw(&viewer, Form::failed(Fields::default(), error)),
    }
}

pub async fn turn_page(viewer: Viewer, fields: Fields) -> Reply {
    preview(&viewer, &carried(&fields)?, &fields, None).await
}

async fn preview(viewer: &Viewer, file: &[u8], fields: &Fields, refusal: Option<Error>) -> Reply {
    let (service, caller) = (&viewer.service, &viewer.caller);
    let report = match async { service.preview_import(caller, &service.read_sheet(caller, file).await?).await }.await {
        Ok(report) => report,
        Err(error) => return draw(viewer, Form::failed(Fields::default(), error)),
    };
    let [errors, changes, unchanged] =
        [RowOutcome::Error, RowOutcome::Change, RowOutcome::Unchanged].map(|outcome| report.count(outcome));
    let summary =
        format!("{}, {} unchanged, {}.", counted(changes, "change"), number(unchanged), counted(errors, "error"));
    let summary = match (errors, changes) {
        (0, 0) => notice(Tone::Neutral, format!("{summary} There is nothing to apply.")),
        (0, _) => notice(Tone::Good, format!("{summary} Nothing is changed until you apply.")),
        _ => notice(
            Tone::Bad,
            format!("{summary} An import is all or nothing: mend the rows below and upload the file again."),
        ),
    };
    let mut rows: Vec<&ImportRow> = report.rows.iter().collect();
    rows.sort_by_key(|row| (row.outcome != RowOutcome::Error, row.outcome != RowOutcome::Change));
    let window = fields.window(PER_PAGE);
    let page = window.of(rows);
    let turn = |exists: bool, number: usize, label: &'static str| {
        exists.then(|| {
            view! {
                <button class="button small" formaction="/import/preview" name="page" value=number>
                    {label}
                </button>
            }
        })
    };
    let current = window.offset / PER_PAGE + 1;
    let range = format!(
        "Rows {} to {} of {}, errors and changes first",
        number(window.offset + 1),
        number(window.offset + page.items.len()),
        number(report.rows.len())
    );
    let form = Form { fields: Fields::default(), error: refusal };
    let content = view! {
        <form class="stack" method="post" action="/import/apply">
            {form.alert()}
            {carry(file).with("shown", report.fingerprint()).hidden()}
            <div role="status">{summary}</div>
            {parts::stopped_keys(&report.stopped_keys)}
            <div class="actions">
                {(errors == 0 && changes > 0)
                    .then(|| form::submit("primary", format!("Apply {}", counted(changes, "change"))))}
                {link_button("", "/import", "Choose another file")}
            </div>
            {table("import", &["Line", "User", "Role", "Outcome"], each(&page.items, |each| row(each)))}
            <div class="pager">
                <span>{range}</span>
                {turn(current > 1, current - 1, "Previous")}
                {turn(page.has_more, current + 1, "Next")}
            </div>
        </form>
    };
    viewer.page_with(form.status(), head(), content)
}

fn row(row: &ImportRow) -> AnyView {
    let (mark, note) = match row.outcome {
        RowOutcome::Change => {
            (badge("allow", "Change"), (!row.present_role.is_empty()).then(|| format!("From {}", row.present_role)))
        }
        RowOutcome::Unchanged => (badge("", "Unchanged"), None),
        RowOutcome::Error => (badge("deny", "Error"), row.message.clone()),
    };
    view! {
        <tr>
            <td data-label="Line" class="number">
                {row.line}
            </td>
            <td data-label="User">{row.email.clone()}</td>
            <td data-label="Role">{row.role_name.clone()}</td>
            <td>{mark}{note.map(|note| view! { <small>{note}</small> })}</td>
        </tr>
    }
    .into_any()
}

/// The page is sent as the work goes on, so progress shows without scripts too.
pub async fn apply(viewer: Viewer, fields: Fields) -> Reply {
    let (service, caller, file) = (viewer.service.clone(), viewer.caller.clone(), carried(&fields)?);
    let entries = service.read_sheet(&caller, &file).await?;
    let (shown, (sender, mut receiver)) = (fields.get("shown").to_owned(), mpsc::unbounded_channel());
    let import = tokio::spawn(async move {
        // Sending fails once the browser has left, which must not stop the import.
        let tell = move |done, total| drop(sender.send(progress(done, total).to_html()));
        service.import(&caller, &entries, Some(&shown), &tell).await
    });
    let result = async { import.await.map_err(Error::internal)? };
    let Some(first_step) = receiver.recv().await else {
        let refusal = match result.await {
            Err(Error::Stale(cause)) => Error::Stale(format!("{cause} Nothing was changed; this is the new preview.")),
            Err(error) => error,
            Ok(_) => Error::invalid("", "A file with errors cannot be applied."),
        };
        return preview(&viewer, &file, &Fields::default(), Some(refusal)).await;
    };
    let content = view! {
        <div class="card narrow steps" role="status">
            <output></output>
        </div>
    };
    Ok(viewer.document(head(), content).respond_with(StatusCode::OK, |html| {
        let (start, end) = html.split_once(PLACE).unwrap_or((&html, ""));
        let (start, end) = (format!("{start}{first_step}"), end.to_owned());
        let parts = stream::iter([start]).chain(stream::poll_fn(move |context| receiver.poll_recv(context))).chain(
            stream::once(async move {
                let result = result.await;
                outcome(result).to_html() + &end
            }),
        );
        Body::from_stream(parts.map(Ok::<_, Infallible>))
    }))
}

fn progress(done: usize, total: usize) -> AnyView {
    view! {
        <div class="stack">
            <p>{format!("{} of {} written…", number(done), number(total))}</p>
            <progress value=done max=total aria-label="Progress"></progress>
        </div>
    }
    .into_any()
}

fn outcome(result: Result<ImportReport>) -> AnyView {
    let message = match result {
        Ok(report) => {
            notice(Tone::Good, format!("Done: {} applied.", counted(report.count(RowOutcome::Change), "change")))
        }
        Err(error) => notice(Tone::Bad, format!("The import did not finish. {}", failure::for_the_caller(error))),
    };
    view! { <div class="stack">{message}<div class="actions">{link_button("", "/users", "Back to users")}</div></div> }
        .into_any()
}
