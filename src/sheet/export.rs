//! CSV that Excel opens without running anything.

use super::cell::is_error_value;

/// Without it Excel reads UTF-8 as the system's code page.
pub const BOM: &[u8] = b"\xef\xbb\xbf";

/// One record, ending in CRLF. A cell that a spreadsheet would evaluate gets an apostrophe in front.
pub fn csv_line(cells: &[&str]) -> Vec<u8> {
    let field = |cell: &&str| {
        let guard = if needs_guard(cell) { "'" } else { "" };
        // Semicolons and tabs too: some spreadsheets split on them as well.
        if cell.contains([',', ';', '\t', '"', '\r', '\n']) {
            format!("\"{guard}{}\"", cell.replace('"', "\"\""))
        } else {
            format!("{guard}{cell}")
        }
    };
    (cells.iter().map(field).collect::<Vec<_>>().join(",") + "\r\n").into_bytes()
}

/// Looks past apostrophes, so that text which only looks guarded gets a guard of its own and keeps them.
fn needs_guard(cell: &str) -> bool {
    let bare = cell.trim_start_matches('\'');
    bare.starts_with(['\t', '\r', '\n'])
        || bare.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
        || is_error_value(bare)
}

pub(super) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest)).unwrap_or(cell)
}
