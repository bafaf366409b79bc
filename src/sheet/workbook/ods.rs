//! ODS, which stores the text that each cell shows. calamine gives only the value behind it, and writes out repeated
//! cells in memory, where a few bytes can stand for gigabytes.

use std::collections::HashSet;

use super::deadline::Deadline;
use super::number_format::{DATE, FORMULA_ERROR, general};
use super::package::Package;
use super::xml::{Node, Tag, walk};
use super::{
    Cell, Flow, Format, GO_ON, LineSet, MAX_COLUMNS, Opened, STOP, Sheet, SheetError, Unseen, damaged, has_password,
    require_few_sheets, too_large,
};
use crate::sheet::cell::MAX_CHARS;
use crate::sheet::export::BOM;

/// Of one sheet, with repeated ones written out. About as many as fit in an XLSX file.
const MAX_CELLS: usize = 10_000_000;
/// Inside the document, its body and the spreadsheet.
const SHEET_DEPTH: usize = 4;

struct OpenDocument {
    content: Vec<u8>,
    /// Where each sheet starts in the content, and the lines that it hides.
    sheets: Vec<(usize, LineSet)>,
    deadline: Deadline,
}

pub(super) fn open(mut package: Package<'_>, deadline: Deadline) -> Result<Opened<'_>, SheetError> {
    walk(package.part("META-INF/manifest.xml")?, deadline, |node, _| match node {
        Node::Open("encryption-data", _) => Err(has_password()),
        _ => GO_ON,
    })?;
    let mut content = package.unpacked("content.xml")?;
    if content.starts_with(BOM) {
        content.drain(..BOM.len());
    }
    let (mut listed, mut sheets) = (Vec::new(), Vec::new());
    let (mut style, mut hiding_styles, mut is_spreadsheet) = (None, HashSet::new(), false);
    walk(&content[..], deadline, |node, depth| {
        match node {
            Node::Open("style", tag) => style = tag.get("name"),
            Node::Open("table-properties", tag) if tag.get("display").as_deref() == Some("false") => {
                hiding_styles.extend(style.take());
                require_few_sheets(hiding_styles.len())?;
            }
            Node::Open("spreadsheet", _) => is_spreadsheet = true,
            Node::Open("table", tag) if is_spreadsheet && depth == SHEET_DEPTH => {
                let is_hidden = tag.get("style-name").is_some_and(|style| hiding_styles.contains(&style));
                listed.push(Sheet { name: tag.get("name").unwrap_or_default(), is_hidden });
                sheets.push((tag.offset, LineSet::default()));
                require_few_sheets(sheets.len())?;
            }
            _ => {}
        }
        GO_ON
    })?;
    if !is_spreadsheet {
        return Err(SheetError::save_as("an OpenDocument file, but not a spreadsheet (.ods)"));
    }
    Ok((Box::new(OpenDocument { content, sheets, deadline }), listed))
}

impl Format for OpenDocument {
    fn cells<'a>(&'a mut self, sheet: usize, visit: &mut dyn FnMut(usize, Cell<'a>) -> Flow) -> Result<(), SheetError> {
        let (offset, hidden) = &mut self.sheets[sheet];
        *hidden = LineSet::default();
        let (mut line, mut repeats, mut column, mut count) = (1, 1, 0, 0_usize);
        let (mut row, mut open) = (Vec::<Cell>::new(), None::<OpenCell>);
        // Drawings can hold tables of their own.
        let mut drawing_depth = None;
        walk(&self.content[*offset..], self.deadline, |node, depth| {
            if let Some(drawing) = drawing_depth {
                drawing_depth = drawing_depth.filter(|_| depth > drawing || !matches!(node, Node::Close(_)));
                return GO_ON;
            }
            match (node, &mut open) {
                (Node::Close(_), _) if depth == 1 => return STOP,
                (Node::Open("shapes" | "frame" | "annotation", _), _) => drawing_depth = Some(depth),
                (Node::Close(_), Some(cell)) if depth == cell.depth => {
                    let (shown, columns) = (cell.shown(), column..column + cell.repeats);
                    (column, open) = (columns.end, None);
                    if !shown.is_blank() {
                        if columns.end > MAX_COLUMNS {
                            return Err(damaged(format_args!("line {line} has more cells than a sheet has columns")));
                        }
                        row.extend(columns.map(|column| Cell { column, ..shown.clone() }));
                    }
                }
                (node, Some(cell)) => cell.take(node, depth),
                (Node::Open("table-cell", tag), None) => open = Some(OpenCell::new(&tag, depth)?),
                // It lies under a merged cell, and does not show.
                (Node::Open("covered-table-cell", tag), None) => column += repeated(&tag, "number-columns-repeated")?,
                (Node::Open("table-row", _), None) if !row.is_empty() => {
                    return Err(damaged(format_args!("line {line} has cells outside its row")));
                }
                (Node::Open("table-row", tag), None) => {
                    (repeats, column) = (repeated(&tag, "number-rows-repeated")?, 0);
                    if matches!(tag.get("visibility").as_deref(), Some("collapse" | "filter")) {
                        hidden.add(line..line + repeats);
                    }
                }
                (Node::Close("table-row"), None) => {
                    count = count.saturating_add(repeats.saturating_mul(row.len()));
                    if count > MAX_CELLS {
                        return Err(too_large("10,000,000 cells on a sheet"));
                    }
                    for line in (line..line + repeats).take_while(|_| !row.is_empty()) {
                        for cell in &row {
                            if visit(line, cell.clone())?.is_break() {
                                return STOP;
                            }
                        }
                    }
                    line += repeats;
                    row.clear();
                }
                _ => {}
            }
            GO_ON
        })
    }

    fn unseen(&mut self, sheet: usize, _: usize) -> Result<Unseen, SheetError> {
        Ok(Unseen { hidden: std::mem::take(&mut self.sheets[sheet].1), ..Unseen::default() })
    }
}

fn repeated(tag: &Tag, name: &str) -> Result<usize, SheetError> {
    Ok(tag.number(name)?.unwrap_or(1).max(1))
}

/// A cell whose paragraphs are being read.
struct OpenCell {
    depth: usize,
    repeats: usize,
    value: Value,
    text: String,
    is_in_paragraph: bool,
}

enum Value {
    /// With the text to use if the cell has no paragraph.
    Text(Option<String>),
    Number(f64),
    Fault(&'static str, Option<String>),
}

impl OpenCell {
    fn new(tag: &Tag, depth: usize) -> Result<Self, SheetError> {
        let number = tag.get("value").and_then(|value| value.parse().ok());
        let value = match (tag.all("value-type").last().as_deref(), number) {
            (Some("error"), _) => Value::Fault(FORMULA_ERROR, tag.get("string-value")),
            (Some("date" | "time"), _) => Value::Fault(DATE, tag.get("date-value").or(tag.get("time-value"))),
            (Some("float" | "percentage" | "currency"), Some(number)) => Value::Number(number),
            _ => Value::Text(tag.get("string-value").or(tag.get("boolean-value"))),
        };
        let repeats = repeated(tag, "number-columns-repeated")?;
        Ok(Self { depth, repeats, value, text: String::new(), is_in_paragraph: false })
    }

    fn take(&mut self, node: Node, depth: usize) {
        match node {
            Node::Open(name, _) if depth == self.depth + 1 => {
                self.is_in_paragraph = matches!(name, "p" | "h");
                self.append(if self.text.is_empty() { "" } else { "\n" });
            }
            // Runs of space count as one anyway.
            Node::Open("s" | "tab", _) if self.is_in_paragraph => self.append(" "),
            Node::Open("line-break", _) if self.is_in_paragraph => self.append("\n"),
            Node::Text(text) if self.is_in_paragraph && depth > self.depth => self.append(text),
            _ => {}
        }
    }

    fn append(&mut self, text: &str) {
        self.text.push_str(within_limit(text, self.text.len()));
    }

    fn shown(&self) -> Cell<'static> {
        let or = |stored: &Option<String>| match stored {
            Some(stored) if self.text.is_empty() => within_limit(stored, 0).to_owned().into(),
            _ => self.text.clone().into(),
        };
        let (text, fault) = match &self.value {
            Value::Text(stored) => (or(stored), None),
            Value::Fault(fault, stored) => (or(stored), Some(*fault)),
            Value::Number(number) => {
                let (digits, fault) = general(*number);
                let text = self.text.trim();
                // A narrow column shows a number with an exponent, or as ###.
                let is_abridged = text.contains("E+") || text.chars().all(|c| c == '#');
                let is_grouped = text.replace([',', ' ', '\u{a0}', '\u{202f}', '\''], "") == digits;
                if fault.is_some() || is_abridged || is_grouped { (digits, fault) } else { (or(&None), None) }
            }
        };
        // A list may be longer than other cells, and must not be read in part.
        let cut_short = (text.len() > 4 * MAX_CHARS).then_some("more than the 4 KiB that are read of an ODS cell");
        Cell { column: 0, text, fault: fault.or(cut_short) }
    }
}

/// As much as leaves a text of `used` bytes plainly too long for a cell, and no longer.
fn within_limit(text: &str, used: usize) -> &str {
    &text[..text.floor_char_boundary((4 * (MAX_CHARS + 2)).saturating_sub(used))]
}
