//! Refusing an edit of something that has changed since the caller saw it.

use crate::model::words::quoted;
use crate::model::{Error, Result};

/// For a role or a group.
pub fn require_revision(name: &str, revision: i64, seen: Option<i64>) -> Result<()> {
    if seen.is_none_or(|seen| seen == revision) {
        return Ok(());
    }
    Err(Error::Stale(format!(
        "Someone else changed {} in the meantime; it is now at revision {revision}.",
        quoted(name)
    )))
}
