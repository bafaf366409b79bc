//! CSV and its relatives.

use std::borrow::Cow;
use std::io::{Read, Take};

use csv::{Reader, ReaderBuilder, StringRecord};

use super::cell::Cell;
use super::header::{Header, Heading};
use super::table::{MAX_COLUMNS, Table};
use super::text::line_breaks;
use super::{Entry, SheetError};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The parser spends eight bytes on each cell of a row, even an empty one.
const MAX_ROW_BYTES: u64 = 1 << 20;

pub(super) fn read(text: &str) -> Result<Vec<Entry>, SheetError> {
    // Old Windows tools end a file with Ctrl-Z, and some write the byte-order mark twice.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n', '\u{1a}', '\0']);
    let (text, delimiter) = declared_delimiter(text).unwrap_or_else(|| (text, detect_delimiter(text)));
    let text = without_spaces_before_quotes(text, delimiter);
    let mut rows = Rows::new(&text, delimiter);
    let mut table = Table::default();
    let mut width = 0;
    while !table.has_given_up() && rows.advance() {
        rows.check(table.header.as_ref(), width)?;
        if table.header.is_none() {
            width = rows.record.len();
        }
        let cells = rows.cells();
        // With "Sales, EMEA" out of quotes, the role would read as "Sales".
        if let Some(entry) = table.push(rows.line, &cells)?
            && cells.last().is_some_and(|cell| cell.column >= width)
        {
            let delimiter = char::from(delimiter);
            entry.problem = Some(format!(
                "The row has more cells than the header's {width}. Put a value that contains {delimiter:?} in double quotes."
            ));
        }
    }
    table.finish()
}

/// Excel's `sep=;` line. The rest starts with its line break, so that lines keep their numbers.
fn declared_delimiter(text: &str) -> Option<(&str, u8)> {
    let (first, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (key, value) = first.trim_start_matches('"').split_once('=')?;
    let delimiter =
        value.bytes().next().filter(|&byte| byte == b'\t' || (byte.is_ascii_punctuation() && byte != b'"'))?;
    key.eq_ignore_ascii_case("sep").then_some((rest, delimiter))
}

/// The delimiter that shows a header soonest. Counting delimiters would be misled by titles and names.
fn detect_delimiter(text: &str) -> u8 {
    let header_line = |delimiter: u8| {
        let (mut rows, mut table) = (Rows::new(text, delimiter), Table::default());
        while !table.has_given_up() && rows.advance() {
            if table.push(rows.line, &rows.cells()).is_err() || table.header.is_some() {
                return rows.line;
            }
        }
        usize::MAX
    };
    DELIMITERS.into_iter().min_by_key(|&delimiter| header_line(delimiter)).unwrap_or(b',')
}

/// Records with the line on which each starts, which the parser gets wrong after CR and empty lines.
struct Rows<'a> {
    text: &'a str,
    delimiter: u8,
    reader: Reader<Take<&'a [u8]>>,
    record: StringRecord,
    /// The record as written, and where.
    raw: &'a str,
    start: usize,
    line: usize,
}

impl<'a> Rows<'a> {
    fn new(text: &'a str, delimiter: u8) -> Self {
        let source = text.as_bytes().take(MAX_ROW_BYTES);
        let reader = ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(source);
        Self { text, delimiter, reader, record: StringRecord::new(), raw: "", start: 0, line: 1 }
    }

    fn is_cut_short(&self) -> bool {
        self.reader.get_ref().limit() == 0
    }

    fn advance(&mut self) -> bool {
        let from = self.reader.position().byte() as usize;
        self.reader.get_mut().set_limit(MAX_ROW_BYTES);
        // The text is valid UTF-8, so reading fails only where the limit cuts a character.
        let found = self.reader.read_record(&mut self.record).unwrap_or(false);
        let to = self.text.floor_char_boundary(self.reader.position().byte() as usize);
        let raw = self.text.get(from..to).unwrap_or_default().trim_start_matches(['\r', '\n']);
        let start = to - raw.len();
        self.line += line_breaks(&self.text.as_bytes()[self.start..start]);
        (self.start, self.raw) = (start, raw.trim_end_matches(['\r', '\n']));
        found || self.is_cut_short()
    }

    fn cells(&self) -> Vec<Cell<'_>> {
        let fields = self.record.iter().take(MAX_COLUMNS).enumerate();
        let cells = fields.map(|(column, field)| Cell { column, text: field.into(), fault: None });
        cells.filter(|cell| !cell.is_blank()).collect()
    }

    /// The parser forgives every quote, and so would take the rows after a stray one for a single cell.
    fn check(&self, header: Option<&Header>, width: usize) -> Result<(), SheetError> {
        let line = self.line;
        if self.raw.contains('"')
            && (self.has_open_quote() || header.is_some_and(|header| self.hides_row(header, width)))
        {
            return Err(SheetError::Unreadable(format!(
                "Line {line}: a cell starts with a double quote that is not closed, and would swallow the rows after it. \
                 Close the quote or remove it."
            )));
        }
        if self.is_cut_short() || self.record.len() > MAX_COLUMNS {
            return Err(SheetError::TooLarge(format!("Line {line} is past a row's limit of 1 MiB and 16,384 cells.")));
        }
        Ok(())
    }

    /// A quote that never ends, or runs over lines to end in the middle of a cell.
    fn has_open_quote(&self) -> bool {
        let delimiter = char::from(self.delimiter);
        let mut rest = self.raw;
        loop {
            if let Some(quoted) = rest.strip_prefix('"') {
                let Some((inside, after)) = split_at_closing_quote(quoted) else { return true };
                rest = after.trim_start_matches(' ');
                if inside.contains(['\r', '\n']) && !rest.is_empty() && !rest.starts_with(delimiter) {
                    return true;
                }
            }
            let Some((_, next)) = rest.split_once(delimiter) else { return false };
            rest = next;
        }
    }

    /// Two stray quotes, such as ditto marks, make well-formed CSV with whole rows inside a cell.
    fn hides_row(&self, header: &Header, width: usize) -> bool {
        let looks_like_row = |line: &str| {
            let fields: Vec<&str> = line.split(char::from(self.delimiter)).collect();
            let reaches_columns = header.columns.iter().all(|&(_, column)| column < fields.len());
            reaches_columns
                && header.column(Heading::Email).map_or(fields.len() == width, |column| fields[column].contains('@'))
        };
        let lines = self.raw.split(['\r', '\n']);
        lines.filter(|line| looks_like_row(line)).nth(1).is_some()
    }
}

fn split_at_closing_quote(text: &str) -> Option<(&str, &str)> {
    let mut end = 0;
    loop {
        end += text[end..].find('"')?;
        if !text[end + 1..].starts_with('"') {
            return Some((&text[..end], &text[end + 1..]));
        }
        end += 2;
    }
}

/// People type a space after the comma, and then the parser would take the quotes for text.
fn without_spaces_before_quotes(text: &str, delimiter: u8) -> Cow<'_, str> {
    if !text.contains(" \"") {
        return text.into();
    }
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text);
    while !rest.is_empty() {
        let mut unquoted = rest;
        if let Some(quoted) = rest.trim_start_matches(' ').strip_prefix('"') {
            rest = rest.trim_start_matches(' ');
            unquoted = split_at_closing_quote(quoted).map_or("", |(_, after)| after);
        }
        let next = unquoted.split_once([char::from(delimiter), '\r', '\n']).map_or("", |(_, next)| next);
        tidy.push_str(&rest[..rest.len() - next.len()]);
        rest = next;
    }
    tidy.into()
}
