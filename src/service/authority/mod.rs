//! Who is asking, and what they may do.

pub mod caller;
pub mod held_role;
pub mod identify;
mod user_access;

pub use caller::{ActionTarget, Caller};
pub use identify::RequestedOrg;
pub use user_access::UserAccess;
