//! XLS that is unusual, or made to do harm.

use super::*;

const EXCEL_95: u16 = 0x500;
const EXCEL_97: u16 = 0x600;

fn numbers(numbers: &[u16]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_le_bytes()).collect()
}

fn record(kind: u16, data: &[u8]) -> Vec<u8> {
    [&numbers(&[kind, data.len() as u16]), data].concat()
}

fn container(name: &str, content: &[u8]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    file.create_stream(name).unwrap().write_all(content).unwrap();
    file.into_inner().into_inner()
}

/// A workbook in which every sheet has the same cells.
fn workbook(version: u16, globals: &[u8], sheets: usize, cells: &[u8]) -> Vec<u8> {
    let (begin, end) = (record(0x809, &numbers(&[version, 5])), record(0xa, &[]));
    let name: &[u8] = if version == EXCEL_95 { b"\0\0\x01S" } else { b"\0\0\x01\0S" };
    let offset = (begin.len() + globals.len() + sheets * (8 + name.len()) + end.len()) as u32;
    let list = record(0x85, &[&offset.to_le_bytes(), name].concat()).repeat(sheets);
    container("Workbook", &[&begin, globals, &list, &end, &begin, cells, &end].concat())
}

/// "User ID", "Role" and "Editor", and then the texts given, which may go on in further records.
fn shared_texts(more: &[u8]) -> Vec<u8> {
    record(0xfc, &[&[0; 8], &b"\x07\0\0User ID\x04\0\0Role\x06\0\0Editor"[..], more].concat())
}

fn shared(row: u16, column: u16, index: u16) -> Vec<u8> {
    record(0xfd, &numbers(&[row, column, 0, index, 0]))
}

fn header() -> Vec<u8> {
    [shared(0, 0, 0), shared(0, 1, 1)].concat()
}

#[test]
fn a_text_that_changes_width_between_records() {
    // With one run of formatting, whose four bytes follow the characters.
    let texts = [shared_texts(b"\x04\0\x08\x01\0ab"), record(0x3c, b"\x01\x16\x04\x2f\x04____\x01\0\0z")].concat();
    let cells = [shared(1, 1, 3), shared(1, 0, 4), header()].concat();
    assert_eq!(rows(&reading(workbook(EXCEL_97, &texts, 1, &cells))), ["2 z abЖЯ"]);
}

#[test]
fn a_run_of_numbers() {
    // 42 as an integer, and 150 as hundredths.
    let run = record(0xbd, &numbers(&[1, 0, 0, 42 << 2 | 2, 0, 0, 150 << 2 | 3, 0, 1]));
    assert_eq!(rows(&reading(workbook(EXCEL_97, &shared_texts(b""), 1, &[header(), run].concat()))), ["2 42 1.5"]);
}

#[test]
fn excel_95_in_its_code_page() {
    let text =
        |row, column, text: &[u8]| record(0x204, &[&numbers(&[row, column, 0, text.len() as u16]), text].concat());
    let cells = [text(0, 0, b"User"), text(0, 1, b"Role"), text(1, 0, b"u-7"), text(1, 1, b"\xde\xf0")].concat();
    assert_eq!(rows(&reading(workbook(EXCEL_95, &record(0x42, &numbers(&[1251])), 1, &cells))), ["2 u-7 Юр"]);
}

#[test]
fn huge_dimensions_and_one_long_text_in_every_cell_cost_little() {
    let dimensions = record(0x200, &numbers(&[0, 0, 0xffff, 0xffff, 0, 0xffff, 0]));
    let texts = shared_texts(&[&numbers(&[60_000])[..], &[0], &[b'x'; 60_000]].concat());
    let long = (2..4_000).flat_map(|column| shared(0xffff, column, 3));
    let cells = [dimensions, header(), shared(0xffff, 0, 2), shared(0xffff, 1, 2), long.collect()].concat();
    assert_eq!(rows(&reading(workbook(EXCEL_97, &texts, 1, &cells))), ["65536 Editor Editor"]);
    assert_too_large(workbook(EXCEL_97, &texts, 251, &[]), "250 sheets");
}

#[test]
fn a_file_that_is_damaged_or_has_a_password_gives_no_rows() {
    let texts = shared_texts(b"");
    assert_unreadable(workbook(EXCEL_97, &texts, 1, &[header(), shared(1, 0, 9)].concat()), "a text is missing");
    assert_unreadable(workbook(EXCEL_97, &texts, 1, &[header(), shared(0, 1, 2)].concat()), "repeated");
    assert_unreadable(workbook(EXCEL_97, &texts, 1, &[header(), numbers(&[0xfd, 99])].concat()), "cut short");
    assert_unreadable(workbook(EXCEL_97, &record(0x2f, &[0; 6]), 1, &[]), "has a password");
    assert_unreadable(container("EncryptedPackage", b"x"), "has a password");
    assert_unreadable(container("WordDocument", b"x"), "not a workbook");
}
