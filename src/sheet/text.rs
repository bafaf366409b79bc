//! From bytes to text, in the encodings that spreadsheets and Windows write.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::cell::shortened;
use super::code_page::{CHOOSE_ENCODING, CodePage};
use super::{Doubt, Names, Note, NoteKind, SheetError};

/// How much of a file is enough to tell what it is.
const SAMPLE: usize = 1024;
/// Up to this many control characters in the sample are faults of their rows; more make the file binary.
const STRAY_CONTROLS: usize = 2;

/// How text was decoded. All of it is `None` for Unicode.
#[derive(Default)]
pub(super) struct Decoding {
    /// As chosen, or the best guess.
    pub code_page: Option<&'static str>,
    pub note: Option<Note>,
    pub doubt: Option<Doubt>,
}

/// Unicode is read as such, whichever encoding is `chosen`.
pub(super) fn decode<'a>(
    bytes: &'a [u8],
    chosen: Option<&str>,
    names: &dyn Names,
) -> Result<(Cow<'a, str>, Decoding), SheetError> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(SheetError::save_as("text in UTF-32"));
    }
    let (encoding, mark) = unicode_encoding(bytes).unwrap_or((UTF_8, 0));
    let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
    require_plain(&text)?;
    let says_unicode = chosen.is_some_and(names_unicode);
    let chosen = chosen.filter(|_| !says_unicode).map(|name| CodePage::named(name).ok_or_else(|| unknown(name)));
    let chosen = chosen.transpose()?;
    if says_unicode || !is_legacy(bytes) {
        return if is_damaged { Err(invalid(&text, encoding.name()).into()) } else { Ok((text, Decoding::default())) };
    }
    drop(text);

    let (page, doubt) = chosen.map_or_else(|| CodePage::guess(bytes, names), |page| (page, None));
    if chosen.is_none() {
        require_unmixed(bytes, page)?;
    }
    let (text, is_damaged) = page.decode(bytes);
    let damage = is_damaged.then(|| Doubt { remedy: CHOOSE_ENCODING, ..invalid(&text, page.name) });
    let message = format!(
        "The file is not in UTF-8, and was read as {} ({}). If names look wrong, choose another encoding or save it as \
         CSV UTF-8.",
        page.name, page.script
    );
    let note = chosen.is_none().then_some(Note { kind: NoteKind::Encoding, message });
    Ok((text, Decoding { code_page: Some(page.name), note, doubt: doubt.or(damage) }))
}

fn names_unicode(name: &str) -> bool {
    Encoding::for_label(name.as_bytes()).is_some_and(|encoding| [UTF_8, UTF_16LE, UTF_16BE].contains(&encoding))
}

fn unknown(name: &str) -> SheetError {
    let name = shortened(name.chars());
    SheetError::Unreadable(format!("No encoding that can be read is named \"{name}\". Name one such as Windows-1252."))
}

/// A code page would garble the lines that are UTF-8. Pairs of bytes in Asian text pass for it now and then.
fn require_unmixed(bytes: &[u8], page: CodePage) -> Result<(), Doubt> {
    let lines = bytes.split(|byte| matches!(byte, b'\r' | b'\n')).filter(|line| !line.is_ascii());
    let (all, in_utf8) =
        lines.fold((0, 0), |(all, valid), line| (all + 1, valid + usize::from(str::from_utf8(line).is_ok())));
    if in_utf8 > if page.is_single_byte() { 0 } else { (all - 1) / 2 } {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        return Err(broken(before, "UTF-8, though other lines are"));
    }
    Ok(())
}

/// In no form of Unicode.
pub(super) fn is_legacy(bytes: &[u8]) -> bool {
    unicode_encoding(bytes).is_none() && str::from_utf8(bytes).is_err()
}

fn require_plain(text: &str) -> Result<(), SheetError> {
    let start = text.trim_end_matches('\0').bytes().take(SAMPLE);
    if start.filter(|byte| matches!(byte, 0..=8 | 0x0e..=0x19)).count() > STRAY_CONTROLS {
        return Err(SheetError::save_as("not a spreadsheet or text that can be read"));
    }
    let start: String = text.trim_start().chars().take(16).flat_map(char::to_lowercase).collect();
    if ["<?xml", "<!doctype", "<html", "<table", "{\\rtf"].iter().any(|tag| start.starts_with(tag)) {
        return Err(SheetError::save_as("a web page, XML or rich text"));
    }
    Ok(())
}

fn invalid(text: &str, encoding: &str) -> Doubt {
    broken(text.split(char::REPLACEMENT_CHARACTER).next().unwrap_or_default(), &format!("valid {encoding}"))
}

fn broken(before: &str, cause: &str) -> Doubt {
    let line = 1 + line_breaks(before.as_bytes());
    Doubt { cause: format!("Line {line} is not {cause}."), remedy: "Save the file again as CSV UTF-8 (.csv)." }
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
