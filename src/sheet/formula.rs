//! Text that a spreadsheet takes for a formula or its error, and the apostrophe that guards against that.

const ERROR_VALUES: [&str; 10] =
    ["#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NULL!", "#NUM!", "#SPILL!", "#CALC!", "#ERROR!"];

pub(super) fn is_error_value(text: &str) -> bool {
    ERROR_VALUES.contains(&text)
}

/// Looks past apostrophes, so that text which only looks guarded gets a guard of its own and keeps them.
pub(super) fn needs_guard(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'');
    bare.starts_with(['\t', '\r', '\n'])
        || bare.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || is_error_value(bare)
}

pub(super) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}
