//! Grants and what they mean: deciding, comparing and advising. Pure, so it also runs in the browser.

mod advice;
mod bind;
mod compare;
mod condition;
mod decide;
mod fold;
mod grant;
mod holder;
mod pattern;
mod value;

pub use advice::{Advice, advise};
pub use compare::difference::{Difference, Shift};
pub use compare::witness::{Witness, invent};
pub use compare::{Budget, Comparer, Scope, Side, TooComplex};
#[cfg(feature = "ssr")]
pub use compare::{Comparison, Relation};
pub use condition::{Condition, Operator};
pub use decide::Policy;
pub use decide::explain::{Explanation, Finding, Outcome};
#[cfg(feature = "ssr")]
pub use decide::filter::Filter;
#[cfg(feature = "ssr")]
pub use decide::holders::Admitted;
pub use decide::request::{Attributes, Request};
pub use fold::{fold, fold_prefix};
pub use grant::{Action, Conditions, Grant};
pub use holder::{Holder, HolderRef, Placeholder, UserAttributes, UserValue};
#[cfg(feature = "ssr")]
pub use pattern::SEPARATORS;
pub use pattern::{Halves, Pattern, prefixes};
pub use value::{Scalar, Value};

/// The attribute that every permission has.
pub const ORG_ID: &str = "org_id";
/// The one attribute whose values compare after [`fold`].
pub const ROLE_NAME: &str = "role_name";
/// Before the name of a user attribute, where it describes the user whom a request or a filter is about.
#[cfg(feature = "ssr")]
pub const OF_USER: &str = "user.";
