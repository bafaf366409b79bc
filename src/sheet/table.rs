//! Turns rows of cells, from either format, into entries.

use super::cell::{Cell, address, column_name, identifier};
use super::header::{Header, Heading};
use super::{Entry, MAX_BYTES, SheetError};

pub(super) const MAX_ROWS: usize = 100_000;
/// As many as a sheet can have.
pub(super) const MAX_COLUMNS: usize = 16_384;
/// How many rows that are not empty may come before the header.
const MAX_TITLE_ROWS: usize = 100;
/// A workbook can repeat one long text in every row at no cost in size.
const MAX_KEPT_BYTES: usize = 3 * MAX_BYTES;

#[derive(Default)]
pub(super) struct Table {
    pub header: Option<Header>,
    pub entries: Vec<Entry>,
    title_rows: usize,
    /// The first row that is not empty, to quote when no header turns up.
    first_row: Option<(usize, String)>,
    kept_bytes: usize,
}

impl Table {
    pub fn is_blank(&self) -> bool {
        self.header.is_none() && self.first_row.is_none()
    }

    pub fn has_given_up(&self) -> bool {
        self.title_rows > MAX_TITLE_ROWS
    }

    /// Takes a row's cells that are not blank, and gives the entry that they make, if any.
    pub fn push(&mut self, line: usize, cells: &[Cell]) -> Result<Option<&mut Entry>, SheetError> {
        if cells.is_empty() {
            return Ok(None);
        }
        let Some(header) = &self.header else {
            self.header = Header::parse(line, cells)?;
            self.title_rows += usize::from(self.header.is_none());
            self.first_row.get_or_insert_with(|| (line, excerpt(cells)));
            return Ok(None);
        };
        if header.is_repeated_by(cells) {
            return Ok(None);
        }
        if self.entries.len() == MAX_ROWS {
            return Err(SheetError::TooLarge(format!(
                "Line {line} is past the limit of 100,000 rows. Split the file."
            )));
        }
        let entry = entry(header, line, cells);
        let texts = [&entry.email, &entry.user_id, &entry.role_name].into_iter().chain(&entry.problem);
        self.kept_bytes += texts.map(String::len).sum::<usize>();
        if self.kept_bytes > MAX_KEPT_BYTES {
            let limit = MAX_KEPT_BYTES >> 20;
            return Err(SheetError::TooLarge(format!("Line {line} is past the limit of {limit} MiB of text.")));
        }
        self.entries.push(entry);
        Ok(self.entries.last_mut())
    }

    pub fn finish(self) -> Result<Vec<Entry>, SheetError> {
        Err(SheetError::Unreadable(match (self.header, self.first_row) {
            (Some(_), _) if !self.entries.is_empty() => return Ok(self.entries),
            (Some(header), _) => format!("Line {} is the header, and there are no rows under it.", header.line),
            (None, Some((line, text))) => format!(
                "Line {line} (\"{text}\") is not a header, and none follows within {MAX_TITLE_ROWS} rows. \
                 Start with a row that names the columns: \"Email\" or \"User ID\", and \"Role\"."
            ),
            (None, None) => "The file is empty.".into(),
        }))
    }
}

fn excerpt(cells: &[Cell]) -> String {
    let mut text = cells.iter().flat_map(|cell| ", ".chars().chain(cell.text.chars())).skip(2);
    let start: String = text.by_ref().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.next().is_some() { start + "…" } else { start }
}

fn entry(header: &Header, line: usize, cells: &[Cell]) -> Entry {
    let mut entry = Entry { line, ..Entry::default() };
    for &(heading, column) in &header.columns {
        let Some(cell) = cells.iter().find(|cell| cell.column == column) else { continue };
        let (text, mut problem) = cell.value();
        match heading {
            Heading::Role => entry.role_name = text,
            Heading::UserId => entry.user_id = identifier(&text),
            Heading::User if !text.contains('@') => {
                if header.column(Heading::UserId).is_none() {
                    entry.user_id = identifier(&text);
                }
            }
            Heading::Email | Heading::User => {
                let text = identifier(&text);
                let address = address(&text);
                problem = problem.or(address.is_none().then(|| "holds more than one address; give each a row".into()));
                entry.email = address.unwrap_or(&text).into();
            }
        }
        let describe = |problem| format!("The {} in column {} {problem}.", heading.name(), column_name(column));
        entry.problem = entry.problem.or(problem.map(describe));
    }
    entry
}
