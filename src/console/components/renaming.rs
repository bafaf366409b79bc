//! The form that renames a role or a group, once it has shown what follows.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::fields::TextField;
use super::form::{Buttons, Edited, Form, Hidden};
use super::frame::{Muted, NarrowCard};
use super::notice::{Notice, Tone};
use crate::console::address::Address;
use crate::console::form::posted::{Refusal, rename_fields, use_outcome, use_sent};
use crate::model::words::{counted, quoted, some_of};
use crate::model::{Error, Result};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RenameForm {
    pub name: String,
    pub new_name: String,
    /// The new name that the preview was for.
    previewed: Option<String>,
    pub seen: Option<i64>,
}

impl RenameForm {
    /// Whether the preview was of this very name. It fails if that is no new one.
    pub fn is_confirmed(&self, present_name: &str) -> Result<bool> {
        if self.new_name.trim() == present_name {
            return Err(Error::invalid("new_name", "This is its name already."));
        }
        Ok(self.previewed.as_ref() == Some(&self.new_name))
    }
}

/// The roles whose conditions would follow.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Followers(pub Vec<String>);

/// Whatever stands in the way of a name is that field's fault.
pub fn at_the_new_name(error: Error) -> Error {
    match error {
        Error::Conflict(message) => Error::invalid("new_name", message),
        other => rename_fields(other, |_| Some("new_name".into())),
    }
}

#[component]
pub fn RenameCard(name: String, revision: i64, back: Address) -> impl IntoView {
    let untouched = RenameForm { new_name: name.clone(), ..RenameForm::default() };
    let (form, refusal) = use_sent().unwrap_or((untouched, Refusal::default()));
    let edits = Some(Edited::new(form.seen, revision, format!("Its name is still {}.", quoted(&name))));
    let preview = use_outcome().map(|Followers(roles)| {
        let follow = match roles.len() {
            0 => String::new(),
            count => {
                format!(" The conditions that name it follow, in {}: {}.", counted(count, "role"), some_of(&roles))
            }
        };
        let text =
            format!("{} becomes {}. Nobody gains or loses access.{follow}", quoted(&name), quoted(&form.new_name));
        let previewed = form.new_name.clone();
        view! {
            <Hidden name="previewed" value=previewed />
            <Notice tone=Tone::Neutral>{text}</Notice>
        }
    });
    let label = if preview.is_some() { "Rename" } else { "Preview" };
    view! {
        <NarrowCard>
            <Form refusal edits>
                <TextField name="new_name" label="New name" value=form.new_name focus=true />
                <Muted text="Scripts, roles files and bookmarks that use the old name need the new one." />
                {preview}
                <Buttons label cancel=back />
            </Form>
        </NarrowCard>
    }
}
