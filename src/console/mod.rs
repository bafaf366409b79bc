//! The console: a Leptos app whose pages are rendered on the server, with islands that also run in the browser.

mod address;
#[cfg(feature = "ssr")]
mod app;
#[cfg(feature = "hydrate")]
mod browser;
mod components;
#[cfg(feature = "ssr")]
mod context;
#[cfg(feature = "ssr")]
mod entered;
mod failure;
#[cfg(feature = "ssr")]
mod form;
#[cfg(feature = "ssr")]
mod http;
mod pages;
#[cfg(feature = "ssr")]
mod query;
#[cfg(feature = "ssr")]
mod session;
mod shell;
#[cfg(feature = "ssr")]
mod viewer;

#[cfg(feature = "ssr")]
pub use http::{not_found, router};
#[cfg(feature = "internals")]
pub use pages::roles::editor::draft;
