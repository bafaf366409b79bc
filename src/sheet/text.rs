//! From bytes to text, in the encodings that spreadsheets and Windows write.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::SheetError;

/// How much of a file is enough to tell what it is.
const SAMPLE: usize = 1024;
/// Up to this many control characters in the sample are faults of their rows; more make the file binary.
const STRAY_CONTROLS: usize = 2;

pub(super) fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, SheetError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(SheetError::save_as("text in UTF-32"));
    }
    let marked = unicode_encoding(bytes);
    let (encoding, mark) = marked.unwrap_or((if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 }, 0));
    let (text, damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);

    let start = text.trim_end_matches('\0').bytes().take(SAMPLE);
    if start.filter(|byte| matches!(byte, 0..=8 | 0x0e..=0x19)).count() > STRAY_CONTROLS {
        return Err(SheetError::save_as("not a spreadsheet or text that can be read"));
    }
    let start: String = text.trim_start().chars().take(16).flat_map(char::to_lowercase).collect();
    if ["<?xml", "<!doctype", "<html", "<table", "{\\rtf"].iter().any(|tag| start.starts_with(tag)) {
        return Err(SheetError::save_as("a web page, XML or rich text"));
    }
    let broken = |line: usize, cause: &str| {
        SheetError::Unreadable(format!("Line {line} is not {cause}. Save the file again as CSV UTF-8 (.csv)."))
    };
    if damaged {
        let before = text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default();
        return Err(broken(1 + line_breaks(before.as_bytes()), &format!("valid {}", encoding.name())));
    }
    // Falling back would garble the lines that are UTF-8.
    let mut lines = bytes.split(|byte| matches!(byte, b'\r' | b'\n'));
    if encoding == WINDOWS_1252 && lines.any(|line| !line.is_ascii() && str::from_utf8(line).is_ok()) {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        return Err(broken(1 + line_breaks(before.as_bytes()), "UTF-8, though other lines are"));
    }
    Ok(text)
}

/// The encoding that a byte-order mark or the look of UTF-16 gives away, and the length of the mark.
pub fn unicode_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| Some((unmarked_utf16(bytes)?, 0)))
}

/// Headers and addresses are mostly ASCII, which in UTF-16 makes every other byte zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>();
    let mostly =
        |zero: usize| 2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len();
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(zero, encoding)| mostly(zero).then_some(encoding))
}

/// Counts CRLF, CR and LF as one break each.
pub fn line_breaks(bytes: &[u8]) -> usize {
    let ends_line =
        |&(index, &byte): &(usize, &u8)| byte == b'\n' || (byte == b'\r' && bytes.get(index + 1) != Some(&b'\n'));
    bytes.iter().enumerate().filter(ends_line).count()
}
