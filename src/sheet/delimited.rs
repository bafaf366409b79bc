//! CSV and its relatives.

use std::cmp::Reverse;
use std::io::{Read, Take};

use csv::{Reader, ReaderBuilder, StringRecord};

use super::cell::Cell;
use super::head::Head;
use super::heading::Heading;
use super::layout::{Layout, find_header};
use super::ragged::Ragged;
use super::table::Table;
use super::text::line_breaks;
use super::{MAX_COLUMNS, Names, Note, Reading, SheetError};

const DELIMITERS: [u8; 4] = *b",;\t|";
/// The parser spends eight bytes on each cell of a row, even an empty one.
const MAX_ROW_BYTES: u64 = 1 << 20;

pub(super) struct Delimited {
    text: String,
    delimiter: u8,
}

impl Delimited {
    pub fn new(text: &str) -> Self {
        // Old Windows tools end a file with Ctrl-Z, and some write the byte-order mark twice.
        let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n', '\u{1a}', '\0']);
        let (text, delimiter) = declared_delimiter(text).unwrap_or_else(|| (text, detect_delimiter(text)));
        Self { text: without_spaces_before_quotes(text, delimiter), delimiter }
    }

    pub fn head(&self) -> Result<Head, SheetError> {
        let (mut rows, mut head) = (Rows::new(&self.text, self.delimiter), Head::default());
        while !head.is_full() && rows.advance() {
            rows.check(None, 0)?;
            head.push(rows.line, &rows.cells());
        }
        Ok(head)
    }

    pub fn read(&self, mut table: Table, encoding: Option<Note>, names: &dyn Names) -> Result<Reading, SheetError> {
        let mut rows = Rows::new(&self.text, self.delimiter);
        let mut ragged = Ragged::new(&table.layout, self.delimiter, names);
        let top_line = table.layout.header.as_ref().map_or(table.layout.first_line, |header| header.line);
        while rows.advance() {
            if rows.line >= top_line {
                ragged.measure(&rows.record);
            }
            rows.check((rows.line >= table.layout.first_line).then_some(&table.layout), ragged.width())?;
            if table.push(rows.line, &rows.cells())? {
                ragged.inspect(&mut table.entries, &rows.record, rows.raw);
            }
        }
        ragged.finish(&mut table.entries);
        table.finish(encoding, None)
    }
}

/// Excel's `sep=;` line. The rest starts with its line break, so that lines keep their numbers.
fn declared_delimiter(text: &str) -> Option<(&str, u8)> {
    let (first, rest) = text.split_at(text.find(['\r', '\n'])?);
    let (key, value) = first.trim_start_matches('"').split_once('=')?;
    let delimiter =
        value.bytes().next().filter(|&byte| byte == b'\t' || (byte.is_ascii_punctuation() && byte != b'"'))?;
    key.eq_ignore_ascii_case("sep").then_some((rest, delimiter))
}

/// The delimiter that shows the best header soonest, or else sets addresses apart. Counting delimiters would be misled
/// by titles and names, so that comes last.
fn detect_delimiter(text: &str) -> u8 {
    let rank = |delimiter: u8| {
        let (mut rows, mut head) = (Rows::new(text, delimiter), Head::default());
        while !head.is_full() && rows.advance() && !rows.is_cut_short() {
            head.push(rows.line, &rows.cells());
        }
        let header = find_header(&head.rows).map(|(strength, row)| (strength, Reverse(row.line)));
        let with_address = head.rows.iter().filter(|row| row.cells.iter().any(Cell::is_address)).count();
        let split = head.rows.iter().filter(|row| row.cells.len() > 1).count();
        Reverse((header, with_address.min(split), split))
    };
    DELIMITERS.into_iter().min_by_key(|&delimiter| rank(delimiter)).unwrap_or(b',')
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
        let cells = fields.map(|(column, field)| Cell { column, text: shown(field).into(), fault: None });
        cells.filter(|cell| !cell.is_blank()).collect()
    }

    /// The parser forgives every quote, and so would take the rows after a stray one for a single cell.
    fn check(&self, layout: Option<&Layout>, width: usize) -> Result<(), SheetError> {
        let line = self.line;
        if self.raw.contains('"')
            && (self.has_open_quote() || layout.is_some_and(|layout| self.hides_row(layout, width)))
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
    fn hides_row(&self, layout: &Layout, width: usize) -> bool {
        let looks_like_row = |line: &str| {
            let fields: Vec<&str> = line.split(char::from(self.delimiter)).collect();
            let reaches_columns = layout.columns.iter().all(|&(_, column)| column < fields.len());
            reaches_columns
                && layout.column(Heading::Email).map_or(fields.len() == width, |column| fields[column].contains('@'))
        };
        let lines = self.raw.split(['\r', '\n']);
        lines.filter(|line| looks_like_row(line)).nth(1).is_some()
    }
}

/// Exports write `="007"` so that Excel keeps the zeros.
fn shown(field: &str) -> &str {
    let constant = field.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"'));
    constant.filter(|text| !text.contains('"')).unwrap_or(field)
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
fn without_spaces_before_quotes(text: &str, delimiter: u8) -> String {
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
    tidy
}
