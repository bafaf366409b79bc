mod choice;
mod encodings;
mod export;
mod formats;
mod fuzz;
mod layout;
mod limits;
mod lists;
mod ods;
mod ragged;
mod text;
mod workbook;
mod xls;

use std::io::{Cursor, Read, Write};

use remit::internals::policy::fold;
use remit::internals::sheet::{self, Choice, Entry, Names, NoteKind, Reading, SheetError};
use rust_xlsxwriter::Workbook;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

const TEAM_CSV: &str = include_str!("../../fixtures/sheets/team.csv");
const TEAM: [[&str; 2]; 3] = [
    ["ann@acme.example", "Content Moderator"],
    ["zoë@acme.example", "Équipe Café"],
    ["o'neil@acme.example", "Sales, EMEA"],
];
const SHEET: &str = "xl/worksheets/sheet1.xml";

const LIBREOFFICE_XLS: &[u8] = include_bytes!("../../fixtures/sheets/libreoffice.xls");
const LIBREOFFICE_ODS: &[u8] = include_bytes!("../../fixtures/sheets/libreoffice.ods");

/// An organization's roles and emails.
struct Org<'a>(&'a [&'a str]);

const ACME: Org = Org(&["Editor", "Viewer", "Sales", "Sales, EMEA"]);

impl Names for Org<'_> {
    fn has_role(&self, name: &str) -> bool {
        self.0.iter().any(|own| !own.contains('@') && fold(own) == fold(name))
    }

    fn has_group(&self, name: &str) -> bool {
        self.has_role(name)
    }

    fn has_groups(&self) -> bool {
        !self.0.is_empty()
    }

    fn has_email(&self, email: &str) -> bool {
        self.0.contains(&email)
    }
}

/// For an organization whose names settle nothing.
fn read(file: &[u8]) -> Result<Vec<Entry>, SheetError> {
    sheet::read(file, &Choice::default(), &Org(&[])).map(|reading| reading.entries)
}

#[track_caller]
fn reading(file: impl AsRef<[u8]>) -> Reading {
    chosen(file, &Choice::default())
}

#[track_caller]
fn chosen(file: impl AsRef<[u8]>, choice: &Choice) -> Reading {
    sheet::read(file.as_ref(), choice, &ACME).unwrap()
}

#[track_caller]
fn refusal(file: impl AsRef<[u8]>, choice: &Choice) -> String {
    sheet::read(file.as_ref(), choice, &ACME).unwrap_err().to_string()
}

fn notes(reading: &Reading, kind: NoteKind) -> Vec<&str> {
    reading.notes.iter().filter(|note| note.kind == kind).map(|note| note.message.as_str()).collect()
}

/// Each entry as its line, user and role; or its line and problem.
fn rows(reading: &Reading) -> Vec<String> {
    let row = |entry: &Entry| match &entry.problem {
        Some(problem) => format!("{}: {problem}", entry.line),
        None => format!("{} {}{} {}", entry.line, entry.email, entry.user_id, entry.role_name),
    };
    reading.entries.iter().map(row).collect()
}

#[track_caller]
fn assert_too_large(file: impl AsRef<[u8]>, words: &str) {
    let result = read(file.as_ref()).map(|entries| entries.len());
    assert!(matches!(&result, Err(SheetError::TooLarge(cause)) if cause.contains(words)), "{words}: {result:?}");
}

fn entry(line: usize, email: &str, role_name: &str) -> Entry {
    Entry { line, email: email.into(), role_name: role_name.into(), ..Entry::default() }
}

#[track_caller]
fn assert_team(file: impl AsRef<[u8]>, lines: [usize; 3]) {
    let expected = lines.into_iter().zip(TEAM).map(|(line, [email, role])| entry(line, email, role));
    assert_eq!(read(file.as_ref()), Ok(expected.collect()), "{:?}", String::from_utf8_lossy(file.as_ref()));
}

#[track_caller]
fn assert_unreadable(file: impl AsRef<[u8]>, words: &str) {
    let result = read(file.as_ref());
    assert!(matches!(&result, Err(SheetError::Unreadable(cause)) if cause.contains(words)), "{words}: {result:?}");
}

fn team_workbook() -> Workbook {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().write_row(0, 0, ["Email", "Role"]).unwrap().write_row_matrix(1, 0, TEAM).unwrap();
    workbook
}

type Parts = Vec<(String, Vec<u8>)>;

fn team_parts() -> Parts {
    unpack(&team_workbook().save_to_buffer().unwrap())
}

fn unpack(file: &[u8]) -> Parts {
    let mut archive = ZipArchive::new(Cursor::new(file)).unwrap();
    let count = archive.len();
    let part = |index| {
        let (mut file, mut content) = (archive.by_index(index).unwrap(), Vec::new());
        file.read_to_end(&mut content).unwrap();
        (String::from_utf8_lossy(file.name_raw()).into_owned(), content)
    };
    (0..count).map(part).collect()
}

fn pack(parts: &Parts) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).unwrap();
        zip.write_all(content).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// The team's workbook with a piece of XML replaced.
#[track_caller]
fn edited_workbook(part: &str, old: &str, new: &str) -> Vec<u8> {
    let mut parts = team_parts();
    let (_, content) = parts.iter_mut().find(|(name, _)| name == part).unwrap();
    let xml = str::from_utf8(content).unwrap();
    assert!(xml.contains(old), "{xml}");
    *content = xml.replacen(old, new, 1).into();
    pack(&parts)
}
