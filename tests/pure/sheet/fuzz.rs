//! Damaged files give rows or a short message, and never a panic.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::property::for_all;

const TEXT_PIECES: &[&str] = &[
    "\"", "\"\"", " \"", ",", ";", "\t", "\r", "\n", "\0", "\u{feff}", "é", "@", "<", ">", "'", "sep=", "Role", "User",
    "mailto:", "\u{1a}",
];
const XML_PIECES: &[&str] = &[
    "0",
    "-1",
    "4294967295",
    "4294967296",
    "99999999999999999999",
    "1e999",
    "ZZZZZZZZ",
    ":",
    "A0",
    "Z9:A1",
    "é",
    "\"",
    "&#0;",
    "&x;",
    "_xD800_",
    "_x00",
    "../",
    "/",
    "<row>",
    "</row>",
    "<c>",
    "</c>",
    "<v>",
    "<si/>",
    "<is><t>x</t></is>",
    "<f t=\"shared\" si=\"9\" ref=\"B9:A1\"/>",
    " t=\"e\"",
    " t=\"d\"",
    " t=\"b\"",
    " s=\"9\"",
    "<![CDATA[",
    "<row r=\"4294967295\"/>",
    "<row r=\"0\"/>",
    "<c r=\"A1\"><v>1</v></c>",
];

const ODS_PIECES: &[&str] = &[
    "0",
    "4294967295",
    "NaN",
    "\"",
    "&#0;",
    "<text:s text:c=\"4294967295\"/>",
    "<table:table-cell/>",
    "<table:table-row/>",
    "<table:table/>",
    "</table:table-row>",
    " table:number-rows-repeated=\"999\"",
    " table:number-columns-repeated=\"4294967295\"",
];

#[derive(Clone, Debug)]
struct Damage {
    start: Index,
    /// Values start after a quote, a tag or a comma, and are where a parser has the most to get wrong.
    at_a_value: bool,
    length: usize,
    with: Replacement,
}

#[derive(Clone, Debug)]
enum Replacement {
    Nothing,
    Noise(Vec<u8>),
    Thrice,
    Piece(&'static str),
}

fn damages(pieces: &'static [&'static str]) -> impl Strategy<Value = Vec<Damage>> {
    let with = prop_oneof![
        1 => Just(Replacement::Nothing),
        1 => vec(any::<u8>(), 1..8).prop_map(Replacement::Noise),
        1 => Just(Replacement::Thrice),
        5 => select(pieces).prop_map(Replacement::Piece),
    ];
    let damage = (any::<Index>(), any::<bool>(), select(&[0, 0, 1, 2, 8, 40]), with);
    vec(damage.prop_map(|(start, at_a_value, length, with)| Damage { start, at_a_value, length, with }), 1..=3)
}

fn mutate(bytes: &mut Vec<u8>, damages: Vec<Damage>) {
    for Damage { start, at_a_value, length, with } in damages {
        let mut start = start.index(bytes.len() + 1);
        if at_a_value {
            start += bytes[start..].iter().position(|byte| b"\">,".contains(byte)).map_or(0, |offset| offset + 1);
        }
        let end = bytes.len().min(start + length);
        let new = match with {
            Replacement::Nothing => Vec::new(),
            Replacement::Noise(noise) => noise.into_iter().cycle().take(end - start).collect(),
            Replacement::Thrice => bytes[start..end].repeat(3),
            Replacement::Piece(piece) => piece.into(),
        };
        bytes.splice(start..end, new);
    }
}

/// Places within reach of a file's end, and the bytes to put there.
fn overwritten(length: usize, reaches: Vec<usize>) -> impl Strategy<Value = Vec<(usize, u8)>> {
    let place = (select(reaches), any::<Index>()).prop_map(move |(reach, index)| length - 1 - index.index(reach));
    vec((place, select(&[0, 1, 0x7f, 0xff])), 1..=3)
}

fn assert_sane_with(file: &[u8], changes: Vec<(usize, u8)>) {
    let mut file = file.to_vec();
    changes.into_iter().for_each(|(place, byte)| file[place] = byte);
    assert_sane(&file);
}

