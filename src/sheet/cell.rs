//! From what a cell holds to what its writer meant.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::export::unguard;
use crate::model::names::is_invisible;

/// Longer than any role name, id or `Name <address>`.
const MAX_CHARS: usize = 1024;
/// The same that role names ignore when they compare. Joiners stay: they spell Persian words and emoji.
const ZERO_WIDTH_SPACES: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];
const ERROR_VALUES: [&str; 10] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#CALC!", "#ERROR!"];

pub(super) struct Cell<'a> {
    /// From 0.
    pub column: usize,
    pub text: Cow<'a, str>,
    /// What the file's format says is wrong, worded to follow "holds".
    pub fault: Option<&'static str>,
}

impl Cell<'_> {
    fn is_too_long(&self) -> bool {
        self.text.len() > MAX_CHARS && self.text.chars().nth(MAX_CHARS).is_some()
    }

    pub fn is_blank(&self) -> bool {
        self.text.chars().take(MAX_CHARS + 1).all(is_padding) && !self.is_too_long()
    }

    /// The cleaned text, and what is wrong with it.
    pub fn value(&self) -> (String, Option<String>) {
        if self.is_too_long() {
            return (String::new(), Some(format!("holds more than {MAX_CHARS} characters")));
        }
        let text = self.text.trim_matches(is_padding);
        let fault = self.fault.or(is_error_value(text).then_some("a formula's error"));
        let visible: String = unguard(text).chars().filter(|c| !ZERO_WIDTH_SPACES.contains(c)).collect();
        let visible = if visible.is_ascii() { visible } else { visible.nfc().collect() };
        let cleaned = visible.split_whitespace().collect::<Vec<_>>().join(" ");
        // Postgres cannot even look up a NUL, and a terminal would obey the others.
        let fault = fault.or(cleaned.contains(char::is_control).then_some("a control character"));
        let cleaned = cleaned.replace(char::is_control, "\u{fffd}");
        let problem = fault.map(|fault| format!("holds {fault} ({cleaned})"));
        (cleaned, problem)
    }
}

fn is_padding(c: char) -> bool {
    c.is_whitespace() || ZERO_WIDTH_SPACES.contains(&c)
}

pub(super) fn is_error_value(text: &str) -> bool {
    ERROR_VALUES.contains(&text)
}

/// Drops the soft hyphens, joiners and direction marks that come along when an address or id is copied.
pub(super) fn identifier(text: &str) -> String {
    text.replace(is_invisible, "").trim().into()
}

/// The address in `Name <address>`, `mailto:address` or a bare one. `None` when there are several.
pub(super) fn address(text: &str) -> Option<&str> {
    let text = text.trim_end_matches([',', ';', ' ']);
    let (name, address) = text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')).unwrap_or(("", text));
    let address = without_mailto(address.trim());
    // Mail programs repeat the address as the name when they know no other.
    let is_another = |word: &str| word.contains('@') && !word.trim_matches('\'').eq_ignore_ascii_case(address);
    let several = address.matches('@').count() > 1 || name.split([' ', '"', '(', ')']).any(is_another);
    (!several).then_some(address)
}

fn without_mailto(text: &str) -> &str {
    match text.split_once(':') {
        Some((scheme, link)) if scheme.eq_ignore_ascii_case("mailto") => {
            link.split_once('?').map_or(link, |(address, _)| address).trim()
        }
        _ => text,
    }
}

/// A column's letters, as a spreadsheet shows them.
pub(super) fn column_name(column: usize) -> String {
    let last = char::from(b'A' + (column % 26) as u8);
    if column < 26 { last.into() } else { format!("{}{last}", column_name(column / 26 - 1)) }
}
