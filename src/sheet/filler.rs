//! Rows that list nobody, which reports and pasted text put among the people.

use super::cell::Cell;

const MAX_LABEL_BYTES: usize = 200;
const TOTALS: [&str; 25] = [
    "total",
    "totals",
    "subtotal",
    "sum",
    "count",
    "headcount",
    "rows",
    "row",
    "records",
    "summe",
    "gesamt",
    "gesamtergebnis",
    "anzahl",
    "totale",
    "totaal",
    "totalt",
    "totaux",
    "razem",
    "suma",
    "итого",
    "всего",
    "合計",
    "合计",
    "总计",
    "합계",
];
/// How the lines start that report writers put at the foot of a page.
const FOOTERS: [&str; 9] =
    ["generated ", "exported ", "printed ", "report ", "page ", "end of ", "confidential", "source:", "note:"];

/// A total, a footer, a comment, a template's example, or a fence or rule of Markdown. `user_id` is what the row has in
/// that column.
pub(super) fn is_filler(cells: &[Cell], user_id: &str) -> bool {
    let Some(first) = cells.first().map(|cell| cell.text.trim()) else { return true };
    if first.starts_with("Example: ") {
        return true;
    }
    if cells.iter().any(|cell| cell.text.len() > MAX_LABEL_BYTES || cell.text.contains('@')) {
        return false;
    }
    // Page Turner and Count Basie are people, if an id stands beside them.
    let has_id = user_id.contains(char::is_alphanumeric) && !user_id.contains([' ', '`', '~']) && !is_total(user_id);
    if has_id && !first.trim_end_matches(':').eq_ignore_ascii_case("total") {
        return false;
    }
    let start = first.trim_start_matches(['*', '-', ' ']).to_lowercase();
    let is_footer = first.starts_with("# ") || FOOTERS.iter().any(|words| start.starts_with(words));
    let is_fence = cells.len() == 1 && (first.starts_with("```") || first.starts_with("~~~"));
    let texts = || cells.iter().map(|cell| cell.text.trim());
    let is_sum = texts().any(is_total) && texts().all(|text| is_total(text) || !text.contains(char::is_alphabetic));
    is_footer || is_fence || is_sum || texts().all(is_decoration)
}

fn is_total(text: &str) -> bool {
    text.to_lowercase().split([' ', ':', '(', ')', '*']).any(|word| TOTALS.contains(&word))
}

/// A rule, or what stands under a header to explain it: "(required)".
fn is_decoration(text: &str) -> bool {
    let is_bracketed = text.starts_with(['(', '[']) && text.ends_with([')', ']']);
    is_bracketed || text.chars().all(|c| "-–—=_:+ ".contains(c))
}
