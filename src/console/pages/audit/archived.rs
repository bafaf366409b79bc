//! Says that the log no longer holds its oldest entries.

use crate::console::pages::prelude::*;

#[server(input = Json)]
pub async fn last_archived_entry() -> Result<Option<i64>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.audit_archived_through(caller).await
}

/// `through` is the last entry that was trimmed.
#[component]
pub fn ArchivedNotice(through: i64) -> impl IntoView {
    let text = format!(
        "Older entries, up to number {through}, are archived. Searches and exports leave them out; whoever runs Remit \
         has the files."
    );
    view! { <Notice tone=Tone::Neutral>{text}</Notice> }
}
