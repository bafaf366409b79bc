//! The console: pages rendered on the server, and the islands that run in the browser.

pub mod islands;

#[cfg(feature = "ssr")]
mod assets;
#[cfg(feature = "ssr")]
mod calls;
#[cfg(feature = "ssr")]
mod document;
#[cfg(feature = "ssr")]
mod failure;
#[cfg(feature = "ssr")]
mod fields;
#[cfg(feature = "ssr")]
mod form;
#[cfg(feature = "ssr")]
mod guard;
#[cfg(feature = "ssr")]
mod layout;
#[cfg(feature = "ssr")]
mod navigation;
#[cfg(feature = "ssr")]
mod pages;
#[cfg(feature = "ssr")]
mod routes;
#[cfg(feature = "ssr")]
mod viewer;
#[cfg(feature = "ssr")]
mod widgets;

#[cfg(feature = "ssr")]
pub use routes::{not_found, router};
