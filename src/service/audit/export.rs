//! The audit log as a file, streamed.

use futures_util::{Stream, StreamExt, TryStreamExt, stream};

use crate::model::Result;
use crate::model::audit::{AuditQuery, Entry};
use crate::service::{Caller, Service};
use crate::sheet::{audit_csv_header, audit_csv_line, audit_json_line};

#[derive(Clone, Copy, Debug)]
pub enum AuditFormat {
    Csv,
    JsonLines,
}

/// Those of a download.
type Headers = [(&'static str, String); 2];

impl Service {
    /// A failure on the way ends the stream with an error, so that a part never passes for the whole.
    pub fn export_audit(
        &self,
        caller: &Caller,
        query: AuditQuery,
        format: AuditFormat,
    ) -> Result<(Headers, impl Stream<Item = Result<Vec<u8>>> + use<>)> {
        let (content_type, extension, heading, line): (_, _, _, fn(&Entry) -> Vec<u8>) = match format {
            AuditFormat::Csv => ("text/csv; charset=utf-8", "csv", audit_csv_header(), audit_csv_line),
            AuditFormat::JsonLines => ("application/x-ndjson", "jsonl", Vec::new(), audit_json_line),
        };
        let lines = self
            .audit_batches(caller, query)?
            .map_ok(move |batch| batch.iter().flat_map(line).collect::<Vec<u8>>())
            .inspect_err(|error| tracing::error!(cause = error.hidden_cause(), "an export of the audit log broke off"));
        let attachment = format!("attachment; filename=\"{}-audit.{extension}\"", caller.org().id);
        let headers = [("content-type", content_type.into()), ("content-disposition", attachment)];
        Ok((headers, stream::iter([Ok(heading)]).chain(lines)))
    }
}
