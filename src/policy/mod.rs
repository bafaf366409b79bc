//! Grants and what they mean: deciding, comparing and advising. Pure, so it also runs in the browser.

mod advice;
mod compare;
mod compiled;
mod contest;
mod difference;
mod explain;
#[cfg(feature = "ssr")]
mod filter;
mod fold;
mod grant;
mod holders;
mod region;
mod request;

pub use advice::{Advice, advise};
pub use compare::{Budget, Comparer, Scope, Side, TooComplex, Witness};
#[cfg(feature = "ssr")]
pub use compare::{Comparison, Relation};
pub use compiled::Policy;
pub use difference::{Difference, Shift};
pub use explain::{Explanation, Finding, Outcome};
#[cfg(feature = "ssr")]
pub use filter::Filter;
pub use fold::fold;
pub use grant::{Action, Condition, Conditions, Grant, Operator, Pattern, Placeholder, Scalar, Value};
pub use request::{Attributes, Holder, Request};

/// The attribute that every permission has.
pub const ORG_ID: &str = "org_id";
/// The one attribute whose values compare after [`fold`].
pub const ROLE_NAME: &str = "role_name";
