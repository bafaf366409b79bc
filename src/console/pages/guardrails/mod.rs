//! Guardrails: their list, their pages, and the page that opens one in the editor.

#[cfg(feature = "ssr")]
pub mod delete;
#[cfg(feature = "ssr")]
pub mod edit;
#[cfg(feature = "ssr")]
pub mod guardrail;
#[cfg(feature = "ssr")]
pub mod list;
