//! The part of the console that also runs in the browser.

#[cfg(feature = "hydrate")]
mod browser;
pub mod calls;
mod combobox;
pub mod editor;
pub mod enhance;
pub mod icon;
pub mod parts;
