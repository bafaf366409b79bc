use jiff::Timestamp;
use proptest::collection::vec;
use proptest::option;
use proptest::sample::select;
use proptest::strategy::Strategy;
use remit::internals::sheet::{List, ListChoice, ListMode, Listed, Newcomer, csv_line, list_cell};

use super::*;
use crate::property::for_all;

fn groups(mode: ListMode) -> Choice {
    Choice { lists: [ListChoice::default(), ListChoice { mode: Some(mode), column: None }], ..Choice::default() }
}

fn listed_in(cell: &str, org: &Org) -> Result<Vec<Listed>, String> {
    let file = [csv_line(&["Email", "Groups"]), csv_line(&["ann@acme.example", cell])].concat();
    let Entry { lists: [_, groups], problem, .. } =
        sheet::read(&file, &groups(ListMode::Add), org).unwrap().entries.remove(0);
    problem.map_or(Ok(groups), Err)
}

#[test]
fn a_list_is_read_as_people_type_it() {
    let cases = [
        ("Editor;Viewer", "Editor; Viewer"),
        (" Editor ,Viewer;; ", "Editor; Viewer"),
        ("Editor\r\nViewer\n", "Editor; Viewer"),
        ("Sales, EMEA; Editor", "\"Sales, EMEA\"; Editor"),
        ("“A; B”,\"C \"\"D\"\"\"", "\"A; B\"; \"C \"\"D\"\"\""),
        ("Ops (EU) (Until 2030-01-31), Viewer", "Ops (EU) (until 2030-01-31T00:00:00Z); Viewer"),
        ("Editor (until 2030-01-31T18:00+01:00)", "Editor (until 2030-01-31T17:00:00Z)"),
        ("", ""),
    ];
    for (typed, meant) in cases {
        assert_eq!(list_cell(&listed_in(typed, &ACME).unwrap()), meant);
    }
}

#[test]
fn a_list_that_could_mean_two_things_is_an_error_on_its_line() {
    let too_many = "a;".repeat(501);
    let cases = [
        ("A, B", "could be one name or several"),
        ("\"A; B", "not closed"),
        ("\"A\" B", "after a closing quote"),
        ("A (until 01/02/2030)", "must be written as"),
        ("A (until 2030-01-31T18:00)", "must be written as"),
        ("(until 2030-01-31)", "without a name"),
        ("A\u{7}", "a control character"),
        (&too_many, "more than the 500"),
    ];
    for (typed, cause) in cases {
        let problem = listed_in(typed, &Org(&["A", "B", "A, B"])).unwrap_err();
        assert!(problem.contains("column B") && problem.contains(cause), "{problem}");
    }
}

#[test]
fn any_names_read_back_as_they_were_written() {
    let pieces =
        ["a", "É", "'", "\"", "“", "”", ",", ";", "|", "=", "-", "@", " ", "#N/A", "(until ", "2030-01-31", ")", "("];
    let name = vec(select(pieces.to_vec()), 1..6).prop_map(|pieces| pieces.concat().trim().to_owned());
    let until = option::of((0..4_000_000_000_i64).prop_map(|second| Timestamp::from_second(second).unwrap()));
    let item =
        (name.prop_filter("empty", |name| !name.is_empty()), until).prop_map(|(name, until)| Listed { name, until });
    for_all(3_000, vec(item, 0..4), |listed| {
        let cell = list_cell(&listed);
        assert!(cell.split("; ").next().is_none_or(|first| !first.starts_with(['=', '-', '@'])), "{cell}");
        assert_eq!(listed_in(&cell, &Org(&["a", "É", "a,É"])), Ok(listed), "{cell}");
    });
}

