//! XLSX as people save it.

use rust_xlsxwriter::{Format, Formula};

use super::*;

#[test]
fn a_plain_workbook() {
    assert_team(team_workbook().save_to_buffer().unwrap(), [2, 3, 4]);
}

#[test]
fn a_title_margins_empty_rows_and_other_columns() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.merge_range(0, 1, 0, 3, "Roles for March", &Format::new()).unwrap();
    sheet.write_row(2, 1, ["Role Name", "Notes", "E-Mail"]).unwrap();
    for (row, [email, role]) in [3, 5, 9].into_iter().zip(TEAM) {
        sheet.write_row(row, 1, [format!("{role}\u{a0}"), "new".into(), format!("Someone <{email}>")]).unwrap();
    }
    sheet.write_blank(1_048_575, 16_383, &Format::new().set_bold()).unwrap();
    assert_team(workbook.save_to_buffer().unwrap(), [4, 6, 10]);
}

#[test]
fn the_one_visible_sheet_with_rows_is_read() {
    let mut workbook = team_workbook();
    workbook.add_worksheet().write(0, 0, "Fill in the other sheet").unwrap();
    workbook.add_worksheet().write_row(0, 0, ["Email", "Role"]).unwrap();
    let old = workbook.add_worksheet().set_name("Old").unwrap().set_hidden(true);
    old.write_row_matrix(0, 0, [["Email", "Role"], ["a@x.example", "A"]]).unwrap();
    workbook.worksheets_mut().swap(0, 1);
    assert_team(workbook.save_to_buffer().unwrap(), [2, 3, 4]);

    workbook.worksheet_from_name("Old").unwrap().set_hidden(false);
    assert_unreadable(workbook.save_to_buffer().unwrap(), "and \"Old\" both list users and roles");
}

#[test]
fn links_rich_text_and_formulas_give_their_text() {
    let mut workbook = team_workbook();
    let sheet = workbook.worksheet_from_index(0).unwrap();
    sheet.write_url(1, 0, "mailto:ann@acme.example").unwrap();
    sheet.write_rich_string(1, 1, &[(&Format::new().set_bold(), "Content "), (&Format::new(), "Moderator")]).unwrap();
    sheet.write_formula(2, 1, Formula::new("=Z1").set_result("Équipe Café")).unwrap();
    assert_team(workbook.save_to_buffer().unwrap(), [2, 3, 4]);
}

#[test]
fn numbers_are_ids_while_their_digits_last() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet().write_row(0, 0, ["User ID", "Role"]).unwrap();
    sheet.write_column(1, 0, [1042.0, 123_456_789_012_345.0, 1.234_567_890_123_45e17]).unwrap();
    sheet.write_formula(4, 0, Formula::new("=1/0").set_result("#DIV/0!")).unwrap();
    let entries = read(&workbook.save_to_buffer().unwrap()).unwrap();
    let ids: Vec<_> = entries[..2].iter().map(|entry| (entry.user_id.as_str(), entry.problem.as_deref())).collect();
    assert_eq!(ids, [("1042", None), ("123456789012345", None)]);
    assert!(entries[2].problem.as_ref().unwrap().contains("a number too long"));
    assert!(entries[3].problem.as_ref().unwrap().contains("a formula's error"));
}

#[test]
fn a_sheet_without_a_header_is_named() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Staff").unwrap().write_row_matrix(1, 0, TEAM).unwrap();
    assert_unreadable(workbook.save_to_buffer().unwrap(), "Sheet \"Staff\": Line 2 (\"ann@acme.example, Content");
}

#[test]
fn a_damaged_workbook_gives_no_rows() {
    let whole = team_workbook().save_to_buffer().unwrap();
    assert_unreadable(&whole[..whole.len() / 2], "damaged");
    assert_unreadable(edited_workbook(SHEET, "</sheetData>", ""), "damaged");
    assert_unreadable(edited_workbook(SHEET, "<v>3</v>", "<v>99</v>"), "damaged");
}

#[test]
fn cells_out_of_order_or_repeated_give_no_rows() {
    assert_unreadable(edited_workbook(SHEET, "r=\"B3\"", "r=\"B333\""), "line 4 is repeated or out of order");
    assert_unreadable(edited_workbook(SHEET, "r=\"B3\"", "r=\"A3\""), "line 3 is repeated or out of order");
}
