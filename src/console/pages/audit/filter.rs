//! Which entries the log and its export are about.

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::model::audit::AuditQuery;
use crate::model::clock::{days, midnight};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AuditFilter {
    pub actor: String,
    pub target: String,
    pub user: String,
    pub kind: String,
    pub refused: String,
    pub from: String,
    pub to: String,
    pub before: Number,
}

impl AuditFilter {
    pub fn query(&self) -> Result<AuditQuery> {
        let text = |text: &str| filled(text).map(String::from);
        let day = |text: &str, name: &str, label: &str| -> Result<Option<Timestamp>> {
            let fault = || Error::invalid(name, format!("{} needs a date such as 2026-03-31.", quoted(label)));
            filled(text).map(|text| midnight(text).ok_or_else(fault)).transpose()
        };
        Ok(AuditQuery {
            actor: text(&self.actor),
            target: text(&self.target),
            involving: text(&self.user),
            kind: text(&self.kind),
            refused: self.refused.parse().ok(),
            since: day(&self.from, "from", "From")?,
            until: day(&self.to, "to", "To")?.and_then(|start| start.checked_add(days(1)).ok()),
            before_seq: self.before.0,
        })
    }
}
