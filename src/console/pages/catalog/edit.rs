//! The form that adds or changes a permission.

use indexmap::IndexMap;

use super::stored;
use crate::console::pages::prelude::*;
use crate::model::catalog::{Attribute, AttributeType, Permission};
use crate::model::limits::ATTRIBUTES_PER_PERMISSION;
use crate::service::PermissionEdit;

const TYPES: [(AttributeType, &str); 3] =
    [(AttributeType::String, "string"), (AttributeType::Integer, "integer"), (AttributeType::Boolean, "boolean")];
const BLANK_ROWS: usize = 2;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PermissionForm {
    name: String,
    description: String,
    /// These three have an item for each row.
    attribute: Vec<String>,
    #[serde(rename = "type")]
    kind: Vec<String>,
    suggestions: Vec<String>,
    /// The button that only asks for more rows.
    more: Option<String>,
    pub seen: Option<i64>,
}

pub fn type_name(attribute: &Attribute) -> &'static str {
    TYPES.iter().find(|each| each.0 == attribute.kind).map_or("", |each| each.1)
}

/// As a text field shows them.
pub fn suggestions(attribute: &Attribute) -> String {
    attribute.suggestions.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ").replace(['\r', '\n'], "")
}

impl From<&Permission> for PermissionForm {
    fn from(permission: &Permission) -> Self {
        Self {
            description: permission.description.clone(),
            attribute: permission.attributes.keys().cloned().collect(),
            kind: permission.attributes.values().map(|each| type_name(each).into()).collect(),
            suggestions: permission.attributes.values().map(suggestions).collect(),
            ..Self::default()
        }
    }
}

impl PermissionForm {
    /// A row's name, type and suggestions.
    fn row(&self, row: usize) -> [&str; 3] {
        [&self.attribute, &self.kind, &self.suggestions].map(|column| column.get(row).map_or("", String::as_str))
    }

    /// The number of rows up to the last that has a name or suggestions.
    fn row_count(&self) -> usize {
        let is_filled = |[name, _, suggestions]: [&str; 3]| filled(name).or(filled(suggestions)).is_some();
        (0..ATTRIBUTES_PER_PERMISSION + BLANK_ROWS).rfind(|&row| is_filled(self.row(row))).map_or(0, |last| last + 1)
    }

    fn attributes(&self, stored: Option<&Permission>) -> Result<IndexMap<String, Attribute>> {
        let mut attributes = IndexMap::new();
        for row in 0..self.row_count() {
            let [name, kind, text] = self.row(row);
            let Some(name) = filled(name) else { continue };
            let kind = TYPES.iter().find(|each| each.1 == kind).map(|each| each.0).unwrap_or_default();
            // A suggestion that holds a comma survives as long as the field is left alone.
            let old = stored.and_then(|stored| stored.attributes.get(name));
            let untouched = old.filter(|old| old.kind == kind && suggestions(old) == text).cloned();
            let typed = text.split(',').filter_map(filled).map(|part| kind.read(part));
            let attribute = untouched.unwrap_or_else(|| Attribute { kind, suggestions: typed.collect() });
            if attributes.insert(name.to_owned(), attribute).is_some() {
                return Err(Error::invalid(format!("attribute.{row}"), "This attribute is listed twice."));
            }
        }
        Ok(attributes)
    }

    /// The service names an attribute; the form has rows.
    fn at_its_row(&self, error: Error) -> Error {
        rename_fields(error, |field| {
            let name = field.strip_prefix("attributes.")?;
            self.attribute.iter().position(|typed| typed.trim() == name).map(|row| format!("attribute.{row}"))
        })
    }
}

#[server(input = Json)]
pub async fn create_permission(form: PermissionForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    if form.more.is_some() {
        return Ok(Outcome::Preview(()));
    }
    let (name, description) = (form.name.trim().to_owned(), form.description.clone());
    let permission = Permission { name, description, attributes: form.attributes(None)? };
    service.create_permission(caller, &permission).await.map_err(|error| form.at_its_row(error))?;
    Ok(Outcome::done(format!("Added {}.", permission.name), "/permissions"))
}

#[server(input = Json)]
pub async fn modify_permission(form: PermissionForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let permission = stored(caller, &form.name)?;
    if form.more.is_some() {
        return Ok(Outcome::Preview(()));
    }
    let shown = permission.description.replace(['\r', '\n'], "");
    let description = Some(form.description.clone()).filter(|text| *text != shown);
    let edit =
        PermissionEdit { description, attributes: Some(form.attributes(Some(permission))?), if_revision: form.seen };
    service.modify_permission(caller, &form.name, &edit).await.map_err(|error| form.at_its_row(error))?;
    Ok(Outcome::done(format!("Saved {}.", form.name), Address::permission(&form.name)))
}

/// `edits` is `None` for a new permission.
#[component]
pub fn PermissionEditor(form: PermissionForm, refusal: Refusal, edits: Option<Edited>) -> impl IntoView {
    let is_new = edits.is_none();
    let rows: Vec<_> = (0..form.row_count() + BLANK_ROWS).map(|row| (row, form.row(row).map(String::from))).collect();
    let hint = "Category:Action, such as Invoice:Approve. It cannot be changed later.";
    view! {
        <Form refusal edits>
            {is_new.then(|| view! { <TextField name="name" label="Name" value=form.name hint focus=true /> })}
            <TextField name="description" label="Description" value=form.description optional=true />
            <h2>"Attributes"</h2>
            <p class="hint">
                "What your application sends with a request. Every permission has org_id already. Suggestions, with commas between, are offered in the editor. To remove an attribute, clear its name."
            </p>
            {each(rows, |(row, values)| view! { <AttributeRow row values /> })}
            <div class="actions">
                <Submit kind="primary" label=if is_new { "Add permission" } else { "Save" } />
                <button class="button" name="more" value="rows" formnovalidate>
                    "More rows"
                </button>
                <LinkButton kind="quiet" to="/permissions" label="Cancel" />
            </div>
        </Form>
    }
}

#[component]
fn AttributeRow(row: usize, values: [String; 3]) -> impl IntoView {
    let [name, kind, suggestions] = values;
    view! {
        <div class="fields three repeated" role="group" aria-label=format!("Attribute {}", row + 1)>
            <TextField name="attribute" id=format!("attribute.{row}") label="Attribute" value=name optional=true />
            <SelectField name="type" id=format!("type.{row}") label="Type">
                <Options choices=TYPES.map(|(_, name)| (name, name)) chosen=kind />
            </SelectField>
            <TextField
                name="suggestions"
                id=format!("suggestions.{row}")
                label="Suggestions"
                value=suggestions
                optional=true
            />
        </div>
    }
}
