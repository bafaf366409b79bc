//! What the pages about usage say alike.

use jiff::Timestamp;

use crate::console::pages::prelude::*;

/// When a grant or a role last decided a request. Without `is_recorded`, no use is no evidence.
#[component]
pub fn LastUse(at: Option<Timestamp>, is_recorded: bool) -> impl IntoView {
    match (at, is_recorded) {
        (Some(at), _) => view! { <RelativeTime at /> }.into_any(),
        (None, true) => view! { <Badge kind="partly" text="No recorded use" /> }.into_any(),
        (None, false) => view! { <span class="muted">"Not known"</span> }.into_any(),
    }
}

#[component]
pub fn WhyNotKnown() -> impl IntoView {
    view! { <Muted text="The use of Remit's own permissions is not recorded, so nothing that allows one is called unused." /> }
}

#[component]
pub fn NotRecording() -> impl IntoView {
    view! {
        <Notice tone=Tone::Neutral>
            "Usage is not being recorded. Whoever may change the organization can turn it on under "
            <Link to="/usage" label="Usage" />
            "."
        </Notice>
    }
}
