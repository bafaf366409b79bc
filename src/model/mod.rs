//! The types and rules that the server and the browser share.

#[cfg(feature = "ssr")]
pub mod audit;
#[cfg(feature = "ssr")]
pub mod built_in;
pub mod catalog;
#[cfg(feature = "ssr")]
pub mod clock;
#[cfg(feature = "ssr")]
pub mod definition;
pub mod error;
pub mod integer;
pub mod json;
#[cfg(feature = "ssr")]
pub mod key;
pub mod limits;
pub mod names;
#[cfg(feature = "ssr")]
pub mod org;
pub mod rank;
pub mod role;
#[cfg(feature = "ssr")]
pub mod temporary;
#[cfg(feature = "ssr")]
pub mod user;
pub mod validate;
mod witness;
pub mod words;

pub use error::{Error, FieldError, Result};

/// One stretch of a list.
#[cfg(feature = "ssr")]
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub offset: usize,
    pub limit: usize,
}

#[cfg(feature = "ssr")]
#[derive(Clone, Debug)]
pub struct Page<T> {
    pub items: Vec<T>,
    pub has_more: bool,
}

#[cfg(feature = "ssr")]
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
