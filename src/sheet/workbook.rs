//! XLSX, read cell by cell: a sheet's grid can be far larger than what it holds.

use std::borrow::Cow;
use std::io::Cursor;
use std::time::{Duration, Instant};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx};

use super::cell::Cell;
use super::package::{damaged, vet};
use super::table::{MAX_COLUMNS, MAX_ROWS, Table};
use super::{Entry, SheetError};

/// Excel keeps 15 digits of a number and zeroes the rest.
const MAX_EXACT_NUMBER: f64 = 1e15;
/// Sheets can share one huge part, which the limit on unpacked size counts once.
const MAX_TIME: Duration = Duration::from_secs(30);

type Workbook = Xlsx<Cursor<Vec<u8>>>;

pub(super) fn read(bytes: &[u8]) -> Result<Vec<Entry>, SheetError> {
    let mut workbook = Workbook::new(Cursor::new(vet(bytes)?)).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter();
    let visible = sheets.filter(|sheet| sheet.typ == SheetType::WorkSheet && sheet.visible == SheetVisible::Visible);
    let names: Vec<String> = visible.map(|sheet| sheet.name.clone()).collect();

    let started = Instant::now();
    let promise = |table: &Table| (!table.entries.is_empty(), table.header.is_some(), !table.is_blank());
    let mut best: Option<(&str, Table)> = None;
    for name in &names {
        if started.elapsed() > MAX_TIME {
            let limit = MAX_TIME.as_secs();
            return Err(SheetError::TooLarge(format!(
                "The sheets take more than the limit of {limit} seconds to read."
            )));
        }
        let table = read_sheet(&mut workbook, name).map_err(|error| on_sheet(name, error))?;
        match &best {
            Some((first, other)) if !other.entries.is_empty() && !table.entries.is_empty() => {
                return Err(SheetError::Unreadable(format!(
                    "Sheets \"{first}\" and \"{name}\" both list users and roles. Remove or hide one."
                )));
            }
            Some((_, other)) if promise(other) >= promise(&table) => {}
            _ => best = Some((name, table)),
        }
    }
    let (name, table) = best.ok_or_else(|| SheetError::Unreadable("The workbook has no visible sheet.".into()))?;
    table.finish().map_err(|error| on_sheet(name, error))
}

fn on_sheet(name: &str, error: SheetError) -> SheetError {
    let place = |message: String| format!("Sheet \"{name}\": {message}");
    match error {
        SheetError::TooLarge(message) => SheetError::TooLarge(place(message)),
        SheetError::Unreadable(message) => SheetError::Unreadable(place(message)),
    }
}

fn read_sheet(workbook: &mut Workbook, name: &str) -> Result<Table, SheetError> {
    let mut reader = workbook.worksheet_cells_reader(name).map_err(damaged)?;
    let mut table = Table::default();
    let (mut line, mut cells) = (0, Vec::new());
    while let Some(found) = reader.next_cell().map_err(damaged)? {
        let (row, column) = found.get_position();
        let cell = convert(column as usize, found.get_value());
        if cell.is_blank() {
            continue;
        }
        let next_line = row as usize + 1;
        if cells.last().is_some_and(|last: &Cell| (next_line, cell.column) <= (line, last.column)) {
            return Err(damaged(format_args!("a cell of line {next_line} is repeated or out of order")));
        }
        if next_line != line {
            table.push(line, &cells)?;
            cells.clear();
            if table.has_given_up() {
                return Ok(table);
            }
            if table.header.is_some() && next_line > line + MAX_ROWS {
                return Err(SheetError::TooLarge(format!(
                    "Line {next_line} has a value far below the others, past the limit of 100,000 rows. Delete that row."
                )));
            }
            line = next_line;
        }
        if cells.len() == MAX_COLUMNS {
            return Err(damaged(format_args!("line {line} has more cells than a sheet has columns")));
        }
        cells.push(cell);
    }
    table.push(line, &cells)?;
    Ok(table)
}

fn convert<'a>(column: usize, value: &DataRef<'a>) -> Cell<'a> {
    let (text, fault): (Cow<str>, _) = match value {
        DataRef::Empty => ("".into(), None),
        DataRef::SharedString(text) => ((*text).into(), None),
        DataRef::String(text) => (text.clone().into(), None),
        DataRef::Bool(value) => (if *value { "TRUE" } else { "FALSE" }.into(), None),
        DataRef::Int(number) => (number.to_string().into(), None),
        DataRef::Float(number) if number.abs() < MAX_EXACT_NUMBER => (number.to_string().into(), None),
        DataRef::Float(number) => (format!("{number:e}").into(), Some("a number too long to keep its last digits")),
        DataRef::DateTime(date) => (date.as_f64().to_string().into(), Some("a date")),
        DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone().into(), Some("a date")),
        DataRef::Error(error) => (error.to_string().into(), Some("a formula's error")),
    };
    Cell { column, text, fault }
}
