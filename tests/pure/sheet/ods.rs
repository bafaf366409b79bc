//! ODS that is unusual, or made to do harm.

use super::*;

fn cell(attributes: &str, text: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>")
}

fn row(attributes: &str, cells: &str) -> String {
    format!("<table:table-row {attributes}>{cells}</table:table-row>")
}

fn content(tables: &str) -> Parts {
    let body = format!("<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>");
    vec![("content.xml".into(), format!("<office:document-content>{body}</office:document-content>").into())]
}

/// The team, and more rows under it.
fn team_and(rows: &str) -> Vec<u8> {
    let team =
        [["Email", "Role"]].into_iter().chain(TEAM).map(|texts| row("", &texts.map(|text| cell("", text)).concat()));
    pack(&content(&format!("<table:table table:name=\"Staff\">{}{rows}</table:table>", team.collect::<String>())))
}

pub fn of<const N: usize>(rows: [[&str; 2]; N]) -> Vec<u8> {
    let rows = rows.map(|texts| row("", &texts.map(|text| cell("", text)).concat())).concat();
    pack(&content(&format!("<table:table table:name=\"Staff\">{rows}</table:table>")))
}

pub fn team() -> Vec<u8> {
    team_and("")
}

#[test]
fn empty_cells_to_the_end_of_the_grid_cost_nothing() {
    let empty = "<table:table-cell table:number-columns-repeated=\"4000000000\"/>";
    assert_team(team_and(&row("table:number-rows-repeated=\"4000000000\"", empty)), [2, 3, 4]);
}

#[test]
fn repeated_rows_and_spaces_are_written_out() {
    let cells =
        cell("", "<text:span>b@x</text:span>.example") + &cell("", "A<text:s text:c=\"4000000000\"/>&amp;&#x42;");
    let read = reading(team_and(&row("table:number-rows-repeated=\"2\" table:visibility=\"filter\"", &cells)));
    assert_eq!(rows(&read)[3..], ["5 b@x.example A &B", "6 b@x.example A &B"]);
    assert!(notes(&read, NoteKind::HiddenRows)[0].contains("2 rows"));
}

#[test]
fn repeated_cells_stay_within_the_limits() {
    let wide = cell("table:number-columns-repeated=\"16384\"", "x");
    assert_too_large(team_and(&row("table:number-rows-repeated=\"90000\"", &wide)), "10,000,000 cells");
    assert_too_large(team_and(&row("table:number-rows-repeated=\"1000000\"", &cell("", "x"))), "100,000 rows");
    assert_unreadable(team_and(&row("", &wide.repeat(2))), "more cells than a sheet has columns");
    assert_too_large(pack(&content(&"<table:table/>".repeat(251))), "250 sheets");
    let long = rows(&reading(team_and(&row("", &cell("", &"x".repeat(100_000))))));
    assert!(long[3].contains("more than 1024 characters"));
}

#[test]
fn rows_inside_rows_pile_up_no_cells() {
    let wide = cell("table:number-columns-repeated=\"16384\"", "x");
    let nested = (0..3).fold(String::new(), |inner, _| row("", &(wide.clone() + &inner)));
    assert_unreadable(team_and(&nested), "line 5 has cells outside its row");
}

#[test]
fn no_tag_text_or_name_is_huge() {
    assert_too_large(team_and(&row("", &cell(&"a=\"\" ".repeat(220_000), "x"))), "1 MiB for one tag or text");
    assert_too_large(team_and(&row("", &cell("", &"x".repeat(1 << 20)))), "1 MiB for one tag or text");
    let sheet = format!("<table:table table:name=\"{}\"/>", "n".repeat(1_025));
    assert_too_large(pack(&content(&sheet)), "1,024 characters in a sheet's name");
}

#[test]
fn a_zip_bomb() {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file("content.xml", SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    (0..=200).for_each(|_| zip.write_all(&[b' '; 1 << 20]).unwrap());
    assert_too_large(zip.finish().unwrap().into_inner(), "200 MiB unpacked");
}

#[test]
fn a_file_that_is_cut_short_or_has_a_password_gives_no_rows() {
    let mut parts = unpack(&team());
    let length = parts[0].1.len();
    parts[0].1.truncate(length - "</office:document-content>".len());
    assert_unreadable(pack(&parts), "damaged");
    parts.push(("META-INF/manifest.xml".into(), "<manifest><manifest:encryption-data/></manifest>".into()));
    assert_unreadable(pack(&parts), "has a password");
}
