//! What a cell shows and a sheet hides, in each kind of workbook.

use rust_xlsxwriter::Format;

use super::*;

pub fn with_id(format: &str, id: impl rust_xlsxwriter::IntoExcelData) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["User ID", "Role"]).unwrap();
    sheet.write_with_format(1, 0, id, &Format::new().set_num_format(format)).unwrap().write(1, 1, "Editor").unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_number_is_read_as_its_format_shows_it() {
    let cases = [
        ("00000", 42.0, "00042"),
        ("000", 12345.0, "12345"),
        ("000", 0.0, "000"),
        ("\"EMP-\"0000", 7.0, "EMP-0007"),
        ("\\u#", 7.0, "u7"),
        ("00\\-000", 1234.0, "01-234"),
        ("[Blue]0000;[Red]-0000", 9.0, "0009"),
        ("\"id\"General", 5.0, "id5"),
        ("0.00", 1.1, "1.10"),
        ("@", 42.0, "42"),
        ("#,##0", 1042.0, "1042"),
        ("_(* #,##0_);_(* (#,##0);_(* \"-\"_);_(@_)", 1042.0, "1042"),
    ];
    for (format, number, shown) in cases {
        assert_eq!(rows(&reading(with_id(format, number))), [format!("2 {shown} Editor")], "{format}");
    }
    assert_eq!(rows(&reading(with_id("\"u-\"@", "ann"))), ["2 u-ann Editor"]);
    assert_eq!(rows(&reading(with_id("00000", "42"))), ["2 42 Editor"]);
    assert_eq!(
        rows(&reading("User ID,Role\n\"=\"\"007\"\"\",Editor\n=\"008\",Editor")),
        ["2 007 Editor", "3 008 Editor"]
    );
}

#[test]
fn a_date_or_a_number_shown_as_another_is_an_error() {
    for format in ["m/d/yy", "d-mmm", "yyyy\\-mm\\-dd", "[$-409]mmmm d", "[h]:mm"] {
        let expected = "2: The user id in column A holds a date (2026-01-02).";
        assert_eq!(rows(&reading(with_id(format, 46024))), [expected], "{format}");
    }
    for (format, number) in
        [("0", 41.6), ("0%", 42.0), ("0,", 42e3), ("0.00E+00", 42.0), (";;;", 42.0), ("[>9]00;0", 4.0)]
    {
        assert!(rows(&reading(with_id(format, number)))[0].contains("shows differently"), "{format}");
    }
}

#[test]
fn an_email_outweighs_an_id_that_became_a_date() {
    let mut workbook = team_workbook();
    let sheet = workbook.worksheet_from_index(0).unwrap().write(0, 2, "User ID").unwrap();
    sheet.write_with_format(1, 2, 46024, &Format::new().set_num_format("d-mmm")).unwrap();
    assert_team(workbook.save_to_buffer().unwrap(), [2, 3, 4]);
}

#[test]
fn hidden_rows_are_read_and_counted() {
    let mut workbook = team_workbook();
    for row in [1, 3, 8] {
        workbook.worksheet_from_index(0).unwrap().set_row_hidden(row).unwrap();
    }
    let read = reading(workbook.save_to_buffer().unwrap());
    assert_eq!(read.entries.len(), 3);
    let note = "The import includes 2 rows that the sheet hides or filters out: line 2 and line 4.";
    assert_eq!(notes(&read, NoteKind::HiddenRows), [note]);
}

/// LibreOffice 7.4 saved one workbook in both formats.
#[test]
fn xls_and_ods_as_a_spreadsheet_program_saves_them() {
    for file in [LIBREOFFICE_XLS, LIBREOFFICE_ODS] {
        let read = reading(file);
        let expected = [
            "4 ann@acme.example Content Moderator",
            "5 zoë@acme.example Équipe Café",
            "6 o'neil@acme.example Sales, EMEA",
            "7 00042 Бухгалтер",
            "8 EMP-007 R&D",
            "9 1042 R&D",
            "10 123456789012 R&D",
            "11: The user id in column A holds a date (2026-01-02).",
            "12: The role in column C holds a formula's error (#DIV/0!).",
        ];
        assert_eq!(rows(&read), expected);
        let expected = [
            "Read only the sheet \"Staff\", and not \"Old\" (hidden).",
            "Skipped 1 line at the top: line 1 (\"Roles for March\").",
            "Skipped 1 line with no person: line 13 (\"Total, 9\").",
            "The import includes 1 row that the sheet hides or filters out: line 5.",
        ];
        assert_eq!(read.notes.iter().map(|note| &note.message).collect::<Vec<_>>(), expected);
        let hidden = Choice { sheet: Some("Old".into()), ..Choice::default() };
        assert_eq!(rows(&chosen(file, &hidden)), ["2 bob@acme.example Editor"]);
    }
}

#[test]
fn a_formula_that_was_never_calculated_loses_no_row() {
    let with_cell =
        |cell: &str| edited_workbook(SHEET, "</sheetData>", &format!("<row r=\"5\">{cell}</row></sheetData>"));
    assert_unreadable(with_cell("<c r=\"A5\"><f>Z1</f><v/></c>"), "Line 5 has a formula without a result");
    assert_team(with_cell("<c r=\"A5\" t=\"str\"><f>Z1</f><v/></c>"), [2, 3, 4]);
    assert_team(with_cell("<c r=\"C5\"><f>Z1</f></c>"), [2, 3, 4]);
}
