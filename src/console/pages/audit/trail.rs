//! The last entries by or about one user, for their page.

use super::entry::{AlsoAbout, EntrySummary, ShownEntry};
use crate::console::pages::prelude::*;
use crate::model::audit::AuditQuery;

const SHOWN: usize = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Trail {
    user_id: String,
    entries: Vec<ShownEntry>,
    has_more: bool,
    is_trimmed: bool,
}

impl Trail {
    /// `None` if the caller may not read the log.
    pub async fn of(viewer: &Viewer, user_id: &str) -> Result<Option<Self>> {
        let Viewer { service, caller, .. } = viewer;
        if !caller.may(GET_AUDIT_LOG, ActionTarget::ORG) {
            return Ok(None);
        }
        let query = AuditQuery { involving: Some(user_id.into()), ..AuditQuery::default() };
        let page = service.audit(caller, &query, SHOWN).await?;
        let entries = ShownEntry::of_each(viewer, page.items).await?;
        let is_trimmed = service.audit_archived_through(caller).await?.is_some();
        Ok(Some(Self { user_id: user_id.into(), entries, has_more: page.has_more, is_trimmed }))
    }
}

#[component]
pub fn TrailCard(trail: Trail) -> impl IntoView {
    let to = Address::from("/audit").with("user", &trail.user_id);
    let all = (trail.has_more || trail.is_trimmed).then(|| view! { <LinkButton kind="small" to label="See all" /> });
    let line = |ShownEntry { at, actor, channel, request, refused, summary, .. }| {
        view! {
            <li>
                <EntrySummary refused summary />
                <small>
                    <RelativeTime at />
                    " · "
                    <Mentioned what=actor />
                    {format!(" · {channel}")}
                    <AlsoAbout what=request />
                </small>
            </li>
        }
    };
    let lines = match trail.entries.is_empty() {
        true if trail.is_trimmed => view! { <Muted text="Nothing since older entries were archived." /> }.into_any(),
        true => view! { <Muted text="Nothing yet." /> }.into_any(),
        false => view! { <ul class="lines">{each(trail.entries, line)}</ul> }.into_any(),
    };
    view! {
        <Card title="Audit trail" action=all.into_any()>
            {lines}
        </Card>
    }
}
