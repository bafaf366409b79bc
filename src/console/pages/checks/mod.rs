//! Check access: can this user do this, and who can?

pub mod can;
mod question;
pub mod who;
