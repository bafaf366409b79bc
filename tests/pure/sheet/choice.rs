//! Choosing the sheet, the columns and one role for all, and the guess that is offered.

use super::*;

fn columns(user: &str, role: &str) -> Choice {
    Choice { user_column: Some(user.into()), role_column: Some(role.into()), ..Choice::default() }
}

fn on_sheet(name: &str) -> Choice {
    Choice { sheet: Some(name.into()), ..Choice::default() }
}

fn with_second_sheet(rows: &[&[&str]]) -> Vec<u8> {
    let mut workbook = team_workbook();
    let second = workbook.add_worksheet().set_name("More").unwrap();
    second.write_row_matrix(0, 0, rows.iter().map(|row| row.iter().copied())).unwrap();
    workbook.save_to_buffer().unwrap()
}

#[test]
fn a_second_sheet_with_people_needs_a_choice() {
    let sheets: [&[&[&str]]; 5] = [
        &[&["b@x.example", "Editor"]],
        &[&["Wer", "Was"], &["Bo <b@x.example>", "Unknown"]],
        &[&["User ID"], &["u-7"]],
        &[&["u-7", "Editor"]],
        &[&["Email", "Role", "New role"], &["b@x.example", "Editor", "Viewer"]],
    ];
    for rows in sheets {
        let file = with_second_sheet(rows);
        assert!(refusal(&file, &Choice::default()).starts_with("Sheets \"Sheet1\" and \"More\" both list"), "{rows:?}");
        let read = chosen(&file, &on_sheet(" sheet1"));
        assert_eq!(read.entries.len(), 3);
        let note = "Read only the sheet \"Sheet1\", and not \"More\" (lists people).";
        assert_eq!(notes(&read, NoteKind::UnreadSheets), [note]);
    }
}

#[test]
fn any_other_sheet_that_holds_something_is_noted() {
    let sheets: [&[&[&str]]; 2] =
        [&[&["Role", "Meaning"], &["Editor", "Edits"]], &[&["Send questions to it@x.example, please"]]];
    for rows in sheets {
        let note = "Read only the sheet \"Sheet1\", and not \"More\".";
        assert_eq!(notes(&reading(with_second_sheet(rows)), NoteKind::UnreadSheets), [note]);
    }
    assert_eq!(reading(with_second_sheet(&[])).notes, []);
}

#[test]
fn a_sheet_that_is_not_there_is_refused() {
    let error = refusal(with_second_sheet(&[]), &on_sheet("Less"));
    assert!(error.starts_with("No sheet is named \"Less\". The workbook has \"Sheet1\" and \"More\"."), "{error}");
    assert!(refusal(TEAM_CSV, &on_sheet("Sheet1")).contains("has no sheets"));
}

#[test]
fn columns_by_letter_or_heading() {
    let file = "Staff list\nWho;ID;Now;Next\na@x.example;7;Viewer;Editor";
    for choice in [columns("A", "D"), columns("who", "Next"), columns("A", "Next")] {
        assert_eq!(rows(&chosen(file, &choice)), ["3 a@x.example Editor"]);
    }
    assert_eq!(rows(&chosen(file, &columns("ID", "C"))), ["3 7 Viewer"]);
    assert!(refusal(file, &columns("A", "E")).starts_with("No column has the letters or heading \"E\"."));
    assert!(refusal(file, &columns("A", "A")).contains("the same column"));
    assert!(refusal("Who,X,X\na@x.example,1,2", &columns("A", "X")).starts_with("More than one column"));
}

#[test]
fn without_a_header_the_first_line_is_read_too() {
    assert_eq!(rows(&chosen("a@x.example,Edtor\nb@x.example,Viewer", &columns("A", "B"))).len(), 2);
    assert_eq!(rows(&chosen("user,Editor\nu-8,Viewer", &columns("A", "B"))), ["1 user Editor", "2 u-8 Viewer"]);
    let misspelt = chosen("u-7,Edtor\nu-8,Viewer", &columns("A", "B"));
    assert_eq!(notes(&misspelt, NoteKind::SkippedLines), ["Took line 1 (\"u-7, Edtor\") for the header."]);
    let from_the_top = Choice { first_line: Some(1), ..columns("A", "B") };
    assert_eq!(rows(&chosen("u-7,Edtor\nu-8,Viewer", &from_the_top)), ["1 u-7 Edtor", "2 u-8 Viewer"]);
}

#[test]
fn one_role_for_all() {
    let choice = Choice { role: Some("Viewer".into()), ..Choice::default() };
    assert_eq!(
        rows(&chosen("Email\na@x.example\nb@x.example", &choice)),
        ["2 a@x.example Viewer", "3 b@x.example Viewer"]
    );
    let read = chosen("Email,Role\na@x.example,Editor", &choice);
    assert_eq!(rows(&read), ["2 a@x.example Viewer"]);
    assert_eq!(notes(&read, NoteKind::Columns), ["Everyone gets the same role, so column B (\"Role\") was not read."]);
}

#[test]
fn the_outline_guesses_by_what_cells_hold() {
    let file = b"Staff\nNo.;Post;Contact\n1;Editor;a@x.example\n2;Viewer;b@x.example";
    let outline = sheet::outline(file, &Choice::default(), &ACME).unwrap();
    assert!(outline.doubt.unwrap().contains("is not a header"));
    assert_eq!(outline.guess, Choice { first_line: Some(3), ..columns("C", "B") });
    assert_eq!(outline.columns[2], ("C".into(), "Contact".into()));
    assert_eq!(outline.rows[2], (3, vec!["1".into(), "Editor".into(), "a@x.example".into()]));
    assert_eq!(rows(&chosen(file, &outline.guess)), ["3 a@x.example Editor", "4 b@x.example Viewer"]);
}

#[test]
fn taking_the_guess_for_a_plain_file_changes_nothing() {
    let entra = b"Title\nUPN,User ID,mail,Role\nb@x.example,,,Viewer\n,u-7,,Editor\nTotal,,,2";
    for file in [&entra[..], LIBREOFFICE_ODS, LIBREOFFICE_XLS] {
        let outline = sheet::outline(file, &Choice::default(), &ACME).unwrap();
        assert_eq!((outline.doubt, chosen(file, &outline.guess)), (None, reading(file)));
    }
}
