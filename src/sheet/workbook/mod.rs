//! Workbooks of any format: choosing the sheet, and reading it cell by cell, since a sheet's grid can be far larger
//! than what it holds.

mod biff;
mod deadline;
mod number_format;
mod ods;
mod package;
mod xls;
mod xlsx;
mod xml;

use std::ops::{ControlFlow, Range};
use std::time::Duration;

use self::deadline::Deadline;
use self::package::{Kind, Package};
use super::cell::{Cell, MAX_CHARS, listed, shortened};
use super::head::{Head, Row};
use super::layout::{Strength, find_header};
use super::table::{Lines, Table};
use super::{Choice, Doubt, MAX_COLUMNS, MAX_ROWS, Names, Note, NoteKind, Reading, SheetError};

const MAX_SHEETS: usize = 250;
const SHEETS_IN_A_MESSAGE: usize = 4;

const ZIP_STARTS: [&[u8]; 2] = [b"PK\x03\x04", b"PK\x05\x06"];
const COMPOUND_FILE_START: &[u8] = b"\xd0\xcf\x11\xe0";

/// Whether to go on reading.
type Flow = Result<ControlFlow<()>, SheetError>;
const GO_ON: Flow = Ok(ControlFlow::Continue(()));
const STOP: Flow = Ok(ControlFlow::Break(()));

/// What each format's reader gives. A sheet is its index in the list that opening gave.
trait Format {
    /// Visits the cells row by row, each with its line.
    fn cells<'a>(&'a mut self, sheet: usize, visit: &mut dyn FnMut(usize, Cell<'a>) -> Flow) -> Result<(), SheetError>;
    /// Asked after the cells. `user_column` is the one whose formulas matter.
    fn unseen(&mut self, sheet: usize, user_column: usize) -> Result<Unseen, SheetError>;
}

/// What a sheet's cells do not tell.
#[derive(Default)]
struct Unseen {
    hidden: LineSet,
    /// Lines that seem to name nobody, because a program wrote a formula and no result.
    uncalculated: LineSet,
}

struct Sheet {
    name: String,
    is_hidden: bool,
}

#[derive(Default)]
struct LineSet(Vec<Range<usize>>);

impl LineSet {
    /// From the top down.
    fn add(&mut self, lines: Range<usize>) {
        match self.0.last_mut() {
            Some(last) if lines.start <= last.end => last.end = last.end.max(lines.end),
            _ => self.0.push(lines),
        }
    }

    fn contains(&self, line: usize) -> bool {
        self.0.get(self.0.partition_point(|lines| lines.end <= line)).is_some_and(|lines| lines.contains(&line))
    }
}

/// What a sheet seems to hold, from the least promising to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Content {
    Hidden,
    Nothing,
    Other,
    HeaderOnly,
    People,
    PeopleAndRoles,
}

pub(super) struct Workbook<'a> {
    format: Box<dyn Format + 'a>,
    sheets: Vec<(String, Content)>,
    /// The one to read, or with a `doubt` the best guess.
    sheet: usize,
    pub doubt: Option<Doubt>,
    deadline: Deadline,
}

