//! The audit log as CSV and as JSON Lines, an entry at a time.

use super::{BOM, csv_line};
use crate::model::audit::Entry;

const COLUMNS: [&str; 16] = [
    "seq",
    "at",
    "actor_org_id",
    "actor_user_id",
    "actor",
    "channel",
    "api_key_id",
    "kind",
    "refused",
    "target_type",
    "target_id",
    "target",
    "summary",
    "before",
    "after",
    "hash",
];

/// The start of the file, with its byte order mark.
pub fn audit_csv_header() -> Vec<u8> {
    [BOM, &csv_line(&COLUMNS)].concat()
}

pub fn audit_csv_line(entry: &Entry) -> Vec<u8> {
    let (actor, event, target) = (&entry.actor, &entry.event, &entry.event.target);
    let cells: [&str; COLUMNS.len()] = [
        &entry.seq.to_string(),
        &entry.at.to_string(),
        &actor.org_id,
        &actor.user_id,
        &actor.label,
        &entry.channel,
        &entry.api_key_id,
        &event.kind,
        &event.refused.to_string(),
        &target.kind,
        &target.id,
        &target.label,
        &event.summary,
        &event.before,
        &event.after,
        &entry.hash,
    ];
    csv_line(&cells)
}

pub fn audit_json_line(entry: &Entry) -> Vec<u8> {
    format!("{}\n", serde_json::json!(entry)).into_bytes()
}
