mod export;
mod fuzz;
mod limits;
mod text;
mod workbook;

use std::io::{Cursor, Read, Write};

use remit::internals::sheet::{Entry, SheetError, read};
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
    let mut archive = ZipArchive::new(Cursor::new(team_workbook().save_to_buffer().unwrap())).unwrap();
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
