//! The archive's format: JSON Lines. A header names both ends of a stretch of the chain, and its entries follow.

use std::fmt::Display;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::chain::{Ends, Walk};
use crate::model::audit::Entry;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::sheet::audit_json_line;
use crate::store::AuditHead;

const FORMAT: u64 = 1;
/// Far above any entry that Remit's limits allow.
const LINE_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Header {
    remit_audit_archive: u64,
    pub org_id: String,
    /// The entry before the first.
    pub after: AuditHead,
    pub last: AuditHead,
}

impl Header {
    pub fn new(org_id: &str, after: AuditHead, last: AuditHead) -> Self {
        Self { remit_audit_archive: FORMAT, org_id: org_id.into(), after, last }
    }
}

/// A file and what its header claims. It is not held open, since there may be thousands.
#[derive(Debug)]
pub struct Archive {
    pub path: PathBuf,
    pub header: Header,
}

impl Archive {
    /// Reads only the header.
    pub fn open(path: &Path, org_id: &str) -> Result<Self> {
        let refusal = |why: &str| Error::BadRequest(format!("{} {why}", path.display()));
        let first = Lines::open(path)?.read()?.ok_or_else(|| refusal("is empty."))?;
        if first.starts_with(b"\xff\xfe") || first.starts_with(b"\xfe\xff") {
            return Err(refusal("is UTF-16, and an archive is UTF-8. Convert it back."));
        }
        let header: Value = serde_json::from_slice(&first).unwrap_or_default();
        match header["remit_audit_archive"].as_u64() {
            Some(FORMAT) => {}
            Some(2..) => return Err(refusal("is from a newer release of Remit. Upgrade first.")),
            _ => return Err(refusal("does not begin as an audit archive does. If it is compressed, unpack it.")),
        }
        let header = serde_json::from_value::<Header>(header).ok();
        let header = header.filter(|header| (0..header.last.seq).contains(&header.after.seq));
        let header = header.ok_or_else(|| refusal("does not verify: its header was altered."))?;
        if header.org_id != org_id {
            return Err(refusal(&format!("is an archive of {}, not of {}.", quoted(&header.org_id), quoted(org_id))));
        }
        Ok(Self { path: path.into(), header })
    }

    /// Reads every entry, and follows the chain from one end of the header to the other.
    pub fn check(&self, ends: &Ends) -> Result<()> {
        let damaged = |how: String| Error::BadRequest(format!("{} does not verify: {how}.", self.path.display()));
        let Header { org_id, after, last, .. } = &self.header;
        let mut walk = Walk::after(after.clone(), org_id, ends).map_err(damaged)?;
        let mut lines = Lines::open(&self.path)?;
        lines.read()?;
        while let Some(line) = lines.read()? {
            if walk.last.seq == last.seq {
                return Err(damaged(format!("it goes on past its last entry, at line {}", lines.number)));
            }
            let entry =
                entry(&line).ok_or_else(|| damaged(format!("line {} is cut short or altered", lines.number)))?;
            walk.step(&entry).map_err(damaged)?;
        }
        match &walk.last {
            read if read.seq < last.seq => Err(damaged(format!("it is cut short before entry {}", read.seq + 1))),
            read if read != last => Err(damaged("its last entry is not the one that its header names".into())),
            _ => Ok(()),
        }
    }

    /// Waits until the file and its name are on disk. Elsewhere than on Unix, what is open for reading cannot be synced.
    pub fn sync(&self) -> Result<()> {
        if !cfg!(unix) {
            return Ok(());
        }
        let sync = |path: &Path| File::open(path).and_then(|file| file.sync_all());
        let path = fs::canonicalize(&self.path).map_err(|cause| cannot("read", &self.path, cause))?;
        sync(&path).map_err(|cause| cannot("sync", &path, cause))?;
        match path.parent().map(sync) {
            // Some network file systems do not sync folders, and say so with that error.
            Some(Err(cause)) if cause.kind() != io::ErrorKind::InvalidInput => Err(cannot("sync", &path, cause)),
            _ => Ok(()),
        }
    }
}

