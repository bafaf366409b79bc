//! Choosing a file's sheet, columns and encoding, beside a look at its first rows.

use super::form::{ChoiceFields, FOR_ALL, FROM_COLUMN};
use crate::console::form::file::File;
use crate::console::pages::prelude::*;
use crate::model::words::clipped;
use crate::sheet::{Outline, code_page_names};

const SHEET_NAME_CHARS: usize = 40;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Choosing {
    /// What the file leaves open.
    doubt: Option<String>,
    /// Why the last choice could not be read.
    refusal: Option<Error>,
    /// Each one's name and label.
    sheets: Vec<(String, String)>,
    /// Each one's letters and label.
    columns: Vec<(String, String)>,
    rows: Vec<(usize, Vec<String>)>,
    guess: ChoiceFields,
    roles: RoleChoices,
}

impl Choosing {
    pub fn new(
        caller: &Caller,
        Outline { doubt, sheets, columns, rows, guess }: Outline,
        refusal: Option<Error>,
    ) -> Self {
        let sheet = |(name, remark): (String, Option<&str>)| {
            let remark = remark.map(|remark| format!(" ({remark})")).unwrap_or_default();
            let label = clipped(&name, SHEET_NAME_CHARS) + &remark;
            (name, label)
        };
        let column = |(letters, heading): (String, String)| {
            let label =
                if heading.is_empty() { format!("Column {letters}") } else { format!("Column {letters}: {heading}") };
            (letters, label)
        };
        Self {
            doubt,
            refusal,
            sheets: sheets.into_iter().map(sheet).collect(),
            columns: columns.into_iter().map(column).collect(),
            rows,
            guess: guess.into(),
            roles: RoleChoices::outranked(caller),
        }
    }
}

#[component]
pub fn ChooseForm(file: File, choosing: Choosing) -> impl IntoView {
    let Choosing { doubt, refusal, sheets, columns, rows, guess, roles } = choosing;
    let (sheet, has_rows) = (guess.sheet.clone(), !rows.is_empty());
    let doubt = doubt.filter(|_| has_rows).map(|doubt| {
        view! {
            <div role="status">
                <Notice tone=Tone::Warning>{format!("{doubt} Check the choices below.")}</Notice>
            </div>
        }
    });
    let content = match has_rows {
        true => view! {
            <FirstRows columns=columns.clone() rows first_line=guess.first_line />
            <ChoiceCard columns guess roles />
        }
        .into_any(),
        false => view! { <EmptyState title="This sheet is empty" advice="Choose another sheet." /> }.into_any(),
    };
    view! {
        <Form action="/import/preview" refusal=refusal.map(Refusal::from).unwrap_or_default()>
            // Enter in a field presses the form's first button.
            <button class="default-button" tabindex="-1" aria-hidden="true"></button>
            <Hidden name="file" value=file />
            <Hidden name="sheet" value=sheet.clone() />
            {doubt}
            <SheetButtons sheets chosen=sheet />
            {content}
            <div class="actions">
                {has_rows.then(|| view! { <Submit kind="primary" label="Preview" /> })}
                <LinkButton to="/import" label="Choose another file" />
            </div>
        </Form>
    }
}

/// Buttons rather than a list, so that the columns below are always the chosen sheet's, without scripts too.
#[component]
fn SheetButtons(sheets: Vec<(String, String)>, chosen: String) -> impl IntoView {
    let button = move |(name, label): (String, String)| {
        let is_chosen = (name == chosen).to_string();
        view! {
            <button formaction=href("/import/choose") formnovalidate name="turn_to" value=name aria-pressed=is_chosen>
                {label}
            </button>
        }
    };
    (sheets.len() > 1).then(|| {
        view! {
            <fieldset class="sheets">
                <legend>"Sheet to read"</legend>
                <div class="segments">{each(sheets, button)}</div>
            </fieldset>
        }
    })
}

#[component]
fn FirstRows(columns: Vec<(String, String)>, rows: Vec<(usize, Vec<String>)>, first_line: Number) -> impl IntoView {
    let rows = each(rows, move |(line, cells)| {
        let is_above = first_line.0.is_some_and(|first| (line as i64) < first);
        view! {
            <tr class=is_above.then_some("muted")>
                <th scope="row" class="number">
                    {line}
                </th>
                {each(cells, |text| view! { <td>{text}</td> })}
            </tr>
        }
    });
    view! {
        <div class="scroller" role="region" aria-label="The first rows" tabindex="0">
            <table class="first-rows">
                <thead>
                    <tr>
                        <th scope="col">"Line"</th>
                        {each(columns, |(letters, _)| view! { <th scope="col">{letters}</th> })}
                    </tr>
                </thead>
                <tbody>{rows}</tbody>
            </table>
        </div>
    }
}

#[component]
fn ChoiceCard(columns: Vec<(String, String)>, guess: ChoiceFields, roles: RoleChoices) -> impl IntoView {
    let ChoiceFields { sheet: _, encoding, user_column, roles: chosen, first_line } = guess;
    let role_columns: Vec<_> =
        columns.iter().map(|(letters, label)| (format!("{FROM_COLUMN}{letters}"), label.clone())).collect();
    let encoding = (!encoding.is_empty()).then(|| {
        let choices: Vec<_> = code_page_names().map(|(name, script)| (name, format!("{name} ({script})"))).collect();
        view! {
            <SelectField name="encoding" label="Encoding">
                <Options choices chosen=encoding />
            </SelectField>
        }
    });
    view! {
        <NarrowCard>
            <div class="fields">
                <SelectField name="user_column" label="Emails or user ids" required=true>
                    <option value="">"Choose a column…"</option>
                    <Options choices=columns chosen=user_column />
                </SelectField>
                <SelectField name="roles" label="Roles" required=true>
                    <option value="">"Choose a column, or one role for all…"</option>
                    <optgroup label="From the file">
                        <Options choices=role_columns chosen=chosen.clone() />
                    </optgroup>
                    <optgroup label="One role for all">
                        <EachRoleOption choices=roles chosen prefix=FOR_ALL />
                    </optgroup>
                </SelectField>
                <TextField
                    name="first_line"
                    label="Line of the first person"
                    kind="number"
                    min=1
                    value=first_line.into()
                    optional=true
                />
                {encoding}
            </div>
        </NarrowCard>
    }
}
