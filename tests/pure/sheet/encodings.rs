//! CSV in the code pages from before Unicode.

use encoding_rs::*;

use super::*;

fn read_as(org: &[&str], file: &[u8]) -> Result<Reading, SheetError> {
    sheet::read(file, &Choice::default(), &Org(org))
}

#[test]
fn one_role_settles_the_encoding_which_the_note_names() {
    let roles = [
        (WINDOWS_1252, "Crème", "Windows-1252"),
        (WINDOWS_1250, "Účetní", "Windows-1250"),
        (WINDOWS_1251, "Юрист", "Windows-1251"),
        (WINDOWS_1253, "Ταμίας", "Windows-1253"),
        (WINDOWS_1254, "Satış", "Windows-1254"),
        (WINDOWS_1255, "מנהל", "Windows-1255"),
        (WINDOWS_1256, "محاسب", "Windows-1256"),
        (WINDOWS_1257, "Vadītājs", "Windows-1257"),
        (WINDOWS_874, "บัญชี", "Windows-874"),
        (SHIFT_JIS, "ポータル管理", "Shift_JIS"),
        (GBK, "会计", "GBK"),
        (BIG5, "會計", "Big5"),
        (EUC_KR, "회계", "EUC-KR"),
        (MACINTOSH, "Prüfer", "Mac Roman"),
        (IBM866, "Склад", "DOS 866"),
    ];
    let org = roles.map(|(_, role, _)| role);
    for (encoding, role, name) in roles {
        for row in [format!("a@x.example;{role}"), format!("\"a@x.example\";\"{role}\"")] {
            let reading = read_as(&org, &encoding.encode(&format!("Email;Role\r\n{row}\r\n")).0).unwrap();
            assert_eq!(reading.entries, [entry(2, "a@x.example", role)]);
            assert!(notes(&reading, NoteKind::Encoding)[0].contains(name), "{name}: {reading:?}");
        }
    }
    assert_eq!(rows(&read_as(&org, b"Email,Role\na@x.example,Pr\x81fer").unwrap()), ["2 a@x.example Prüfer"]);
}

#[test]
fn a_users_email_or_a_heading_settles_it_too() {
    let file = WINDOWS_1250.encode("Email,Role\nłucja@x.example,Editor").0;
    assert_eq!(rows(&read_as(&["łucja@x.example"], &file).unwrap()), ["2 łucja@x.example Editor"]);
    assert!(sheet::possible_emails(&file).contains(&"łucja@x.example".into()));

    let file = WINDOWS_1251.encode("Почта;Роль\na@x.example;Editor").0;
    assert_eq!(rows(&reading(file)), ["2 a@x.example Editor"]);
}

#[test]
fn a_misspelt_role_is_still_shown_in_its_own_letters() {
    let file = WINDOWS_1251.encode("Email;Role\na@x.example;Главный бухгалтр").0;
    assert_eq!(rows(&reading(file)), ["2 a@x.example Главный бухгалтр"]);
}

#[test]
fn two_encodings_that_each_spell_a_role_are_not_guessed_between() {
    let error = read_as(&["Team è", "Team č"], b"Email,Role\na@x.example,Team \xe8").unwrap_err().to_string();
    assert!(error.contains("\"Team è\"") && error.contains("\"Team č\"") && error.contains("UTF-8"), "{error}");
}

#[test]
fn unicode_needs_no_note() {
    assert_eq!(reading(TEAM_CSV).notes, []);
    assert!(sheet::possible_emails(TEAM_CSV.as_bytes()).is_empty());
}

fn in_encoding(name: &str) -> Choice {
    Choice { encoding: Some(name.into()), ..Choice::default() }
}

#[test]
fn a_chosen_encoding_ends_the_doubt() {
    let (org, file) = (Org(&["Team è", "Team č"]), b"Email,Role\na@x.example,Team \xe8");
    let outline = sheet::outline(file, &Choice::default(), &org).unwrap();
    assert!(outline.doubt.unwrap().starts_with("The file does not say its encoding."));
    assert!(sheet::read(file, &outline.guess, &org).is_ok());
    for (name, role) in [("Windows-1250", "Team č"), ("cp1250", "Team č"), ("latin1", "Team è"), ("CP850", "Team Þ")]
    {
        let read = sheet::read(file, &in_encoding(name), &org).unwrap();
        assert_eq!((read.entries, read.notes), (vec![entry(2, "a@x.example", role)], vec![]), "{name}");
    }
    for (name, _) in sheet::code_page_names() {
        assert_eq!(sheet::outline(file, &in_encoding(name), &org).unwrap().guess.encoding.unwrap(), name);
    }
}

#[test]
fn a_chosen_encoding_garbles_no_unicode_and_hides_no_damage() {
    for name in ["Windows-1251", "utf-8"] {
        assert_eq!(chosen(TEAM_CSV, &in_encoding(name)), reading(TEAM_CSV));
    }
    let file = b"Email,Role\na@x.example,Caf\xe9\n";
    assert!(refusal(file, &in_encoding("UTF-8")).starts_with("Line 2 is not valid UTF-8."));
    assert!(refusal(file, &in_encoding("Shift_JIS")).starts_with("Line 2 is not valid Shift_JIS."));
    assert!(refusal(TEAM_CSV, &in_encoding("EBCDIC")).contains("is named \"EBCDIC\""));
}
