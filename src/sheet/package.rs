//! Checks the zip file around a workbook before the workbook parser, which trusts it, sees any of it.

use std::io::{Cursor, Read};

use zip::{ZipArchive, ZipWriter};

use super::SheetError;

const MAX_UNPACKED: u64 = 200 << 20;
const MAX_PARTS: usize = 5_000;
// The parser holds these parts in memory, where they take many times their size.
const MAX_SHARED_STRING_TAGS: usize = 6_000_000;
const MAX_INDEX_BYTES: u64 = 8 << 20;
const MAX_LINKS_BYTES: u64 = 64 << 10;
const MAX_SHEETS: usize = 250;

pub(super) fn damaged(cause: impl std::fmt::Display) -> SheetError {
    let cause: String = cause.to_string().chars().take(200).collect();
    SheetError::Unreadable(format!("The workbook is damaged ({cause}). Open it and save it again as .xlsx or CSV."))
}

fn too_large(limit: &str) -> SheetError {
    SheetError::TooLarge(format!(
        "The workbook is past the limit of {limit}. Copy the rows to a new one, or save as CSV."
    ))
}

/// A copy with only the parts that cell values come from, each known to be within the limits.
pub(super) fn vet(bytes: &[u8]) -> Result<Vec<u8>, SheetError> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    if archive.len() > MAX_PARTS {
        return Err(too_large("5,000 parts"));
    }
    let (mut names, mut packed) = (Vec::new(), 0_u64);
    for index in 0..archive.len() {
        let part = archive.by_index_raw(index).map_err(damaged)?;
        names.push(String::from_utf8_lossy(part.name_raw()).to_lowercase().replace('\\', "/"));
        packed = packed.saturating_add(part.compressed_size());
    }
    check_format(&names)?;
    if packed > bytes.len() as u64 {
        return Err(damaged("its parts overlap"));
    }

    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    let mut room = MAX_UNPACKED;
    for (index, name) in names.iter().enumerate() {
        let kind = Part::named(name);
        let (limit, limit_in_words) = match kind {
            Part::Index if MAX_INDEX_BYTES < room => (MAX_INDEX_BYTES, "8 MiB for its list of sheets and names"),
            Part::Links if MAX_LINKS_BYTES < room => (MAX_LINKS_BYTES, "64 KiB for its list of parts"),
            _ => (room, "200 MiB unpacked"),
        };
        let (mut tags, mut index_xml) = (0, Vec::new());
        let part = archive.by_index(index).map_err(damaged)?.take(limit + 1);
        let size = inflate(part, |chunk| match kind {
            Part::SharedStrings => tags += chunk.iter().filter(|&&byte| byte == b'<').count(),
            Part::Index => index_xml.extend(chunk),
            _ => {}
        })?;
        if size > limit {
            return Err(too_large(limit_in_words));
        }
        room -= size;
        if tags > MAX_SHARED_STRING_TAGS {
            return Err(too_large("1,500,000 different texts"));
        }
        if count_sheets(&index_xml) > MAX_SHEETS {
            return Err(too_large("250 sheets"));
        }
        if kind != Part::Unused {
            copy.raw_copy_file(archive.by_index_raw(index).map_err(damaged)?).map_err(damaged)?;
        }
    }
    Ok(copy.finish().map_err(damaged)?.into_inner())
}

fn check_format(names: &[String]) -> Result<(), SheetError> {
    let has = |ending: &str| names.iter().any(|name| name.ends_with(ending));
    Err(SheetError::save_as(if names.iter().any(|name| Part::named(name) == Part::Index) {
        return Ok(());
    } else if has("workbook.bin") {
        "a binary Excel workbook (.xlsb)"
    } else if has("content.xml") {
        "an OpenDocument file (.ods)"
    } else if has(".iwa") || has("index.zip") {
        "an Apple Numbers file (.numbers)"
    } else {
        "a zip file, but not an Excel workbook"
    }))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Index,
    Links,
    SharedStrings,
    MaybeSheet,
    Unused,
}

impl Part {
    fn named(path: &str) -> Self {
        let name = path.rsplit('/').next().unwrap_or(path);
        let is_workbook = name.starts_with("workbook");
        if name.ends_with(".xml.rels") && is_workbook || name == ".rels" {
            Self::Links
        } else if name.ends_with("sharedstrings.xml") {
            Self::SharedStrings
        } else if !name.ends_with(".xml") || name.ends_with("styles.xml") || name.ends_with("theme1.xml") {
            // A few bytes of style unfold to hundreds, and no value depends on them.
            Self::Unused
        } else if is_workbook {
            Self::Index
        } else {
            Self::MaybeSheet
        }
    }
}

fn count_sheets(xml: &[u8]) -> usize {
    let is_sheet_tag = |window: &&[u8]| matches!(window, [b'<' | b':', b's', b'h', b'e', b'e', b't', ..=b' ']);
    xml.windows(7).filter(is_sheet_tag).count()
}

/// Inflates a part, since the size that a zip file declares can be false, and gives the true one.
fn inflate(mut part: impl Read, mut inspect: impl FnMut(&[u8])) -> Result<u64, SheetError> {
    let (mut buffer, mut size) = ([0; 1 << 15], 0);
    loop {
        let count = part.read(&mut buffer).map_err(damaged)?;
        if count == 0 {
            return Ok(size);
        }
        inspect(&buffer[..count]);
        size += count as u64;
    }
}
