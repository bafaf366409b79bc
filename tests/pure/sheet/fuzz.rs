//! Damaged files give rows or a short message, and never a panic.

use fastrand::Rng;

use super::*;
use crate::naive::random::{pick, rounds};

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

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>, pieces: &[&str]) {
    for _ in 0..rng.u8(1..=3) {
        let mut start = rng.usize(..=bytes.len());
        if rng.bool() {
            // Values start after these, and are where a parser has the most to get wrong.
            start += bytes[start..].iter().position(|byte| b"\">,".contains(byte)).map_or(0, |offset| offset + 1);
        }
        let end = bytes.len().min(start + pick(rng, &[0, 0, 1, 2, 8, 40]));
        let new = match rng.u8(..8) {
            0 => Vec::new(),
            1 => (start..end).map(|_| rng.u8(..)).collect(),
            2 => bytes[start..end].repeat(3),
            _ => pick(rng, pieces).into(),
        };
        bytes.splice(start..end, new);
    }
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
    rounds(2_000, |rng| {
        let mut file = pick(rng, &[TEAM_CSV.as_bytes(), wide.as_bytes(), &utf16]).to_vec();
        mutate(rng, &mut file, TEXT_PIECES);
        assert_sane(&file);
    });
}

#[test]
fn damaged_xml_in_a_workbook() {
    let whole = team_parts();
    rounds(600, |rng| {
        let target =
            pick(rng, &[SHEET, SHEET, SHEET, "sharedStrings.xml", "workbook.xml", "workbook.xml.rels", "/.rels"]);
        let mut parts = whole.clone();
        mutate(rng, &mut parts.iter_mut().find(|(name, _)| name.ends_with(target)).unwrap().1, XML_PIECES);
        assert_sane(&pack(&parts));
    });
}

#[test]
fn a_damaged_zip_file() {
    let whole = team_workbook().save_to_buffer().unwrap();
    rounds(300, |rng| {
        let mut file = whole.clone();
        for _ in 0..rng.u8(1..=3) {
            // The directory is at the end.
            let reach = pick(rng, &[700, whole.len()]);
            let from_end = rng.usize(1..=reach);
            file[whole.len() - from_end] = pick(rng, &[0, 1, 0x7f, 0xff]);
        }
        assert_sane(&file);
    });
}
