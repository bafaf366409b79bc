//! Under `scripts/watch`, an open page reloads once the server has been rebuilt.

use std::sync::LazyLock;

use leptos::nonce::use_nonce;
use leptos::prelude::*;

use crate::console::address::href;

pub const PATH: &str = "/assets/run";

/// Differs after each restart. `None` unless a development build is being watched.
pub fn run_id() -> Option<&'static str> {
    static ID: LazyLock<Option<String>> = LazyLock::new(|| {
        (cfg!(debug_assertions) && std::env::var_os("REMIT_WATCH").is_some()).then(|| std::process::id().to_string())
    });
    ID.as_deref()
}

#[component]
pub fn ReloadOnRestart() -> impl IntoView {
    run_id().map(|id| {
        let script = format!(
            "setInterval(() => fetch({:?}).then((answer) => answer.text()).then(\
             (id) => id === {id:?} || location.reload(), () => {{}}), 500)",
            href(PATH)
        );
        view! { <script nonce=use_nonce() inner_html=script></script> }
    })
}