pub(super) fn is_workbook(bytes: &[u8]) -> bool {
    ZIP_STARTS.iter().chain([&COMPOUND_FILE_START]).any(|start| bytes.starts_with(start))
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], choice: &Choice, names: &dyn Names, time: Duration) -> Result<Self, SheetError> {
        let deadline = Deadline::after(time);
        let (format, sheets) = if bytes.starts_with(COMPOUND_FILE_START) {
            xls::open(bytes)?
        } else {
            let package = Package::open(bytes)?;
            match package.kind()? {
                Kind::Excel => xlsx::open(package, deadline)?,
                Kind::OpenDocument => ods::open(package, deadline)?,
            }
        };
        let mut workbook = Self { format, sheets: Vec::new(), sheet: 0, doubt: None, deadline };
        for (index, Sheet { name, is_hidden }) in sheets.into_iter().enumerate() {
            if name.chars().nth(MAX_CHARS).is_some() {
                return Err(too_large("1,024 characters in a sheet's name"));
            }
            workbook.sheets.push((name, Content::Hidden));
            workbook.sheet = index;
            workbook.sheets[index].1 = match (!is_hidden).then(|| workbook.head()) {
                None => Content::Hidden,
                Some(Ok(head)) => content(&head, names),
                // If it is the chosen one, reading it fails too.
                Some(Err(_)) if choice.sheet.is_some() => Content::Other,
                Some(Err(error)) => return Err(workbook.on_sheet(error)),
            };
        }
        let best = workbook.sheets.iter().enumerate().rev().max_by_key(|(_, (_, content))| *content);
        workbook.sheet = best.ok_or_else(|| SheetError::Unreadable("The workbook has no sheet.".into()))?.0;
        workbook.doubt = workbook.choose(choice.sheet.as_deref()).err();
        Ok(workbook)
    }

    fn choose(&mut self, wanted: Option<&str>) -> Result<(), Doubt> {
        let remedy = "Name the one to read in sheet=.";
        if let Some(wanted) = wanted {
            let loosely = |name: &str| name.trim().to_lowercase();
            let found = self.sheets.iter().position(|(name, _)| name == wanted);
            let found = found.or_else(|| self.sheets.iter().position(|(name, _)| loosely(name) == loosely(wanted)));
            let all = some_of(self.sheets.iter().map(|(name, _)| quoted(name)));
            let cause = format!("No sheet is named {}. The workbook has {all}.", quoted(wanted));
            self.sheet = found.ok_or(Doubt { cause, remedy })?;
            return Ok(());
        }
        let with_people: Vec<_> = self.sheets.iter().filter(|(_, content)| *content >= Content::People).collect();
        let cause = match &with_people[..] {
            [] if self.sheets[self.sheet].1 == Content::Hidden => "The workbook has no visible sheet.".into(),
            [] | [_] => return Ok(()),
            several => {
                let have_roles = several.iter().all(|(_, content)| *content == Content::PeopleAndRoles);
                format!(
                    "Sheets {} {} list {}, and an import reads one sheet.",
                    some_of(several.iter().map(|(name, _)| quoted(name))),
                    if several.len() == 2 { "both" } else { "all" },
                    if have_roles { "users and roles" } else { "people" }
                )
            }
        };
        Err(Doubt { cause, remedy })
    }

    pub fn sheet_name(&self) -> &str {
        &self.sheets[self.sheet].0
    }

    /// Every sheet, with what someone who chooses among them should know.
    pub fn remarks(&self) -> Vec<(String, Option<&'static str>)> {
        self.sheets.iter().map(|(name, content)| (name.clone(), content.remark())).collect()
    }

    pub fn on_sheet(&self, error: SheetError) -> SheetError {
        let place = |message: String| format!("Sheet {}: {message}", quoted(self.sheet_name()));
        match error {
            SheetError::TooLarge(message) => SheetError::TooLarge(place(message)),
            SheetError::Unreadable(message) => SheetError::Unreadable(place(message)),
        }
    }

    pub fn head(&mut self) -> Result<Head, SheetError> {
        let mut head = Head::default();
        self.rows(|line, cells| {
            head.push(line, cells);
            if head.is_full() { STOP } else { GO_ON }
        })?;
        Ok(head)
    }

    pub fn read(&mut self, mut table: Table) -> Result<Reading, SheetError> {
        let mut last_line = 0;
        self.rows(|line, cells| {
            if line > table.layout.first_line && line > last_line + MAX_ROWS {
                return Err(SheetError::TooLarge(format!(
                    "Line {line} has a value far below the others, past the limit of 100,000 rows. Delete that row."
                )));
            }
            last_line = line;
            table.push(line, cells).and(GO_ON)
        })?;
        let unseen = self.format.unseen(self.sheet, table.layout.columns.first().map_or(0, |&(_, column)| column))?;
        let is_lost = |line: &usize| {
            *line >= table.layout.first_line && table.entries.binary_search_by_key(line, |entry| entry.line).is_err()
        };
        if let Some(line) = unseen.uncalculated.0.into_iter().flatten().find(is_lost) {
            return Err(SheetError::Unreadable(format!(
                "Line {line} has a formula without a result. Open the workbook and save it again."
            )));
        }
        for column in table.layout.optional.read_lists().map(|(_, column, _)| column) {
            let uncalculated = self.format.unseen(self.sheet, column)?.uncalculated;
            for entry in table.entries.iter_mut().filter(|entry| uncalculated.contains(entry.line)) {
                entry.problem =
                    Some("A list is a formula without a result. Open the workbook and save it again.".into());
            }
        }
        let mut hidden = Lines::default();
        for entry in table.entries.iter().filter(|entry| unseen.hidden.contains(entry.line)) {
            hidden.add(entry.line, &[]);
        }
        let words = |rows| format!("The import includes {rows} that the sheet hides or filters out");
        table.finish(self.unread_sheets(), hidden.note(NoteKind::HiddenRows, "row", words))
    }

    fn unread_sheets(&self) -> Option<Note> {
        let others = self.sheets.iter().enumerate().filter(|(index, _)| *index != self.sheet).map(|(_, sheet)| sheet);
        let mut unread: Vec<_> = others.filter(|(_, content)| *content != Content::Nothing).collect();
        unread.sort_by_key(|(_, content)| *content < Content::People);
        let described = unread.iter().map(|(name, content)| {
            quoted(name) + &content.remark().map(|remark| format!(" ({remark})")).unwrap_or_default()
        });
        let message = format!("Read only the sheet {}, and not {}.", quoted(self.sheet_name()), some_of(described));
        (!unread.is_empty()).then_some(Note { kind: NoteKind::UnreadSheets, message })
    }

    /// Visits the rows of the current sheet that are not empty.
    fn rows(&mut self, mut visit: impl FnMut(usize, &[Cell]) -> Flow) -> Result<(), SheetError> {
        let (mut line, mut cells, mut deadline) = (0, Vec::<Cell>::new(), self.deadline);
        deadline.step(0)?;
        self.format.cells(self.sheet, &mut |next_line, cell| {
            deadline.step(cell.text.len())?;
            if cell.is_blank() {
                return GO_ON;
            }
            if cells.last().is_some_and(|last| (next_line, cell.column) <= (line, last.column)) {
                return Err(damaged(format_args!("a cell of line {next_line} is repeated or out of order")));
            }
            if cell.column >= MAX_COLUMNS {
                return Err(damaged(format_args!("line {next_line} has more cells than a sheet has columns")));
            }
            if next_line != line && !cells.is_empty() {
                let flow = visit(line, &cells)?;
                cells.clear();
                if flow.is_break() {
                    return STOP;
                }
            }
            line = next_line;
            cells.push(cell);
            GO_ON
        })?;
        if cells.is_empty() { Ok(()) } else { visit(line, &cells).map(drop) }
    }
}

