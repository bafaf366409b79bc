//! A sheet's first rows, from which its layout is worked out.

use std::collections::BTreeMap;

use super::cell::Cell;

/// How many rows that are not empty may come before the header.
pub(super) const MAX_TITLE_ROWS: usize = 100;
/// Leaves some rows under the lowest header.
const MAX_HEAD_ROWS: usize = MAX_TITLE_ROWS + 10;
const MAX_CELLS: usize = 100_000;
/// Enough for a role's name or an address.
const KEPT_CHARS: usize = 260;

pub(super) struct Row {
    pub line: usize,
    /// Those that are not blank, from left to right.
    pub cells: Vec<Cell<'static>>,
}

#[derive(Default)]
pub(super) struct Head {
    /// Those that are not empty.
    pub rows: Vec<Row>,
    cells: usize,
}

impl Head {
    pub fn is_full(&self) -> bool {
        self.rows.len() >= MAX_HEAD_ROWS || self.cells >= MAX_CELLS
    }

    pub fn push(&mut self, line: usize, cells: &[Cell]) {
        let kept = |cell: &Cell| Cell {
            column: cell.column,
            text: cell.text.chars().take(KEPT_CHARS).collect(),
            fault: cell.fault,
        };
        if !cells.is_empty() {
            self.cells += cells.len();
            self.rows.push(Row { line, cells: cells.iter().map(kept).collect() });
        }
    }

    pub fn width(&self) -> usize {
        self.rows.iter().filter_map(|row| row.cells.last()).map(|cell| cell.column + 1).max().unwrap_or(0)
    }

    pub fn rows_from(&self, line: usize) -> &[Row] {
        &self.rows[self.rows.partition_point(|row| row.line < line)..]
    }

    /// The leftmost of the columns with the most such cells.
    pub fn column_with_most(&self, is_wanted: impl Fn(&Cell) -> bool) -> Option<usize> {
        let mut counts = BTreeMap::<usize, usize>::new();
        for cell in self.rows.iter().flat_map(|row| &row.cells).filter(|cell| is_wanted(cell)) {
            *counts.entry(cell.column).or_default() += 1;
        }
        counts.into_iter().rev().max_by_key(|&(_, count)| count).map(|(column, _)| column)
    }
}
