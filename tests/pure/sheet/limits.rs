use std::time::Duration;

use remit::internals::sheet::MAX_BYTES;

use super::*;

#[test]
fn the_size_of_a_file() {
    assert_too_large(vec![b'a'; MAX_BYTES + 1], "20 MiB");
}

#[test]
fn the_number_of_rows() {
    let file = format!("User ID,Role\n{}", "a,b\n".repeat(100_000));
    assert_eq!(read(file.as_bytes()).unwrap().last().unwrap().line, 100_001);
    assert_too_large(file + "a,b\n", "Line 100002 is past the limit of 100,000 rows");
}

#[test]
fn the_number_of_rows_in_a_workbook() {
    let rows = "<row><c><v>1</v></c></row>".repeat(100_001 - TEAM.len());
    assert_too_large(edited_workbook(SHEET, "</sheetData>", &(rows + "</sheetData>")), "Line 100002 is past the limit");
}

#[test]
fn the_size_of_a_row() {
    assert_too_large(format!("Email,Role\na{}\nb,c", ",".repeat(20_000)), "Line 2 is past a row's limit");
    assert_too_large(format!("Email,Role\na,{}\nb,c", "é".repeat(600_000)), "Line 2 is past a row's limit");
}

#[test]
fn a_zip_bomb() {
    // Twenty-one copies of ten megabytes, packed once.
    let mut one = ZipWriter::new(Cursor::new(Vec::new()));
    one.start_file("part", SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    one.write_all(&vec![b' '; 10 << 20]).unwrap();
    let mut one = one.finish_into_readable().unwrap();
    let mut bomb = ZipWriter::new_append(Cursor::new(pack(&team_parts()))).unwrap();
    for number in 2..23 {
        bomb.raw_copy_file_rename(one.by_index(0).unwrap(), format!("xl/worksheets/sheet{number}.xml")).unwrap();
    }
    assert_too_large(bomb.finish().unwrap().into_inner(), "200 MiB unpacked");
}

#[test]
fn a_huge_sparse_sheet() {
    assert_team(edited_workbook(SHEET, "A1:B4", "A1:XFD1048576"), [2, 3, 4]);
    let mut workbook = team_workbook();
    workbook.worksheet_from_index(0).unwrap().write(1_048_575, 16_383, "x").unwrap();
    assert_too_large(workbook.save_to_buffer().unwrap(), "Line 1048576 has a value far below the others");
}

#[test]
fn a_false_count_of_texts_reserves_no_memory() {
    for count in ["99999999999", "18446744073709551615"] {
        let file = edited_workbook("xl/sharedStrings.xml", "uniqueCount=\"8\"", &format!("uniqueCount=\"{count}\""));
        assert_team(file, [2, 3, 4]);
    }
}

#[test]
fn the_number_of_sheets() {
    let sheets = "<sheet name=\"Again\" sheetId=\"1\" r:id=\"rId1\"/>".repeat(250);
    assert_too_large(edited_workbook("xl/workbook.xml", "</sheets>", &(sheets + "</sheets>")), "250 sheets");
}

#[test]
fn the_time_for_a_workbook_of_any_format() {
    for file in [&pack(&team_parts()), LIBREOFFICE_XLS, LIBREOFFICE_ODS] {
        let within = |time| sheet::read_within(file, &Choice::default(), &ACME, time);
        assert_eq!(within(Duration::MAX), Ok(reading(file)));
        assert!(
            matches!(within(Duration::ZERO), Err(SheetError::TooLarge(cause)) if cause.contains("seconds to read"))
        );
    }
}

#[test]
fn the_size_of_a_tag() {
    let tag = format!("<sheetData{}>", " ".repeat(1 << 20));
    assert_too_large(edited_workbook(SHEET, "<sheetData>", &tag), "1 MiB for one tag or text");
}
