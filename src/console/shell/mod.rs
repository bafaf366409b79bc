//! What surrounds every page, and how a page becomes a response.

#[cfg(feature = "ssr")]
pub mod document;
mod enhance;
#[cfg(feature = "ssr")]
pub mod error_page;
#[cfg(feature = "ssr")]
pub mod navigation;
#[cfg(feature = "ssr")]
pub mod page;
#[cfg(feature = "ssr")]
pub mod reload;
#[cfg(feature = "ssr")]
pub mod render;
mod suggest;
#[cfg(feature = "ssr")]
mod visiting;
