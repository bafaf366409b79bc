//! Spreadsheets of role assignments: reading them as people save them, and writing CSV that reads back the same.

mod audit;
mod cell;
mod delimited;
mod export;
mod header;
mod package;
mod table;
mod text;
mod workbook;

pub use audit::{audit_csv_header, audit_csv_line, audit_json_line};
pub use export::{BOM, csv_line};
pub use text::{line_breaks, unicode_encoding};

pub const MAX_BYTES: usize = 20 << 20;

/// One row under the header. A cell or column that is absent gives an empty string.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Entry {
    /// The line of the file, or row of the sheet, on which the row starts, from 1.
    pub line: usize,
    pub email: String,
    pub user_id: String,
    pub role_name: String,
    /// Why the row's cells cannot be trusted.
    pub problem: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SheetError {
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Unreadable(String),
}

impl SheetError {
    /// For a file that is in another format.
    fn save_as(what: &str) -> Self {
        Self::Unreadable(format!("This is {what}. Save it as an Excel workbook (.xlsx) or as CSV UTF-8 (.csv)."))
    }
}

/// Reads CSV or XLSX, told apart by content. There is at least one entry. Large files take a while, so call it
/// where blocking is allowed.
pub fn read(bytes: &[u8]) -> Result<Vec<Entry>, SheetError> {
    if bytes.len() > MAX_BYTES {
        let limit = MAX_BYTES >> 20;
        return Err(SheetError::TooLarge(format!("The file is larger than the limit of {limit} MiB. Split it.")));
    }
    match bytes {
        [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..] => workbook::read(bytes),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            Err(SheetError::save_as("an old Excel file (.xls), or one with a password, which must be removed"))
        }
        [b'%', b'P', b'D', b'F', b'-', ..] => Err(SheetError::save_as("a PDF, not a spreadsheet")),
        _ => delimited::read(&text::decode(bytes)?),
    }
}
