//! Applying a file that was previewed.

use std::sync::atomic::{AtomicBool, Ordering};

use tokio::sync::mpsc::UnboundedSender;

use super::form::ImportForm;
use super::preview::preview;
use super::steps::{Applied, ImportStep};
use crate::console::pages::prelude::*;
use crate::service::RowOutcome;

/// In the context, for whoever wants to hear how many rows of how many are written.
#[derive(Clone)]
pub struct ProgressListener(pub UnboundedSender<(usize, usize)>);

#[server(input = Json)]
pub async fn apply_import(form: ImportForm) -> Result<Outcome<ImportStep>, Error> {
    let (Viewer { service, caller, .. }, listener) = (&use_viewer()?, take_context::<ProgressListener>());
    let reading = service.read_sheet(caller, &form.file.0, &(&form.chosen).into()).await?;
    let has_begun = AtomicBool::new(false);
    let tell = |done, total| {
        has_begun.store(true, Ordering::Relaxed);
        // Sending fails once the browser has left, which must not stop the import.
        listener.as_ref().map(|listener| listener.0.send((done, total)));
    };
    let refusal = match crate::service::run_apart(service.import(caller, &reading, Some(&form.shown), &tell)).await {
        Ok(report) if report.applied => {
            let applied = Applied { changes: report.count(RowOutcome::Change), invitations: report.invitations() };
            return Ok(Outcome::Made(ImportStep::Applied(applied)));
        }
        Ok(_) => Error::invalid("", "A file with errors cannot be applied."),
        Err(error) if has_begun.load(Ordering::Relaxed) => return Err(error),
        Err(Error::Stale(cause)) => Error::Stale(format!("{cause} Nothing was changed; this is the new preview.")),
        Err(error) => error,
    };
    let mut anew = preview(&reading, form.chosen, form.page).await?;
    anew.refusal = Some(refusal);
    Ok(Outcome::Preview(ImportStep::Preview(anew)))
}