fn assert_sane(file: &[u8]) {
    match read(file) {
        Ok(entries) => {
            assert!(entries[0].line > 1 && entries.is_sorted_by(|a, b| a.line < b.line), "{entries:?}");
            for text in entries.iter().flat_map(|entry| [&entry.email, &entry.user_id, &entry.role_name]) {
                assert!(text.trim() == text && !text.contains(char::is_control), "{entries:?}");
            }
        }
        Err(error) => assert!((10..600).contains(&error.to_string().chars().count()), "{error}"),
    }
}

#[test]
fn damaged_text() {
    let wide =
        "sep=;\r\nTitle\r\nUser;Notes;Role\r\nAnn <a@x.example>;\"two\r\nlines\";'=A\r\n007;;\"a \"\"b\"\"\"\r\n";
    let utf16: Vec<u8> = TEAM_CSV.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let legacy = encoding_rs::SHIFT_JIS.encode("メール,役割\r\na@x.example,経理\r\n合計,1").0;
    let files = [TEAM_CSV.as_bytes(), wide.as_bytes(), &utf16, &legacy];
    for_all(2_000, (0..files.len(), damages(TEXT_PIECES)), |(which, damages)| {
        let mut file = files[which].to_vec();
        mutate(&mut file, damages);
        assert_sane(&file);
    });
}

fn damage_parts(cases: u32, whole: &Parts, targets: &'static [&'static str], pieces: &'static [&'static str]) {
    for_all(cases, (select(targets), damages(pieces)), |(target, damages)| {
        let mut parts = whole.clone();
        mutate(&mut parts.iter_mut().find(|(name, _)| name.ends_with(target)).unwrap().1, damages);
        assert_sane(&pack(&parts));
    });
}

#[test]
fn damaged_xml_in_a_workbook() {
    let targets =
        &[SHEET, SHEET, SHEET, "sharedStrings.xml", "workbook.xml", "workbook.xml.rels", "/.rels", "styles.xml"];
    damage_parts(600, &team_parts(), targets, XML_PIECES);
}

#[test]
fn damaged_xml_in_an_open_document() {
    damage_parts(600, &unpack(&ods::team()), &["content.xml"], ODS_PIECES);
}

#[test]
fn a_damaged_zip_file() {
    let whole = team_workbook().save_to_buffer().unwrap();
    // The directory is at the end.
    for_all(300, overwritten(whole.len(), vec![700, whole.len()]), |changes| assert_sane_with(&whole, changes));
}

#[test]
fn a_damaged_old_workbook() {
    let length = LIBREOFFICE_XLS.len();
    for_all(600, overwritten(length, vec![length]), |changes| assert_sane_with(LIBREOFFICE_XLS, changes));
}

#[test]
fn any_number_format() {
    let pieces = ["0", "#", "?", ".", ",", ";", "@", "\"", "\\", "_", "*", "[", "]", "General", "é", "E+", "d", "-"];
    let number = prop_oneof![any::<f64>(), (0..100_000).prop_map(f64::from)];
    for_all(200, (vec(select(pieces.to_vec()), 1..8), number), |(code, number)| {
        assert_sane(&formats::with_id(&code.concat(), number));
    });
}

#[test]
fn any_choice() {
    let column = || proptest::option::of(select(&["A", "B", "C", "ZZ", "Role", "Email", "x"]).prop_map(String::from));
    let line = vec(select(&["", "Email", "Role", "User ID", "a@x.example", "Editor", "Total", "7", " x"]), 0..4);
    let choice = (column(), column(), any::<bool>(), proptest::option::of(1..8_usize));
    for_all(2_000, (vec(line, 0..6), choice), |(lines, (user_column, role_column, for_all, first_line))| {
        let file: String = lines.iter().map(|cells| cells.join(",") + "\n").collect();
        let role = (for_all && role_column.is_none()).then(|| "Editor".into());
        let choice = Choice { user_column, role_column, role, first_line, ..Choice::default() };
        let outline = sheet::outline(file.as_bytes(), &choice, &ACME);
        let Ok(reading) = sheet::read(file.as_bytes(), &choice, &ACME) else { return };
        assert_eq!(outline.unwrap().doubt, None);
        // Every line with an address is read, or a note names it.
        for (line, _) in (1..).zip(&lines).filter(|(_, cells)| cells.contains(&"a@x.example")) {
            let is_noted = reading.notes.iter().any(|note| note.message.contains(&format!("line {line} ")));
            assert!(is_noted || reading.entries.iter().any(|entry| entry.line == line), "{file}{reading:?}");
        }
    });
}