impl Content {
    fn remark(self) -> Option<&'static str> {
        match self {
            Self::Hidden => Some("hidden"),
            Self::Nothing => Some("empty"),
            Self::Other | Self::HeaderOnly => None,
            Self::People | Self::PeopleAndRoles => Some("lists people"),
        }
    }
}

fn content(head: &Head, names: &dyn Names) -> Content {
    // A list of roles starts with the role, and a list of people with something like an id.
    let is_person = |row: &Row| {
        let role = row.cells.iter().skip(1).position(|cell| cell.is_role(names));
        let is_id = |cell: &Cell| !cell.text.trim().contains(' ') && !cell.text.trim().ends_with(':');
        role.is_some_and(|role| row.cells[..=role].iter().any(is_id)) || row.cells.iter().any(Cell::is_address)
    };
    let header = find_header(&head.rows).filter(|(strength, _)| *strength >= Strength::UserOnly);
    match header.map(|(strength, row)| (strength, !head.rows_from(row.line + 1).is_empty())) {
        Some((Strength::Whole(_), true)) => Content::PeopleAndRoles,
        Some((_, true)) => Content::People,
        _ if head.rows.iter().any(is_person) => Content::People,
        Some(_) => Content::HeaderOnly,
        None if head.rows.is_empty() => Content::Nothing,
        None => Content::Other,
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", shortened(name.chars()))
}

fn some_of(items: impl ExactSizeIterator<Item = String>) -> String {
    let count = items.len();
    listed(&items.take(SHEETS_IN_A_MESSAGE).collect::<Vec<_>>(), count)
}

fn require_few_sheets(count: usize) -> Result<(), SheetError> {
    if count > MAX_SHEETS { Err(too_large(&format!("{MAX_SHEETS} sheets"))) } else { Ok(()) }
}

fn damaged(cause: impl std::fmt::Display) -> SheetError {
    let cause: String = cause.to_string().chars().take(200).collect();
    SheetError::Unreadable(format!("The workbook is damaged ({cause}). Open it and save it again as .xlsx or CSV."))
}

fn too_large(limit: &str) -> SheetError {
    SheetError::TooLarge(format!(
        "The workbook is past the limit of {limit}. Copy the rows to a new one, or save as CSV."
    ))
}

fn has_password() -> SheetError {
    SheetError::Unreadable("The workbook has a password. Save a copy without one.".into())
}

/// A format's reader, and the sheets that hold cells.
type Opened<'a> = (Box<dyn Format + 'a>, Vec<Sheet>);
