use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::Strategy;
use remit::internals::sheet::{BOM, csv_line};

use super::*;
use crate::property::for_all;

#[test]
fn cells_are_quoted_where_a_spreadsheet_would_split_them() {
    let line = csv_line(&["plain", "", "a,b", "a;b", "say \"hi\"", "two\nlines"]);
    assert_eq!(line, b"plain,,\"a,b\",\"a;b\",\"say \"\"hi\"\"\",\"two\nlines\"\r\n");
}

#[test]
fn a_formula_stays_text() {
    for cell in ["=1+1", "+1", "-1", "@SUM(A1)", " =1", "\t1", "\r1", "＝1", "=A(\"x\",1)", "#N/A"] {
        let line = csv_line(&[cell]);
        let record = csv::ReaderBuilder::new().has_headers(false).from_reader(&line[..]).into_records().next();
        assert_eq!(record.unwrap().unwrap(), vec![format!("'{cell}")]);
    }
    assert_eq!(csv_line(&["a=1", "'a"]), b"a=1,'a\r\n");
}

#[test]
fn an_export_imports_back_unchanged() {
    let pieces = ["a", "É", "'", "\"", ",", ";", "|", "=", "+", "-", "@", " ", "<b>", "#N/A", "役", "Role", "sep="];
    let text = || vec(select(pieces.to_vec()), 1..5).prop_map(|pieces| pieces.concat());
    let person = (select(&["a", "=", "'", "'+", "-", "ë"]), text(), text());
    for_all(1_000, vec(person, 1..=3), |people| {
        let mut file = [BOM, &csv_line(&["Email", "Name", "User ID", "Role"])].concat();
        let mut expected = Vec::new();
        for (line, (start, name, role)) in (2..).zip(people) {
            let email = format!("{start}{line}@acme.example");
            let role = role.split_whitespace().collect::<Vec<_>>().join(" ");
            file.extend(csv_line(&[&email, &name, "auth|07=", &role]));
            expected.push(Entry { user_id: "auth|07=".into(), ..entry(line, &email, &role) });
        }
        assert_eq!(read(&file), Ok(expected), "{}", String::from_utf8_lossy(&file));
    });
}