#[test]
fn lists_are_read_only_when_asked_for() {
    let file = "Email,Role,Groups,extra_roles\nann@acme.example,Editor,\"\"\"broken\",Viewer\n";
    let unasked = reading(file);
    assert_eq!(unasked.entries, [entry(2, "ann@acme.example", "Editor")]);
    let unread = notes(&unasked, NoteKind::Columns);
    assert!(unread[0].starts_with("Column D (\"extra_roles\") was not read"), "{unread:?}");
    assert!(unread[1].starts_with("Column C (\"Groups\") was not read"), "{unread:?}");

    let without_groups = sheet::read(b"Email,Role,Groups\nann@acme.example,Editor,A\n", &Choice::default(), &Org(&[]));
    assert_eq!(without_groups.unwrap().notes, []);
    assert!(refusal("Email,Groups\nann@acme.example,Sales\n", &Choice::default()).contains("role column is missing"));
}

#[test]
fn a_lists_column_must_be_plain_or_chosen() {
    let mut choice = groups(ListMode::Add);
    assert!(refusal("Email,Teams\nann@acme.example,A\n", &choice).contains("groups_column="));
    assert!(refusal("Email,Group,Groups\nann@acme.example,A,B\n", &choice).contains("could both be the groups"));
    choice.lists[List::Groups as usize].column = Some("A".into());
    assert!(refusal("Email,Groups\nann@acme.example,A\n", &choice).contains("its own column"));

    choice.lists[List::Groups as usize].column = Some("roles".into());
    let read = chosen("Email,Roles\nann@acme.example,Editor\n", &choice);
    assert_eq!((&*read.entries[0].role_name, list_cell(&read.entries[0].lists[1])), ("", "Editor".into()));
    assert!(notes(&read, NoteKind::Columns)[0].contains("keeps their primary role"));
}

#[test]
fn a_list_that_may_have_been_lost_is_never_taken_for_an_empty_one() {
    let replace = groups(ListMode::Replace);
    let read = rows(&chosen("Email,Role,Groups\nann@acme.example,Editor,\nbob@acme.example,Editor\n", &replace));
    assert_eq!(read[0], "2 ann@acme.example Editor");
    assert!(read[1].contains("ends before column C"), "{read:?}");

    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row_matrix(0, 0, [["Email", "Groups"], ["ann@acme.example", ""]]).unwrap();
    sheet.write_formula(1, 1, "=Z9").unwrap();
    let mut parts = unpack(&workbook.save_to_buffer().unwrap());
    let (_, xml) = parts.iter_mut().find(|(name, _)| name == SHEET).unwrap();
    *xml = str::from_utf8(xml).unwrap().replace("</f><v>0</v>", "</f>").into();
    assert!(rows(&chosen(pack(&parts), &replace))[0].contains("formula without a result"));

    let long = format!("{};", "x".repeat(200)).repeat(30);
    let file = ods::of([["Email", "Groups"], ["ann@acme.example", &long]]);
    assert!(rows(&chosen(file, &replace))[0].contains("4 KiB"));
}

#[test]
fn a_newcomers_names_and_id_are_read_for_an_invitation() {
    let invite = Choice { invite: true, ..Choice::default() };
    let newcomer = |file: &str| chosen(file, &invite).entries.remove(0).newcomer;
    let named = |first: &str, last: &str| Newcomer { first_name: first.into(), last_name: last.into(), problem: None };
    let google =
        "First Name [Required],Last Name [Required],Email Address [Required],Role\nZoë,'=Roy,z@acme.example,Editor";
    assert_eq!(newcomer(google), named("Zoë", "=Roy"));
    assert_eq!(newcomer("displayName,mail,Role\nAna de la Cruz,a@acme.example,Editor"), named("Ana de la Cruz", ""));
    assert_eq!(newcomer("Vorname,Name,Email,Role\nUte,Kern,u@acme.example,Editor"), named("Ute", "Kern"));
    assert_eq!(newcomer("User name,Email,Role\nacruz,a@acme.example,Editor"), named("", ""));
    let rounded = newcomer("Email,User ID,Role\na@acme.example,1.23457E+15,Editor").problem.unwrap();
    assert!(rounded.contains("rounded"), "{rounded}");
}
