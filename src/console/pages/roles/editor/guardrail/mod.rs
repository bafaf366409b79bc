//! The editor as it writes a guardrail, whose sets are built like a role's Allows.

#[cfg(feature = "ssr")]
pub mod calls;
pub mod cards;
pub mod draft;
pub mod review;
