//! Who is asking, and what they may do. Every change goes through [`judge`].

pub mod caller;
pub mod edit;
pub mod held_role;
pub mod identify;
pub mod judge;
mod user_access;

pub use caller::{ActionTarget, Caller};
pub use edit::Edit;
pub use identify::RequestedOrg;
pub use judge::{Authority, Permit, judge};
pub use user_access::UserAccess;
