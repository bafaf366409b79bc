//! Rows of CSV with more or fewer cells than the header.

use super::*;

#[test]
fn a_comma_outside_quotes_never_gives_another_role() {
    let files = [
        ("Email,Role,Note", "a@x.example,Sales, EMEA,", "more cells than the header's 3"),
        ("Email,Role,Note", "a@x.example,Sales, Asia,", "more cells than the header's 3"),
        ("Email,Role,Note,Team", "a@x.example,Sales, Asia,new,", "more cells than the header's 4"),
        ("Email,Title,Role", "a@x.example,Writer, Editor,", "more cells than the header's 3"),
        ("Email,Role,Note", "a@x.example,Sales,EMEA,", "could be \"Sales\" or \"Sales, EMEA\""),
        ("Email,Role,Note", "a@x.example,Sales, EMEA", "could be \"Sales\" or \"Sales, EMEA\""),
        ("Email,Role,,", "a@x.example,Sales, EMEA,", "could be \"Sales\" or \"Sales, EMEA\""),
        ("Email, Role, Note", "a@x.example, Sales, EMEA,", "could be \"Sales\" or \"Sales, EMEA\""),
    ];
    for (header, row, words) in files {
        let rows = rows(&reading(format!("{header}\n{row}")));
        assert!(rows[0].starts_with("2: ") && rows[0].contains(words), "{row}: {rows:?}");
    }
    let rows = rows(&reading("Email,Role,Note\na@x.example,Sales,Asia,\nb@x.example,Editor,"));
    assert!(rows[0].contains("more cells") && rows[1] == "3 b@x.example Editor", "{rows:?}");
}

#[test]
fn harmless_differences_in_length_are_read() {
    let files = [
        "Email,Role\na@x.example,Sales,,\nb@x.example,Editor",
        "Email,Role\na@x.example, Sales,\nb@x.example, Editor",
        "Email,Name,Role\na@x.example,Ann,Sales,\nb@x.example,Bo,Editor",
        "Email,Role,Note\na@x.example,Sales,new,\nb@x.example,Editor,,",
        "Email,Role,Note\na@x.example,Sales\nb@x.example,Editor,new",
        "Email,Role,Region\na@x.example,Sales,EMEA\nb@x.example,Editor,",
        "Email,Role,Region\na@x.example,\"Sales\", EMEA\nb@x.example,Editor,",
    ];
    for file in files {
        assert_eq!(rows(&reading(file)), ["2 a@x.example Sales", "3 b@x.example Editor"], "{file}");
    }
}
