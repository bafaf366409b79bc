//! Which step a file leads to.

use super::choose::Choosing;
use super::form::ImportForm;
use super::preview::{ImportPreview, preview};
use crate::console::pages::prelude::*;
use crate::sheet::Choice;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum ImportStep {
    Choose(Choosing),
    Preview(ImportPreview),
    Applied(Applied),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Applied {
    pub changes: usize,
    pub invitations: usize,
}

/// The preview, unless something must be chosen first.
#[server(input = Json)]
pub async fn preview_import(form: ImportForm) -> Result<Outcome<ImportStep>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let chosen = form.choice_fields();
    let choice = Choice::from(&chosen);
    let error = match service.read_sheet(caller, &form.file.0, &choice).await {
        Ok(reading) => return Ok(Outcome::Preview(ImportStep::Preview(preview(&reading, chosen, form.page).await?))),
        Err(error @ Error::Invalid(_)) => error,
        Err(error) => return Err(error),
    };
    let mut outline = service.outline_sheet(caller, &form.file.0, &choice).await?;
    let refusal = if choice == (Choice { invite: choice.invite, ..Choice::default() }) {
        outline.doubt.as_ref().ok_or(error)?;
        None
    } else {
        // The error's own words for a doubt go on to name the API's parameters.
        Some(outline.doubt.take().map_or(error, |doubt| Error::invalid("", doubt)))
    };
    Ok(Outcome::Preview(ImportStep::Choose(Choosing::new(caller, outline, refusal))))
}

/// Back from the preview, or on to another sheet, where the last one's columns and lines mean nothing.
#[server(input = Json)]
pub async fn choose_what_to_read(form: ImportForm) -> Result<Outcome<ImportStep>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let mut choice = Choice::from(&form.chosen);
    if !form.turn_to.is_empty() {
        choice = Choice { sheet: Some(form.turn_to), role: choice.role, invite: choice.invite, ..Choice::default() };
    }
    let outline = service.outline_sheet(caller, &form.file.0, &choice).await?;
    Ok(Outcome::Preview(ImportStep::Choose(Choosing::new(caller, outline, None))))
}
