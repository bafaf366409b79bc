//! Giving users a role, a membership or a temporary grant, and taking it.

#[cfg(feature = "ssr")]
pub mod activate;
#[cfg(feature = "ssr")]
pub mod effects;
#[cfg(feature = "ssr")]
pub mod give;
#[cfg(feature = "ssr")]
pub mod holding;
#[cfg(feature = "ssr")]
pub mod many;
pub mod one;
#[cfg(feature = "ssr")]
pub mod picker;
#[cfg(feature = "ssr")]
pub mod refused;
#[cfg(feature = "ssr")]
pub mod take;
#[cfg(feature = "ssr")]
pub mod temporary;
