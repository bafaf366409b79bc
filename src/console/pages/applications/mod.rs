//! Connecting an application: its key, a check to paste, and word of that check's arrival.

pub mod connect;
mod sample;
mod snippets;

use crate::console::pages::prelude::*;

pub const CONNECT: &str = "/service-accounts/connect";

/// The page with a sample check for this service account.
pub fn sample_address(account_id: &str) -> Address {
    Address::from(CONNECT).with("account", account_id)
}

/// For what to offer. The judge has the last word.
pub fn require_connecting(caller: &Caller) -> Result<()> {
    [INVITE_USER, CREATE_KEY].into_iter().try_for_each(|permission| caller.require_at_all(permission))
}
