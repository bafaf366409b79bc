//! Tests against a real database, server or binary. They are one executable, because linking is slow.
//!
//! `REMIT_TEST_POSTGRES` names a server to make databases on; without it they are SQLite files.
//! `REMIT_TEST_ROUNDS` multiplies the length of the randomized and repeated tests.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod api;
mod cli;
mod console;
mod definition;
pub mod harness;
#[path = "../naive/mod.rs"]
mod naive;
mod operating;
mod rules;
