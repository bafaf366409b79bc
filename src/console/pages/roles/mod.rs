//! Roles: their list, their pages, the editor and comparisons.

#[cfg(feature = "ssr")]
pub mod compare;
#[cfg(feature = "ssr")]
pub mod delete;
#[cfg(feature = "ssr")]
mod differences;
#[cfg(any(feature = "ssr", feature = "editor"))]
pub mod editor;
#[cfg(feature = "ssr")]
pub mod frame;
#[cfg(feature = "ssr")]
pub mod history;
#[cfg(feature = "ssr")]
pub mod list;
#[cfg(feature = "ssr")]
mod marks;
#[cfg(feature = "ssr")]
pub mod new;
#[cfg(feature = "ssr")]
pub mod overview;
#[cfg(feature = "ssr")]
pub mod rename;
