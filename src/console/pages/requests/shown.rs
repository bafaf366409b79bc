//! How a request is shown, in a list and on its page.

use crate::console::pages::prelude::*;
use crate::model::request::{AccessRequest, RequestState};

pub fn address_of(id: &str) -> Address {
    Address::from("/requests").join(id)
}

pub fn kind_of(is_group: bool) -> &'static str {
    if is_group { "Group" } else { "Role" }
}

pub fn length_of(request: &AccessRequest) -> String {
    request.duration.map_or("No end".into(), span)
}

#[component]
pub fn StateBadge(state: RequestState) -> impl IntoView {
    let (kind, text) = match state {
        RequestState::Pending => ("accent", "Waiting"),
        RequestState::Approved => ("allow", "Approved"),
        RequestState::Rejected => ("deny", "Rejected"),
        RequestState::Withdrawn => ("", "Withdrawn"),
        RequestState::Lapsed => ("", "Lapsed"),
    };
    view! { <Badge kind text /> }
}
