//! The list of reviews.

use super::facts::{ReviewState, address_of, names};
use crate::console::pages::prelude::*;
use crate::model::review::{Review, ReviewProgress};
use crate::model::words::some_of;

const PER_PAGE: usize = 25;

#[derive(Default, Deserialize)]
#[serde(default)]
struct ReviewsQuery {
    page: Number,
}

#[component]
pub fn ReviewsPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let window = use_query::<ReviewsQuery>()?.page.window(PER_PAGE);
        let page = service.reviews(caller, window).await?;
        let (paging, may_open) = (Paging::of(window, &page), caller.may(MODIFY_REVIEWS, ActionTarget::ORG));
        let create = may_open.then(|| view! { <LinkButton kind="primary" to="/new-review" label="New review" /> });
        let advice = match may_open {
            true => "Open one to have someone confirm who holds a role or is in a group.",
            false => "There is none that you may see.",
        };
        let is_empty = page.items.is_empty();
        let rows = each(page.items, |(review, progress)| {
            let is_open = review.is_open(service.now());
            view! { <ReviewRow review progress is_open /> }
        });
        let listing = match is_empty {
            true => view! { <EmptyState title="No reviews" advice /> }.into_any(),
            false => view! { <Table columns=&["Review", "State", "Decided", "Due"]>{rows}</Table> }.into_any(),
        };
        Ok(view! {
            <Page title="Reviews" intro="Who has this access, who confirmed it, and when." actions=create.into_any()>
                {listing}
                <Pager address=use_address() what="Reviews" paging />
            </Page>
        })
    })
}

#[component]
fn ReviewRow(review: Review, progress: ReviewProgress, is_open: bool) -> impl IntoView {
    let subjects = some_of(&[names(&review.roles), names(&review.groups)].concat());
    let decided = format!("{} of {}", number(progress.total() - progress.undecided), number(progress.total()));
    view! {
        <tr>
            <td class="main">
                <Link to=address_of(&review.id) label=review.name />
                <small class="clamp">{subjects}</small>
            </td>
            <td data-label="State"><ReviewState is_open progress /></td>
            <td data-label="Decided" class="number">{decided}</td>
            <td data-label="Due"><RelativeTime at=review.due_at /></td>
        </tr>
    }
}
