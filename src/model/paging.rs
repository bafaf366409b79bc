//! Reading a list a page at a time.

use serde::{Deserialize, Serialize};

/// One stretch of a list.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: usize,
    pub limit: usize,
}

#[derive(Clone, Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub has_more: bool,
}

impl Window {
    pub const ALL: Self = Self { offset: 0, limit: usize::MAX };

    /// Takes the items from the window's start on.
    pub fn cut<T>(self, items: impl IntoIterator<Item = T>) -> Page<T> {
        let mut rest = items.into_iter();
        Page { items: rest.by_ref().take(self.limit).collect(), has_more: rest.next().is_some() }
    }

    /// Takes the whole list.
    pub fn of<T>(self, items: impl IntoIterator<Item = T>) -> Page<T> {
        self.cut(items.into_iter().skip(self.offset))
    }
}

/// A row's values in the columns that its list is sorted by. It marks a place in the list even when the row is gone.
pub type Position = Vec<SortValue>;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum SortValue {
    Text(String),
    Integer(i64),
}

/// A page, as a client asks for it.
#[derive(Clone, Copy, Debug)]
pub struct PageRequest {
    /// The `next` of the page before, or a number of rows to skip.
    pub token: usize,
    pub limit: usize,
}

impl PageRequest {
    pub fn first(limit: usize) -> Self {
        Self { token: 0, limit }
    }
}

#[derive(Clone, Debug)]
pub struct Continued<T> {
    pub items: Vec<T>,
    /// How many rows the pages before it had.
    pub skipped: usize,
    /// `None` on the last page.
    pub next: Option<usize>,
}
