//! Who is asking, and what they may do. Every change goes through [`judge`].

pub mod caller;
pub mod edit;
pub mod guardrails;
pub mod held_access;
pub mod identify;
pub mod judge;
mod permission;
mod rank;
mod redefinition;
pub mod renaming;
mod user_access;

pub use caller::{Caller, Inbox};
pub use edit::Edit;
pub use identify::RequestedOrg;
pub use judge::{Authority, Permit, judge};
pub use permission::ActionTarget;
pub use user_access::UserAccess;
