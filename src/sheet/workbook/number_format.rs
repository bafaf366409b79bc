//! What a cell of Excel shows, given its value and its format: 42 as `00000` is the id 00042, and not the id 42.

use std::borrow::Cow;
use std::collections::HashMap;

use calamine::{ExcelDateTime, ExcelDateTimeType};

use super::{SheetError, too_large};
use crate::sheet::cell::MAX_CHARS;

pub(super) const DATE: &str = "a date";
pub(super) const FORMULA_ERROR: &str = "a formula's error";
const UNREADABLE: &str = "a value that its number format shows differently; format the cell as text and type it again";

/// Excel keeps 15 digits of a number and zeroes the rest.
const MAX_EXACT_NUMBER: f64 = 1e15;
/// The day after 31 December 9999.
const END_OF_DATES: f64 = 2_958_466.0;
// Excel allows 65,490 styles, about 250 formats of one's own, and 255 characters in each.
const MAX_STYLES: usize = 1_000_000;
const MAX_FORMATS: usize = 10_000;
const MAX_CODE_CHARS: usize = 255;

/// A cell's text, and what is wrong with it.
pub(super) type Shown<'a> = (Cow<'a, str>, Option<&'static str>);

#[derive(Clone, Copy, PartialEq)]
enum Token {
    Literal(char),
    /// `0` pads with zeros; `#` and `?` do not.
    Digit {
        pads: bool,
    },
    Point,
    /// `General` or `@`: the value as it is.
    Value,
    Date,
    /// Percent, fractions, exponents, scaling, currencies and conditions.
    Unsupported,
}

/// For positive numbers, negative ones, zero and text, as far as a format tells them apart.
type Sections = Vec<Vec<Token>>;

/// The number format of each of a workbook's cell styles.
#[derive(Default)]
pub(super) struct Styles {
    pub counts_from_1904: bool,
    format_ids: Vec<usize>,
    formats: HashMap<usize, Sections>,
}

impl Styles {
    pub fn define(&mut self, format_id: usize, code: &str) -> Result<(), SheetError> {
        let is_long = code.chars().nth(MAX_CODE_CHARS).is_some();
        self.formats.insert(format_id, if is_long { vec![vec![Token::Unsupported]] } else { parse(code) });
        if self.formats.len() > MAX_FORMATS { Err(too_large("10,000 number formats")) } else { Ok(()) }
    }

    /// The next style.
    pub fn add(&mut self, format_id: usize) -> Result<(), SheetError> {
        if !self.formats.contains_key(&format_id) {
            self.define(format_id, built_in(format_id))?;
        }
        self.format_ids.push(format_id);
        if self.format_ids.len() > MAX_STYLES { Err(too_large("1,000,000 styles")) } else { Ok(()) }
    }

    fn sections(&self, style: usize) -> &[Vec<Token>] {
        self.format_ids.get(style).and_then(|id| self.formats.get(id)).map_or(&[], Vec::as_slice)
    }

    pub fn number(&self, style: usize, number: f64) -> Shown<'static> {
        let (digits, fault) = general(number);
        let tokens = match self.sections(style) {
            [] => return (digits, fault),
            [_, _, zero, ..] if number == 0.0 => zero,
            [first, ..] => first,
        };
        if tokens.contains(&Token::Date) {
            return self.date(number);
        }
        let shown = match tokens[..] {
            _ if fault.is_some() => return (digits, fault),
            [Token::Value] => return (digits, None),
            _ if number < 0.0 || tokens.contains(&Token::Unsupported) => None,
            _ if tokens.contains(&Token::Value) => around(tokens, &digits),
            _ => patterned(tokens, number),
        };
        shown.filter(|text| !text.trim().is_empty()).map_or((digits, Some(UNREADABLE)), |text| (text.into(), None))
    }

    pub fn text<'a>(&self, style: usize, text: Cow<'a, str>) -> Shown<'a> {
        let tokens = match self.sections(style) {
            [_, _, _, fourth, ..] => fourth,
            [only] if only.contains(&Token::Value) => only,
            _ => return (text, None),
        };
        if tokens[..] == [Token::Value] || text.trim().is_empty() {
            return (text, None);
        }
        match (text.len() <= 8 * MAX_CHARS).then(|| around(tokens, &text)).flatten() {
            Some(shown) => (shown.into(), None),
            None => (text, Some(UNREADABLE)),
        }
    }

    pub fn date(&self, days: f64) -> Shown<'static> {
        if !(1.0..END_OF_DATES).contains(&days) {
            return (general(days).0, Some(DATE));
        }
        let date = ExcelDateTime::new(days, ExcelDateTimeType::DateTime, self.counts_from_1904);
        let (year, month, day, ..) = date.to_ymd_hms_milli();
        (format!("{year}-{month:02}-{day:02}").into(), Some(DATE))
    }
}

