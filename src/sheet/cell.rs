//! From what a cell holds to what its writer meant.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::Names;
use super::formula::{is_error_value, unguard};
use crate::model::names::is_invisible;
use crate::model::words::number;

/// Longer than any role name, id or `Name <address>`.
pub(super) const MAX_CHARS: usize = 1024;
/// The same that role names ignore when they compare. Joiners stay: they spell Persian words and emoji.
const ZERO_WIDTH_SPACES: [char; 3] = ['\u{200b}', '\u{2060}', '\u{feff}'];

#[derive(Clone)]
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

    /// Holds one address, and nothing else but perhaps its owner's name.
    pub fn is_address(&self) -> bool {
        let is_whole = |address: &str| {
            let parts = address.split_once('@').filter(|_| !address.contains([' ', '\t', ',', ';']));
            parts.is_some_and(|(local, domain)| !local.is_empty() && !domain.is_empty())
        };
        !self.is_too_long() && self.text.contains('@') && address(&self.value().0).is_some_and(is_whole)
    }

    pub fn is_role(&self, names: &dyn Names) -> bool {
        names.has_role(&self.value().0)
    }

    /// The text as it was typed, however long, and what the file says is wrong with it.
    pub fn written(&self) -> (&str, Option<&'static str>) {
        let text = self.text.trim_matches(is_padding);
        (unguard(text), self.fault.or(is_error_value(text).then_some("a formula's error")))
    }

    /// The cleaned text, and what is wrong with it.
    pub fn value(&self) -> (String, Option<String>) {
        if self.is_too_long() {
            return (String::new(), Some(format!("holds more than {MAX_CHARS} characters")));
        }
        let (text, fault) = self.written();
        let visible: String = text.chars().filter(|c| !ZERO_WIDTH_SPACES.contains(c)).collect();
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

/// The column with these capital letters.
pub(super) fn column_number(letters: &str) -> Option<usize> {
    let are_letters = (1..=3).contains(&letters.len()) && letters.bytes().all(|byte| byte.is_ascii_uppercase());
    are_letters.then(|| letters.bytes().fold(0, |number, byte| number * 26 + usize::from(byte - b'A') + 1) - 1)
}

pub(super) fn cell_in<'c, 'a>(cells: &'c [Cell<'a>], column: usize) -> Option<&'c Cell<'a>> {
    cells.binary_search_by_key(&column, |cell| cell.column).ok().map(|index| &cells[index])
}

/// A header's cell, as a message names its column.
pub(super) fn titled(cell: &Cell) -> String {
    format!("{} (\"{}\")", column_name(cell.column), shortened(cell.text.trim().chars()))
}

/// The start of a row, to quote in a message.
pub(super) fn excerpt(cells: &[Cell]) -> String {
    shortened(cells.iter().flat_map(|cell| ", ".chars().chain(cell.text.trim().chars())).skip(2))
}

/// A file's own text, made safe to quote.
pub(super) fn shortened(mut text: impl Iterator<Item = char>) -> String {
    let start: String = text.by_ref().take(80).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.next().is_some() { start + "…" } else { start }
}

/// "a, b and 3 more", given the first few of `count` items.
pub(super) fn listed(first: &[String], count: usize) -> String {
    match first {
        _ if count > first.len() => format!("{} and {} more", first.join(", "), number(count - first.len())),
        [rest @ .., last] if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => first.concat(),
    }
}
