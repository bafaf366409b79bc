//! Service accounts: their list, making one, and their keys. The rest of an account's page is any user's.

pub mod create;
pub mod keys;
pub mod list;

use crate::console::pages::prelude::*;

#[component]
pub fn UserTabs() -> impl IntoView {
    let tabs = [("People", Address::from("/users")), ("Service accounts", Address::from("/service-accounts"))];
    view! { <Tabs current=use_address() tabs /> }
}