/// `None` also if the line says more than the hash covers, such as a further field.
fn entry(line: &[u8]) -> Option<Entry> {
    let (entry, written): (Entry, Value) = (serde_json::from_slice(line).ok()?, serde_json::from_slice(line).ok()?);
    (json!(entry) == written && entry.at.subsec_nanosecond() % 1_000 == 0).then_some(entry)
}

fn cannot(verb: &str, path: &Path, cause: impl Display) -> Error {
    Error::BadRequest(format!("Cannot {verb} {}: {cause}.", path.display()))
}

/// Forgives what a copy between systems does to text: a byte-order mark, line endings and blank lines.
struct Lines<'a> {
    path: &'a Path,
    input: BufReader<File>,
    number: usize,
}

impl<'a> Lines<'a> {
    fn open(path: &'a Path) -> Result<Self> {
        let unreadable = |cause: io::Error| cannot("read", path, cause);
        // A pipe can be read only once, and keeps nothing.
        if !fs::metadata(path).map_err(unreadable)?.is_file() {
            return Err(cannot("read", path, "it is not a regular file"));
        }
        Ok(Self { path, input: BufReader::new(File::open(path).map_err(unreadable)?), number: 0 })
    }

    fn read(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            let mut bytes = Vec::new();
            let length = self.input.by_ref().take(LINE_BYTES).read_until(b'\n', &mut bytes);
            if length.map_err(|cause| cannot("read", self.path, cause))? == 0 {
                return Ok(None);
            }
            self.number += 1;
            let line = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes).trim_ascii();
            if !line.is_empty() {
                return Ok(Some(line.into()));
            }
        }
    }
}

/// An archive in the making, under another name until it is whole. Dropping it removes that file.
pub struct Draft<'a> {
    path: &'a Path,
    partial: PathBuf,
    out: BufWriter<File>,
}

fn create_new(path: &Path) -> io::Result<File> {
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.write(true).create_new(true).open(path)
}

impl<'a> Draft<'a> {
    pub fn create(path: &'a Path) -> Result<Self> {
        if fs::symlink_metadata(path).is_ok() {
            let advice = "Choose another name, or give an earlier archive to `remit audit trim`.";
            return Err(Error::Conflict(format!("{} exists, so it was left alone. {advice}", path.display())));
        }
        let partial = path.with_added_extension(format!("{:08x}.partial", fastrand::u32(..)));
        let file = create_new(&partial).map_err(|cause| cannot("write", path, cause))?;
        Ok(Self { path, partial, out: BufWriter::new(file) })
    }

    pub fn write_header(&mut self, header: &Header) -> Result<()> {
        writeln!(self.out, "{}", json!(header)).map_err(|cause| cannot("write", self.path, cause))
    }

    pub fn write(&mut self, entry: &Entry) -> Result<()> {
        self.out.write_all(&audit_json_line(entry)).map_err(|cause| cannot("write", self.path, cause))
    }

    /// Syncs it, reads it back, and only then gives it its name.
    pub fn finish(mut self, org_id: &str) -> Result<Archive> {
        let path = self.path;
        let unwritable = |cause: io::Error| cannot("write", path, cause);
        self.out.flush().and_then(|()| self.out.get_ref().sync_all()).map_err(unwritable)?;
        let written = Archive::open(&self.partial, org_id)?;
        written.check(&Ends::new())?;
        // A rename would replace a file that has appeared meanwhile, so the name is claimed first.
        create_new(path).map(drop).and_then(|()| fs::rename(&self.partial, path)).map_err(unwritable)?;
        let archive = Archive { path: path.into(), ..written };
        archive.sync().map(|()| archive)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        fs::remove_file(&self.partial).ok();
    }
}
