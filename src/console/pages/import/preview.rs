//! What a file would change, row by row.

use super::form::{HiddenChoice, ImportForm};
use crate::console::pages::prelude::*;
use crate::service::{ImportRow, RowOutcome};
use crate::sheet::Reading;

const PER_PAGE: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ImportPreview {
    /// Why the last preview could not be applied.
    pub refusal: Option<Error>,
    fingerprint: String,
    errors: usize,
    changes: usize,
    unchanged: usize,
    notes: Vec<String>,
    stopped_keys: Vec<String>,
    rows: Vec<PreviewRow>,
    paging: Paging,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PreviewRow {
    line: usize,
    email: String,
    role_name: String,
    outcome: RowOutcome,
    note: Option<String>,
}

impl From<ImportRow> for PreviewRow {
    fn from(ImportRow { line, email, role_name, outcome, message, present_role, .. }: ImportRow) -> Self {
        let note = match outcome {
            RowOutcome::Change => (!present_role.is_empty()).then(|| format!("From {present_role}")),
            RowOutcome::Unchanged => None,
            RowOutcome::Error => message,
        };
        Self { line, email, role_name, outcome, note }
    }
}

pub async fn preview(reading: &Reading, page: Number) -> Result<ImportPreview> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let mut report = service.preview_import(caller, reading).await?;
    let [errors, changes, unchanged] =
        [RowOutcome::Error, RowOutcome::Change, RowOutcome::Unchanged].map(|outcome| report.count(outcome));
    let (fingerprint, window) = (report.fingerprint(), page.window(PER_PAGE));
    report.rows.sort_by_key(|row| (row.outcome != RowOutcome::Error, row.outcome != RowOutcome::Change));
    let page = window.of(report.rows);
    let (paging, stopped_keys) = (Paging::of(window, &page), report.stopped_keys);
    let rows = page.items.into_iter().map(Into::into).collect();
    let notes = report.notes.into_iter().map(|note| note.message).collect();
    Ok(ImportPreview { refusal: None, fingerprint, errors, changes, unchanged, notes, stopped_keys, rows, paging })
}

#[component]
pub fn PreviewForm(form: ImportForm, preview: ImportPreview) -> impl IntoView {
    let ImportPreview { refusal, fingerprint, errors, changes, unchanged, notes, stopped_keys, rows, paging } = preview;
    let (tone, advice) = match (errors, changes) {
        (0, 0) => (Tone::Neutral, "There is nothing to apply."),
        (0, _) => (Tone::Good, "Nothing is changed until you apply."),
        _ => (Tone::Bad, "An import is all or nothing: mend the rows below and upload the file again."),
    };
    let summary = format!(
        "{}, {} unchanged, {}. {advice}",
        counted(changes, "change"),
        number(unchanged),
        counted(errors, "error")
    );
    let apply = (errors == 0 && changes > 0)
        .then(|| view! { <Submit kind="primary" label=format!("Apply {}", counted(changes, "change")) /> });
    let range =
        format!("Rows {} of {}, errors and changes first", paging.range(), number(errors + changes + unchanged));
    let turns = each(paging.neighbours(), |(label, number)| {
        view! {
            <button class="button small" formaction=href("/import/preview") name="page" value=number>
                {label}
            </button>
        }
    });
    view! {
        <Form action="/import/apply" refusal=refusal.map(Refusal::from).unwrap_or_default()>
            <Hidden name="file" value=form.file />
            <HiddenChoice chosen=form.chosen />
            <Hidden name="shown" value=fingerprint />
            <div role="status">
                <Notice tone>{summary}</Notice>
            </div>
            <Notes notes />
            <StoppedKeys keys=stopped_keys />
            <div class="actions">
                {apply}
                <button class="button" formaction=href("/import/choose")>
                    "Change what is read"
                </button>
                <LinkButton to="/import" label="Choose another file" />
            </div>
            <Table kind="import" columns=&["Line", "User", "Role", "Outcome"]>
                {each(rows, |row| view! { <Row row /> })}
            </Table>
            <div class="pager">
                <span>{range}</span>
                {turns}
            </div>
        </Form>
    }
}

#[component]
fn Notes(notes: Vec<String>) -> impl IntoView {
    (!notes.is_empty()).then(|| {
        view! {
            <Notice tone=Tone::Warning>
                <strong>"How the file was read"</strong>
                <Bullets lines=notes />
            </Notice>
        }
    })
}

#[component]
fn Row(row: PreviewRow) -> impl IntoView {
    let (kind, text) = match row.outcome {
        RowOutcome::Change => ("allow", "Change"),
        RowOutcome::Unchanged => ("", "Unchanged"),
        RowOutcome::Error => ("deny", "Error"),
    };
    view! {
        <tr>
            <td data-label="Line" class="number">
                {row.line}
            </td>
            <td data-label="User">{row.email}</td>
            <td data-label="Role">{row.role_name}</td>
            <td>
                <Badge kind text />
                {row.note.map(|note| view! { <small>{note}</small> })}
            </td>
        </tr>
    }
}
