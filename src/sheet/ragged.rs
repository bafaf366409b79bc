//! Rows of CSV that a delimiter outside quotes has shifted: with `Sales, EMEA` unquoted, the role would read as Sales.

use csv::StringRecord;

use super::cell::{column_name, shortened};
use super::heading::Heading;
use super::layout::Layout;
use super::{Entry, Names};

/// How many delimiters in one role's name are looked for.
const MAX_PIECES: usize = 4;

pub(super) struct Ragged<'a> {
    names: &'a dyn Names,
    delimiter: char,
    role_column: Option<usize>,
    last_column: usize,
    /// The last column in which an empty cell takes something away.
    whole_list: Option<usize>,
    /// The cells of the header, or of the first row if there is none, and whether spaces follow its delimiters.
    top: Option<(usize, bool)>,
    narrowest: usize,
    /// Rows whose extra cells are empty, by entry and width. They are sound if every row ends that way.
    padded: Vec<(usize, usize)>,
}

impl<'a> Ragged<'a> {
    pub fn new(layout: &Layout, delimiter: u8, names: &'a dyn Names) -> Self {
        let last_column =
            layout.columns.iter().map(|&(_, column)| column).chain(layout.optional.read_columns()).max().unwrap_or(0);
        let whole_list = layout.optional.whole_lists().max();
        let (delimiter, role_column) = (char::from(delimiter), layout.column(Heading::Role));
        Self {
            names,
            delimiter,
            role_column,
            last_column,
            whole_list,
            top: None,
            narrowest: usize::MAX,
            padded: Vec::new(),
        }
    }

    /// The first record given is the one that the others must match.
    pub fn measure(&mut self, record: &StringRecord) {
        self.top.get_or_insert_with(|| (record.len(), record.iter().skip(1).any(starts_with_space)));
    }

    pub fn width(&self) -> usize {
        self.top.map_or(0, |(width, _)| width)
    }

    /// Looks at the record that gave the last of `entries`.
    pub fn inspect(&mut self, entries: &mut [Entry], record: &StringRecord, raw: &str) {
        let (Some((width, is_spaced)), [earlier @ .., entry]) = (self.top, entries) else { return };
        let is_filled_from = |column: usize| record.iter().skip(column).any(|field| !field.trim().is_empty());
        let is_longer = record.len() > width;
        // In prose a space follows a comma.
        let splits_prose = || {
            let mut read = record.iter().take(self.last_column + 2);
            !is_spaced && !read.next().is_some_and(starts_with_space) && read.any(starts_with_space)
        };
        self.narrowest = self.narrowest.min(record.len());
        if is_filled_from(width) || (is_longer && width > 2 && splits_prose()) {
            entry.problem = Some(self.too_many_cells());
        } else if let Some(column) = self.whole_list.filter(|&column| record.len() <= column) {
            let letters = column_name(column);
            entry.problem =
                Some(format!("The row ends before column {letters}. For an empty list, give it an empty cell."));
        } else if let Some(role) = self.split_role(record, raw, is_longer) {
            entry.problem = Some(format!(
                "The role could be \"{}\" or \"{}\". Put the one that is meant in double quotes.",
                shortened(entry.role_name.chars()),
                shortened(role.trim().chars())
            ));
        } else if is_longer && is_filled_from(self.last_column + 1) {
            self.padded.push((earlier.len(), record.len()));
        }
    }

    pub fn finish(self, entries: &mut [Entry]) {
        for &(index, _) in self.padded.iter().filter(|&&(_, width)| width > self.narrowest) {
            entries[index].problem = Some(self.too_many_cells());
        }
    }

    /// A role that the role's cell spells together with its neighbours. The row need not be too long for that, since
    /// empty cells at its end can be left out.
    fn split_role(&self, record: &StringRecord, raw: &str, is_longer: bool) -> Option<String> {
        let column = self.role_column?;
        let (tight, spaced) = (self.delimiter.to_string(), format!("{} ", self.delimiter));
        let mut pieces = vec![record.get(column)?];
        for next in record.iter().skip(column + 1).take(MAX_PIECES).take_while(|next| !next.trim().is_empty()) {
            pieces.push(next);
            let written = pieces.join(&tight);
            // A quote would stand between the pieces.
            if !raw.contains(&written) {
                return None;
            }
            if self.names.has_role(&written) {
                return Some(written);
            }
            if let Some(respaced) = is_longer.then(|| pieces.join(&spaced)).filter(|name| self.names.has_role(name)) {
                return Some(respaced);
            }
        }
        None
    }

    fn too_many_cells(&self) -> String {
        let (width, delimiter) = (self.width(), self.delimiter);
        format!(
            "The row has more cells than the header's {width}. Put a value that contains {delimiter:?} in double quotes."
        )
    }
}

fn starts_with_space(field: &str) -> bool {
    field.starts_with(' ') && !field.trim().is_empty()
}
