//! CSV that Excel opens without running anything.

use super::formula::needs_guard;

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
