//! The answer to a form that was sent after its login ended.

use crate::console::failure::set_status;
use crate::console::pages::prelude::*;

/// `kept` are the form's fields, unless it held a password or a file.
#[component]
pub fn LoginEndedPage(kept: Option<Vec<(String, String)>>) -> impl IntoView {
    set_status(&Error::Unauthenticated(String::new()));
    let content = match kept {
        None => view! {
            <Muted text="Nothing was changed." />
            <LinkButton kind="primary" to="/sign-in" label="Sign in" />
        }
        .into_any(),
        // Not a `Form`: the fields hold the secret that they came with, so this is still the same sending.
        Some(fields) => view! {
            <form class="stack" method="post" action=Address::local_or_home(&use_address().to_string()).href()>
                <p>
                    "Nothing was changed, and what you entered is kept here. " <a href=href("/sign-in") target="_blank">
                        "Sign in in a new tab"
                    </a>", then come back and continue."
                </p>
                <HiddenFields fields />
                <Buttons label="Continue" />
            </form>
        }
        .into_any(),
    };
    view! { <PlainPage title="Your login has ended">{content}</PlainPage> }
}
