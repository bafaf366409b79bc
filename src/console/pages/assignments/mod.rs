//! Giving users a role, or a temporary grant.

#[cfg(feature = "ssr")]
pub mod effects;
#[cfg(feature = "ssr")]
pub mod many;
pub mod one;
#[cfg(feature = "ssr")]
pub mod picker;
#[cfg(feature = "ssr")]
pub mod refused;
#[cfg(feature = "ssr")]
pub mod temporary;
