//! What goes from each step of an import to the next: the file, and what was chosen about it.

use crate::console::form::file::{File, HasFile};
use crate::console::pages::prelude::*;
use crate::sheet::Choice;

// One list offers both columns and roles, so each of its values starts with its kind.
pub const FROM_COLUMN: &str = "column:";
pub const FOR_ALL: &str = "role:";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ImportForm {
    pub file: File,
    #[serde(flatten)]
    pub chosen: ChoiceFields,
    /// The sheet whose button was pressed.
    pub turn_to: String,
    pub page: Number,
    /// The fingerprint of the preview that was shown.
    pub shown: String,
}

impl HasFile for ImportForm {
    const MOST_BYTES: usize = crate::sheet::MAX_BYTES;

    fn set_file(&mut self, file: File) {
        self.file = file;
    }
}

/// A [`Choice`] as a form holds it. An empty field leaves the matter to the file.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ChoiceFields {
    pub sheet: String,
    pub encoding: String,
    pub user_column: String,
    pub roles: String,
    pub first_line: Number,
}

impl From<&ChoiceFields> for Choice {
    fn from(fields: &ChoiceFields) -> Self {
        let given = |text: &str| (!text.is_empty()).then(|| text.to_owned());
        Self {
            sheet: given(&fields.sheet),
            encoding: given(&fields.encoding),
            user_column: given(&fields.user_column),
            role_column: fields.roles.strip_prefix(FROM_COLUMN).and_then(given),
            role: fields.roles.strip_prefix(FOR_ALL).and_then(given),
            first_line: fields.first_line.0.map(|line| line.try_into().unwrap_or(0)),
        }
    }
}

impl From<Choice> for ChoiceFields {
    fn from(Choice { sheet, encoding, user_column, role_column, role, first_line }: Choice) -> Self {
        let column = role_column.map(|column| format!("{FROM_COLUMN}{column}"));
        Self {
            sheet: sheet.unwrap_or_default(),
            encoding: encoding.unwrap_or_default(),
            user_column: user_column.unwrap_or_default(),
            roles: role.map(|role| format!("{FOR_ALL}{role}")).or(column).unwrap_or_default(),
            first_line: Number(first_line.and_then(|line| line.try_into().ok())),
        }
    }
}

#[component]
pub fn HiddenChoice(chosen: ChoiceFields) -> impl IntoView {
    view! {
        <Hidden name="sheet" value=chosen.sheet />
        <Hidden name="encoding" value=chosen.encoding />
        <Hidden name="user_column" value=chosen.user_column />
        <Hidden name="roles" value=chosen.roles />
        <Hidden name="first_line" value=chosen.first_line />
    }
}
