//! Grants and what they mean: deciding, comparing and advising. Pure, so it also runs in the browser.

mod advice;
mod compare;
mod decide;
mod fold;
mod grant;
mod pattern;

pub use advice::{Advice, advise};
pub use compare::difference::{Difference, Shift};
pub use compare::witness::{Witness, invent};
pub use compare::{Budget, Comparer, Scope, Side, TooComplex};
#[cfg(feature = "ssr")]
pub use compare::{Comparison, Relation};
pub use decide::Policy;
pub use decide::explain::{Explanation, Finding, Outcome};
#[cfg(feature = "ssr")]
pub use decide::filter::Filter;
pub use decide::request::{Attributes, Holder, Request};
pub use fold::fold;
pub use grant::{Action, Condition, Conditions, Grant, Operator, Placeholder, Scalar, Value};
#[cfg(feature = "ssr")]
pub use pattern::SEPARATORS;
pub use pattern::{Halves, Pattern, prefixes};

/// The attribute that every permission has.
pub const ORG_ID: &str = "org_id";
/// The one attribute whose values compare after [`fold`].
pub const ROLE_NAME: &str = "role_name";
