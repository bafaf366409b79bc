//! CSV as people save it.

use unicode_normalization::UnicodeNormalization;

use super::*;

const LINES: [usize; 3] = [2, 3, 4];

fn with_delimiter(delimiter: &str) -> String {
    TEAM_CSV.lines().map(|line| line.replacen(',', delimiter, 1) + "\n").collect()
}

fn only_entry(file: &str) -> Entry {
    let [entry] = read(file.as_bytes()).unwrap().try_into().unwrap();
    entry
}

#[test]
fn utf8_with_or_without_a_mark() {
    for mark in ["", "\u{feff}", "\u{feff}\u{feff}"] {
        assert_team(format!("{mark}{TEAM_CSV}"), LINES);
    }
}

#[test]
fn utf16_of_either_order_with_or_without_a_mark() {
    for mark in ["", "\u{feff}"] {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let text = format!("{mark}{}", with_delimiter("\t"));
            assert_team(text.encode_utf16().flat_map(order).collect::<Vec<_>>(), LINES);
        }
    }
}

#[test]
fn windows_1252() {
    assert_team(encoding_rs::WINDOWS_1252.encode(TEAM_CSV).0, LINES);
}

#[test]
fn any_common_delimiter() {
    for delimiter in [";", "\t", "|"] {
        assert_team(with_delimiter(delimiter), LINES);
    }
    assert_team(with_delimiter(";").replace('"', ""), LINES);
}

#[test]
fn a_space_before_a_quoted_cell() {
    assert_team(with_delimiter(", "), LINES);
    assert_eq!(only_entry("Email, Role\n \"a@x.example\", \"A, \"\"B\"\"\""), entry(2, "a@x.example", "A, \"B\""));
    assert_eq!(only_entry("Email,Role\na@x.example,The \"A\" team"), entry(2, "a@x.example", "The \"A\" team"));
}

#[test]
fn excels_sep_line() {
    for (first, delimiter) in [("sep=;", ";"), ("\u{feff}SEP=,", ","), ("\"sep=^\"", "^"), ("sep=\t", "\t")] {
        assert_team(format!("{first}\r\n{}", with_delimiter(delimiter)), [3, 4, 5]);
    }
}

#[test]
fn any_line_ending() {
    for ending in ["\r\n", "\r"] {
        assert_team(TEAM_CSV.replace('\n', ending), LINES);
    }
    assert_team(TEAM_CSV.trim_end(), LINES);
    assert_team(format!("{TEAM_CSV}\u{1a}"), LINES);
}

#[test]
fn a_title_above_the_header() {
    assert_team(format!("Roles, by email; March\nRole\n\n{TEAM_CSV}"), [5, 6, 7]);
    assert_team(format!("New staff, Berlin, Paris, Rome\n{}", with_delimiter(";")), [3, 4, 5]);
}

#[test]
fn empty_rows_keep_their_line_numbers() {
    for empty in ["", ",", " , \u{a0},", "\"\",\"\""] {
        for ending in ["\n", "\r\n", "\r"] {
            assert_team(TEAM_CSV.replace('\n', &format!("{ending}{empty}{ending}")), [3, 5, 7]);
        }
    }
}

#[test]
fn extra_and_reordered_columns() {
    let rows = TEAM.map(|[email, role]| format!("7,\"{role}\",Ann Lee,\"two\nlines\",{email}\n"));
    assert_team(format!("No.,Role,User,Notes,Email\n{}", rows.concat()), [2, 4, 6]);
}

#[test]
fn other_spellings_of_the_header() {
    for header in ["E-Mail,Role Name", "Email address,ROLE", " e-mail\u{a0}, role_name ", "Email*,Role (required)"] {
        assert_team(TEAM_CSV.replace("Email,Role", header), LINES);
    }
}

#[test]
fn a_repeated_header_is_no_row() {
    assert_team(TEAM_CSV.replace("zoë", "\u{feff}Email,Role\nzoë"), [2, 4, 5]);
}

