//! What a file would change, row by row.

use super::form::{ChoiceFields, HiddenChoice};
use super::switches::{Switch, Switches, switches};
use crate::console::form::file::File;
use crate::console::pages::prelude::*;
use crate::model::words::tally;
use crate::service::{ImportReport, ImportRow, ListAction, ListChange, RowOutcome};
use crate::sheet::{List, Reading};

const PER_PAGE: usize = 200;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ImportPreview {
    /// Why the last preview could not be applied.
    pub refusal: Option<Error>,
    chosen: ChoiceFields,
    switches: Vec<Switch>,
    fingerprint: String,
    errors: usize,
    changes: usize,
    unchanged: usize,
    invitations: usize,
    /// What is taken away, in words.
    removals: Option<String>,
    notes: Vec<String>,
    stopped_keys: Vec<String>,
    empowered_keys: Vec<String>,
    rows: Vec<PreviewRow>,
    paging: Paging,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct PreviewRow {
    line: usize,
    email: String,
    role_name: String,
    outcome: RowOutcome,
    is_invited: bool,
    details: Vec<String>,
}

impl From<ImportRow> for PreviewRow {
    fn from(row: ImportRow) -> Self {
        let mut details = Vec::new();
        if row.invited {
            let id = row.user_id.as_deref().map(|id| format!("id {}", quoted(id)));
            let who: Vec<String> = filled(&row.name).map(String::from).into_iter().chain(id).collect();
            details.extend(filled(&who.join(", ")).map(|who| format!("As {who}")));
        } else if row.changes_role && !row.present_role.is_empty() {
            details.push(format!("From {}", row.present_role));
        }
        details.extend(row.attributes.iter().map(|(name, value)| match value {
            Some(value) => format!("{name}: {}", value.texts().join(", ")),
            None => format!("Loses their {name}"),
        }));
        for list in List::ALL {
            details.extend(row.changes_in(list).iter().map(|change| in_words(list, change)));
        }
        let ImportRow { line, email, role_name, outcome, message, invited: is_invited, .. } = row;
        details.extend(message);
        Self { line, email, role_name, outcome, is_invited, details }
    }
}

fn in_words(list: List, ListChange { name, action, expires_at }: &ListChange) -> String {
    let (name, until) = (quoted(name), expires_at.map(|end| format!(" until {end:.0}")));
    match (action, list) {
        (ListAction::Add, List::ExtraRoles) => format!("Gets the extra role {name}{}", until.unwrap_or_default()),
        (ListAction::Add, List::Groups) => format!("Joins {name}{}", until.unwrap_or_default()),
        (ListAction::Remove, List::ExtraRoles) => format!("Loses the extra role {name}"),
        (ListAction::Remove, List::Groups) => format!("Leaves {name}"),
        (ListAction::ChangeEnd, _) => {
            format!("Now has the {} {name}{}", list.noun(), until.as_deref().unwrap_or(" without an end"))
        }
    }
}

fn removals(row: &ImportRow, list: List) -> usize {
    row.changes_in(list).iter().filter(|change| change.action == ListAction::Remove).count()
}

fn cleared(row: &ImportRow) -> usize {
    row.attributes.values().filter(|value| value.is_none()).count()
}

fn removals_in_words(report: &ImportReport) -> Option<String> {
    let [roles, groups] = List::ALL.map(|list| report.rows.iter().map(|row| removals(row, list)).sum());
    let values = report.rows.iter().map(cleared).sum();
    let what = tally(&[(roles, "extra role"), (groups, "membership"), (values, "attribute value")]);
    (roles + groups + values > 0).then(|| format!("This takes away {what} that the file does not list."))
}

pub async fn preview(reading: &Reading, chosen: ChoiceFields, page: Number) -> Result<ImportPreview> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let mut report = crate::service::run_apart(service.preview_import(caller, reading)).await?;
    let [errors, changes, unchanged] =
        [RowOutcome::Error, RowOutcome::Change, RowOutcome::Unchanged].map(|outcome| report.count(outcome));
    let (fingerprint, window) = (report.fingerprint(), page.window(PER_PAGE));
    let (switches, invitations) = (switches(caller, reading, &report), report.invitations());
    let taken_away = removals_in_words(&report);
    report.rows.sort_by_cached_key(|row| {
        let keeps_all = List::ALL.iter().all(|&list| removals(row, list) == 0) && cleared(row) == 0;
        (row.outcome != RowOutcome::Error, keeps_all, row.outcome != RowOutcome::Change)
    });
    let page = window.of(report.rows);
    Ok(ImportPreview {
        refusal: None,
        chosen,
        switches,
        fingerprint,
        errors,
        changes,
        unchanged,
        invitations,
        removals: taken_away,
        notes: report.notes.into_iter().map(|note| note.message).collect(),
        stopped_keys: report.stopped_keys,
        empowered_keys: report.empowered_keys,
        paging: Paging::of(window, &page),
        rows: page.items.into_iter().map(Into::into).collect(),
    })
}

#[component]
pub fn PreviewForm(file: File, preview: ImportPreview) -> impl IntoView {
    let ImportPreview { refusal, chosen, switches, fingerprint, errors, changes, unchanged, .. } = preview;
    let ImportPreview { invitations, removals, notes, stopped_keys, empowered_keys, rows, paging, .. } = preview;
    let invitations = (invitations > 0).then(|| format!(" (with {})", counted(invitations, "invitation")));
    let (tone, advice) = match (errors, changes) {
        (0, 0) => (Tone::Neutral, "There is nothing to apply."),
        (0, _) => (Tone::Good, "Nothing is changed until you apply."),
        _ => (Tone::Bad, "An import is all or nothing: mend the rows below and upload the file again."),
    };
    let summary = format!(
        "{}{}, {} unchanged, {}. {advice}",
        counted(changes, "change"),
        invitations.unwrap_or_default(),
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
            <Hidden name="file" value=file />
            <HiddenChoice chosen />
            <Hidden name="shown" value=fingerprint />
            <div role="status">
                <Notice tone>{summary}</Notice>
            </div>
            {removals.map(|text| view! { <Notice tone=Tone::Warning>{text}</Notice> })}
            <Notes notes />
            <StoppedKeys keys=stopped_keys />
            <EmpoweredKeys sentences=empowered_keys />
            <Switches switches />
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
        RowOutcome::Change if row.is_invited => ("allow", "Invite"),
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
                {each(row.details, |detail| view! { <small><WithTimes text=detail /></small> })}
            </td>
        </tr>
    }
}