/// A number without a format.
pub(super) fn general(number: f64) -> Shown<'static> {
    if number.abs() < MAX_EXACT_NUMBER {
        (number.to_string().into(), None)
    } else {
        (format!("{number:e}").into(), Some("a number too long to keep its last digits"))
    }
}

pub(super) fn boolean(value: bool) -> Shown<'static> {
    (if value { "TRUE" } else { "FALSE" }.into(), None)
}

/// The formats that a workbook uses without writing them out, as far as they differ here.
fn built_in(format_id: usize) -> &'static str {
    match format_id {
        1 | 3 | 37 | 38 | 41 => "0",
        2 | 4 | 39 | 40 | 43 => "0.00",
        14..=22 | 27..=36 | 45..=47 | 50..=58 | 71..=81 => "d",
        5..=13 | 42 | 44 | 48 | 59..=70 => "%",
        _ => "@",
    }
}

fn parse(code: &str) -> Sections {
    let (mut sections, mut tokens, mut rest) = (Vec::new(), Vec::new(), code);
    while let Some(first) = rest.chars().next() {
        if rest.get(..7).is_some_and(|word| word.eq_ignore_ascii_case("general")) {
            tokens.push(Token::Value);
            rest = &rest[7..];
            continue;
        }
        rest = &rest[first.len_utf8()..];
        match first {
            ';' => sections.push(std::mem::take(&mut tokens)),
            '"' | '[' => {
                let (inside, after) = rest.split_once(if first == '"' { '"' } else { ']' }).unwrap_or((rest, ""));
                rest = after;
                match first {
                    '"' => tokens.extend(inside.chars().map(Token::Literal)),
                    _ => tokens.extend(bracketed(inside)),
                }
            }
            // The next character as it is, as a space of its width, or repeated to fill the cell.
            '\\' | '_' | '*' => {
                let mut chars = rest.chars();
                tokens.extend(chars.next().filter(|_| first == '\\').map(Token::Literal));
                rest = chars.as_str();
            }
            // Thousands are set apart differently on each computer, so the mark is no part of an id.
            ',' if rest.starts_with(['0', '#', '?']) => {}
            '0' | '#' | '?' => tokens.push(Token::Digit { pads: first == '0' }),
            '.' => tokens.push(Token::Point),
            '@' => tokens.push(Token::Value),
            ',' | '%' | '/' | 'E' | 'e' => tokens.push(Token::Unsupported),
            _ if "dmyhs".contains(first.to_ascii_lowercase()) => tokens.push(Token::Date),
            _ => tokens.push(Token::Literal(first)),
        }
    }
    sections.push(if code.is_empty() { vec![Token::Value] } else { tokens });
    sections
}

/// A colour or a language changes no digit.
fn bracketed(inside: &str) -> Option<Token> {
    let inside = inside.to_ascii_lowercase();
    let colours = ["black", "blue", "cyan", "green", "magenta", "red", "white", "yellow", "color", "$-"];
    if !inside.is_empty() && inside.chars().all(|c| "hms".contains(c)) {
        return Some(Token::Date);
    }
    (!colours.iter().any(|start| inside.starts_with(start))).then_some(Token::Unsupported)
}

/// The value between the format's literals, if it stands there once.
fn around(tokens: &[Token], value: &str) -> Option<String> {
    let piece = |token: &Token| match token {
        Token::Literal(c) => Some(c.to_string()),
        Token::Point => Some(".".into()),
        Token::Value => Some(value.into()),
        _ => None,
    };
    let is_once = tokens.iter().filter(|&&token| token == Token::Value).count() == 1;
    is_once.then(|| tokens.iter().map(piece).collect()).flatten()
}

/// The number's digits in the format's places. `None` if it would be rounded.
fn patterned(tokens: &[Token], number: f64) -> Option<String> {
    let is_digit = |token: &Token| matches!(token, Token::Digit { .. });
    let digits = number.to_string();
    let (whole, fraction) = digits.split_once('.').unwrap_or((&digits, ""));
    let (before, after) =
        tokens.split_at(tokens.iter().position(|&token| token == Token::Point).unwrap_or(tokens.len()));
    let first_place = before.iter().position(is_digit)?;

    // The whole part fills its places from the right, and the first place takes all that is left.
    let (mut whole, mut shown) = (whole.trim_start_matches('0').chars().rev(), Vec::new());
    for (place, token) in before.iter().enumerate().rev() {
        match *token {
            Token::Literal(c) => shown.push(c),
            _ => shown.extend(whole.next().or((*token == Token::Digit { pads: true }).then_some('0'))),
        }
        if place == first_place {
            shown.extend(whole.by_ref());
        }
    }
    shown.reverse();
    let mut fraction = fraction.chars();
    for token in after {
        match *token {
            Token::Literal(c) => shown.push(c),
            Token::Digit { pads } => shown.extend(fraction.next().or(pads.then_some('0'))),
            _ => shown.push('.'),
        }
    }
    fraction.next().is_none().then(|| shown.into_iter().collect())
}
