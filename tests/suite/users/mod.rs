//! Users.

mod api;
mod change_email;
mod emails;
mod ids;
mod lists;
mod upgrade;