#[test]
fn stray_spaces_and_decomposed_accents() {
    assert_team(TEAM_CSV.nfd().collect::<String>(), LINES);
    assert_team(TEAM_CSV.replace(' ', "\u{a0} "), LINES);
    assert_team(TEAM_CSV.replace("example,", "example\u{200e} \u{200b},").replace('\n', "\n\u{a0} "), LINES);
}

/// Looking up users and roles ignores it, and reports the stored spelling.
#[test]
fn letter_case_is_left_as_written() {
    assert_eq!(only_entry("EMAIL,ROLE\nAnn@Acme.example,EDITOR"), entry(2, "Ann@Acme.example", "EDITOR"));
}

#[test]
fn addresses_as_mail_programs_copy_them() {
    let cells = ["Ann Lee <a@x.example>", "\"Lee, Ann <a@x.example>;\"", "<a@x.example>", "MAILTO:a@x.example?cc=b"];
    for cell in cells.into_iter().chain(["'a@x.example' <a@x.example>"]) {
        assert_eq!(only_entry(&format!("Email,Role\n{cell},Editor")), entry(2, "a@x.example", "Editor"));
    }
}

#[test]
fn users_by_id() {
    let by_id = Entry { user_id: "007".into(), ..entry(2, "", "Editor") };
    assert_eq!(only_entry("User ID,Role\n007,Editor"), by_id);
    assert_eq!(read(b"User,Role\n007,Editor\na@x.example,"), Ok(vec![by_id, entry(3, "a@x.example", "")]));
}

#[test]
fn a_doubtful_row_says_why() {
    let long = format!("a@x.example,{}", "x".repeat(1_025));
    let rows = [
        ("a@x.example; b@x.example,Editor", "The email in column A holds more than one address"),
        ("A <a@x.example>; B <b@x.example>,Editor", "more than one address"),
        ("a@x.example,Sales, EMEA", "more cells than the header's 2"),
        ("a@x.example,#N/A", "The role in column B holds a formula's error"),
        ("a@x.example,Edi\0tor", "The role in column B holds a control character (Edi\u{fffd}tor)"),
        ("a@x.example,\u{1b}[32mEditor", "a control character"),
        (&long, "more than 1024 characters"),
    ];
    for (row, words) in rows {
        let problem = only_entry(&format!("Email,Role\n{row}")).problem;
        assert!(problem.as_ref().is_some_and(|problem| problem.contains(words)), "{row}: {problem:?}");
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_the_line_and_cause() {
    assert_unreadable("\na@x.example,Editor\n", "Line 2 (\"a@x.example, Editor\") is not a header");
    assert_unreadable("Email,Role,New role\na@x.example,A,B", "Line 1: columns B (\"Role\") and C (\"New role\")");
    assert_unreadable("Title\nEmail,Role\n,\n", "Line 2 is the header, and there are no rows");
    assert_unreadable(b"Email,Role\nzo\xc3\xab@x.example,A\nb@x.example,Caf\xe9", "Line 3 is not UTF-8");
    assert_unreadable(b"\xef\xbb\xbfEmail,Role\nb@x.example,Caf\xe9", "Line 2 is not valid UTF-8");
    for empty in ["", "\u{feff}", " \n,\n"] {
        assert_unreadable(empty, "The file is empty");
    }
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    for rest in ["\"A\nb@x.example,B\n", "\"A\nb@x.example,\"B\"\n", "\"\nb@x.example,\"\nc@x.example,C"] {
        assert_unreadable(format!("Email,Role\na@x.example,{rest}"), "Line 2: a cell starts with a double quote");
    }
}

#[test]
fn other_formats_are_named() {
    let zip = |name: &str| pack(&vec![(name.into(), Vec::new())]);
    assert_unreadable(b"\xd0\xcf\x11\xe0\xa1\xb1", "old Excel file");
    assert_unreadable("%PDF-1.7", "a PDF");
    assert_unreadable("<!DOCTYPE html><table>", "a web page");
    assert_unreadable(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a spreadsheet");
    assert_unreadable(b"\xff\xfe\0\0E\0\0\0", "UTF-32");
    assert_unreadable(zip("content.xml"), ".ods");
    assert_unreadable(zip("xl/workbook.bin"), ".xlsb");
    assert_unreadable(zip("team.csv"), "a zip file");
}
