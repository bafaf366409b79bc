//! What pages show of an audit entry.

use jiff::Timestamp;

use super::links::Links;
use crate::console::pages::prelude::*;
use crate::model::audit::{Entry, KINDS, channel};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownEntry {
    pub seq: i64,
    pub at: Timestamp,
    pub actor: Mention,
    pub channel: String,
    pub kind: String,
    pub target: Mention,
    /// The request that it is about, if the viewer may open that.
    pub request: Option<Mention>,
    pub refused: bool,
    pub summary: String,
    pub before: String,
    pub after: String,
}

impl ShownEntry {
    pub async fn of_each(viewer: &Viewer, entries: Vec<Entry>) -> Result<Vec<Self>> {
        let links = Links::of(viewer, &entries).await?;
        Ok(entries.into_iter().map(|entry| Self::of(entry, &links)).collect())
    }

    fn of(entry: Entry, links: &Links) -> Self {
        let actor = Mention::leading_to(&entry.actor.label, links.actor(&entry));
        let target = Mention::leading_to(&entry.event.target.label, links.target(&entry));
        let request = links.request(&entry).map(|page| Mention::leading_to("Open the request", Some(page)));
        let Entry { seq, at, channel, event, .. } = entry;
        let channel = match channel.as_str() {
            channel::CONSOLE => "Console",
            channel::API_KEY => "API key",
            channel::CLI => "Command line",
            channel::DIRECTORY => "SCIM",
            channel::SSO => "OpenID Connect",
            channel::SCHEDULE => "Remit, at the time that was set",
            _ => "API",
        };
        let kind = KINDS.iter().find(|(kind, _)| *kind == event.kind).map_or(event.kind.as_str(), |(_, name)| name);
        Self {
            seq,
            at,
            actor,
            channel: channel.into(),
            kind: kind.into(),
            target,
            request,
            refused: event.refused,
            summary: event.summary,
            before: event.before,
            after: event.after,
        }
    }
}

#[component]
pub fn EntrySummary(refused: bool, summary: String) -> impl IntoView {
    let mark = refused.then(|| {
        view! {
            <Badge kind="deny" text="Refused" />
            " "
        }
    });
    view! {
        {mark}
        <WithTimes text=summary />
    }
}

/// One more part of the small line under an entry.
#[component]
pub fn AlsoAbout(what: Option<Mention>) -> impl IntoView {
    what.map(|what| view! { " · " <Mentioned what /> })
}
