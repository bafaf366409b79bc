//! The backup format: JSON Lines. A header; each table's name and columns, then its rows; last, a SHA-256 of all that.

use std::io::{self, BufRead, Read, Write};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::model::{Error, Result};

const FORMAT: u64 = 1;
/// Far above any row that Remit's limits allow.
const LINE_BYTES: u64 = 64 << 20;
const HEADER_BYTES: u64 = 4 << 10;

#[derive(Serialize, Deserialize)]
pub struct Header {
    remit_backup: u64,
    /// The last migration applied.
    pub schema: i64,
    pub release: String,
    created_at: Timestamp,
}

impl Header {
    pub fn new(schema: i64, created_at: Timestamp) -> Self {
        Self { remit_backup: FORMAT, schema, release: env!("CARGO_PKG_VERSION").into(), created_at }
    }
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Line {
    Row(Vec<Value>),
    Table { table: String, columns: Vec<String> },
    End { sha256: String },
}

pub struct BackupWriter<W> {
    out: W,
    digest: Sha256,
}

fn unwritable(cause: io::Error) -> Error {
    Error::BadRequest(format!("Cannot write the backup: {cause}."))
}

pub fn unreadable(cause: io::Error) -> Error {
    Error::BadRequest(format!("Cannot read the backup: {cause}."))
}

impl<W: Write> BackupWriter<W> {
    pub fn new(out: W, header: &Header) -> Result<Self> {
        let mut writer = Self { out, digest: Sha256::new() };
        writer.write(header).map(|()| writer)
    }

    pub fn write(&mut self, line: &impl Serialize) -> Result<()> {
        let mut bytes = serde_json::to_vec(line).map_err(Error::internal)?;
        bytes.push(b'\n');
        self.digest.update(&bytes);
        self.out.write_all(&bytes).map_err(unwritable)
    }

    pub fn finish(mut self) -> Result<()> {
        self.write(&Line::End { sha256: hex::encode(self.digest.clone().finalize()) })?;
        self.out.flush().map_err(unwritable)
    }
}

/// Forgives what a copy between systems does to text: a byte-order mark, line endings and blank lines.
pub struct BackupReader<R> {
    input: R,
    digest: Sha256,
    line_number: usize,
}

/// Whether `input` begins as a backup does, whole or not.
pub fn is_backup(input: impl BufRead) -> bool {
    BackupReader::open(input).is_ok()
}

impl<R: BufRead> BackupReader<R> {
    pub fn open(input: R) -> Result<(Self, Header)> {
        let mut reader = Self { input, digest: Sha256::new(), line_number: 0 };
        let first = reader.line(HEADER_BYTES)?.unwrap_or_default();
        if first.starts_with(b"\xff\xfe") || first.starts_with(b"\xfe\xff") {
            return Err(Error::BadRequest("This file is UTF-16, and a backup is UTF-8. Convert it back.".into()));
        }
        let header: Value = serde_json::from_slice(&first).unwrap_or_default();
        if header["remit_backup"].as_u64().is_some_and(|format| format > FORMAT) {
            return Err(Error::BadRequest("This backup is from a newer release of Remit. Upgrade first.".into()));
        }
        let foreign = |_| Error::BadRequest("This is not a file that `remit backup` wrote.".into());
        Ok((reader, serde_json::from_value(header).map_err(foreign)?))
    }

    /// `None` only once the checksum has matched.
    pub fn next(&mut self) -> Result<Option<Line>> {
        let digest = self.digest.clone();
        let bytes = self.line(LINE_BYTES)?.ok_or_else(|| damaged("it ends too early"))?;
        match serde_json::from_slice(&bytes) {
            Err(_) => Err(damaged(&format!("line {} is cut short or altered", self.line_number))),
            Ok(Line::End { sha256 }) if sha256 != hex::encode(digest.finalize()) => {
                Err(damaged("its checksum does not match, so it was altered"))
            }
            Ok(Line::End { .. }) => {
                self.line(LINE_BYTES)?.map_or(Ok(None), |_| Err(damaged("it goes on past its end")))
            }
            Ok(line) => Ok(Some(line)),
        }
    }

    fn line(&mut self, limit: u64) -> Result<Option<Vec<u8>>> {
        loop {
            let mut bytes = Vec::new();
            if self.input.by_ref().take(limit).read_until(b'\n', &mut bytes).map_err(unreadable)? == 0 {
                return Ok(None);
            }
            self.line_number += 1;
            let line = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii();
            if !line.is_empty() {
                self.digest.update(line);
                self.digest.update(b"\n");
                return Ok(Some(line.into()));
            }
        }
    }
}

fn damaged(how: &str) -> Error {
    Error::BadRequest(format!("This backup is damaged: {how}. Nothing was restored."))
}
