//! What pages show of an audit entry.

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::model::audit::{Entry, KINDS, channel};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownEntry {
    pub seq: i64,
    pub at: Timestamp,
    pub actor: String,
    pub channel: String,
    pub kind: String,
    pub target: String,
    pub refused: bool,
    pub summary: String,
    pub before: String,
    pub after: String,
}

impl From<Entry> for ShownEntry {
    fn from(Entry { seq, at, actor, channel, event, .. }: Entry) -> Self {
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
            actor: actor.label,
            channel: channel.into(),
            kind: kind.into(),
            target: event.target.label,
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
        {summary}
    }
}
