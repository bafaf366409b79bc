//! Tests against a real database, server or binary. They are one executable, because linking is slow.
//!
//! `REMIT_TEST_POSTGRES` names a server to make databases on; without it they are SQLite files.
//! `REMIT_TEST_ROUNDS` multiplies the length of the randomized and repeated tests.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod api;
mod applications;
mod assignments;
mod attributes;
mod audit;
mod authority;
mod catalog;
mod checks;
mod cli;
mod console;
mod directory;
mod governance;
mod groups;
pub mod harness;
mod import;
mod keys;
#[path = "../naive/mod.rs"]
mod naive;
mod operations;
mod outbound;
mod outbox;
mod roles;
mod roles_file;
mod service_accounts;
mod sign_in;
mod users;
