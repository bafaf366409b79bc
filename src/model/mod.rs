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
#[cfg(feature = "ssr")]
pub mod directory;
#[cfg(feature = "ssr")]
pub mod duration;
pub mod error;
#[cfg(feature = "ssr")]
pub mod group;
pub mod guardrail;
#[cfg(feature = "ssr")]
pub mod holding;
pub mod integer;
pub mod json;
#[cfg(feature = "ssr")]
pub mod key;
pub mod limits;
#[cfg(feature = "ssr")]
pub mod mail;
pub mod names;
#[cfg(feature = "ssr")]
pub mod org;
#[cfg(feature = "ssr")]
pub mod outbox;
#[cfg(feature = "ssr")]
pub mod paging;
pub mod rank;
pub mod replay;
#[cfg(feature = "ssr")]
pub mod request;
#[cfg(feature = "ssr")]
pub mod resource;
#[cfg(feature = "ssr")]
pub mod review;
pub mod role;
#[cfg(feature = "ssr")]
pub mod role_set;
#[cfg(feature = "ssr")]
pub mod secret;
#[cfg(feature = "ssr")]
pub mod set_up;
#[cfg(feature = "ssr")]
pub mod sign_in;
#[cfg(feature = "ssr")]
pub mod temporary;
#[cfg(feature = "ssr")]
pub mod usage;
#[cfg(feature = "ssr")]
pub mod user;
pub mod user_attribute;
pub mod validate;
mod witness;
pub mod words;

pub use error::{Error, FieldError, Result};
#[cfg(feature = "ssr")]
pub use paging::{Page, Window};
