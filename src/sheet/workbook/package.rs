//! The zip file around an XLSX or ODS workbook, checked before a parser that trusts it sees any of it.

use std::io::{BufRead, BufReader, Cursor, Read};

use zip::{ZipArchive, ZipWriter};

use super::{SheetError, damaged, has_password, require_few_sheets, too_large};

const MAX_UNPACKED: u64 = 200 << 20;
const UNPACKED_IN_WORDS: &str = "200 MiB unpacked";
const MAX_PARTS: usize = 5_000;
// The parser holds these parts in memory, where they take many times their size.
const MAX_SHARED_STRING_TAGS: usize = 6_000_000;
const MAX_INDEX_BYTES: u64 = 8 << 20;
const MAX_LINKS_BYTES: u64 = 64 << 10;

pub(super) enum Kind {
    Excel,
    OpenDocument,
}

pub(super) struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's path, in lower case.
    names: Vec<String>,
}

impl<'a> Package<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, SheetError> {
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        if archive.len() > MAX_PARTS {
            return Err(too_large("5,000 parts"));
        }
        let (mut names, mut packed) = (Vec::new(), 0_u64);
        for index in 0..archive.len() {
            let part = archive.by_index_raw(index).map_err(damaged)?;
            names.push(normal(&String::from_utf8_lossy(part.name_raw())));
            packed = packed.saturating_add(part.compressed_size());
        }
        if packed > bytes.len() as u64 {
            return Err(damaged("its parts overlap"));
        }
        Ok(Self { archive, names })
    }

    pub fn kind(&self) -> Result<Kind, SheetError> {
        let has = |ending: &str| self.names.iter().any(|name| name.ends_with(ending));
        if self.names.iter().any(|name| Part::named(name) == Part::Index) {
            Ok(Kind::Excel)
        } else if has("content.xml") {
            Ok(Kind::OpenDocument)
        } else if has("encrypted-package") {
            Err(has_password())
        } else if has("workbook.bin") {
            Err(SheetError::save_as("a binary Excel workbook (.xlsb)"))
        } else if has(".iwa") || has("index.zip") {
            Err(SheetError::save_as("an Apple Numbers file (.numbers)"))
        } else {
            Err(SheetError::save_as("a zip file, but not a workbook"))
        }
    }

    /// Empty if there is no such part. It ends one byte past the limit.
    pub fn part(&mut self, path: &str) -> Result<Box<dyn BufRead + '_>, SheetError> {
        let path = normal(path);
        let Some(index) = self.names.iter().position(|name| *name == path) else { return Ok(Box::new(&b""[..])) };
        Ok(Box::new(BufReader::new(self.archive.by_index(index).map_err(damaged)?.take(MAX_UNPACKED + 1))))
    }

    pub fn unpacked(&mut self, path: &str) -> Result<Vec<u8>, SheetError> {
        // Measured first, so that a bomb takes no memory.
        let size = inflate(self.part(path)?, |_| {})?;
        if size > MAX_UNPACKED {
            return Err(too_large(UNPACKED_IN_WORDS));
        }
        let mut content = Vec::with_capacity(size as usize);
        self.part(path)?.read_to_end(&mut content).map_err(damaged)?;
        Ok(content)
    }

    /// A copy of an XLSX file with only the parts that cell values come from, once every part is known to be within
    /// the limits.
    pub fn vetted_copy(&mut self) -> Result<Vec<u8>, SheetError> {
        let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
        let mut room = MAX_UNPACKED;
        for (index, name) in self.names.iter().enumerate() {
            let kind = Part::named(name);
            let (limit, limit_in_words) = match kind {
                Part::Index if MAX_INDEX_BYTES < room => (MAX_INDEX_BYTES, "8 MiB for its list of sheets and names"),
                Part::Links if MAX_LINKS_BYTES < room => (MAX_LINKS_BYTES, "64 KiB for its list of parts"),
                _ => (room, UNPACKED_IN_WORDS),
            };
            let (mut tags, mut index_xml) = (0, Vec::new());
            let part = self.archive.by_index(index).map_err(damaged)?.take(limit + 1);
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
            require_few_sheets(count_sheets(&index_xml))?;
            if kind != Part::Unused {
                copy.raw_copy_file(self.archive.by_index_raw(index).map_err(damaged)?).map_err(damaged)?;
            }
        }
        Ok(copy.finish().map_err(damaged)?.into_inner())
    }
}

fn normal(path: &str) -> String {
    path.to_lowercase().replace('\\', "/").trim_start_matches('/').into()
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
            // The parser unfolds a few bytes of style to hundreds.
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
