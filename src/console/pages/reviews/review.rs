//! One review's page, and ending it.

use super::decide::{ConfirmRemoval, DecisionForm, Holdings, Removal};
use super::facts::{ReviewFacts, address_of};
use crate::console::pages::prelude::*;

const PER_PAGE: usize = 50;
const SHOWN: [(&str, &str); 2] = [("", "All holdings"), ("undecided", "Undecided")];

#[derive(Default, Deserialize)]
#[serde(default)]
struct HoldingsQuery {
    show: String,
    page: Number,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ReviewForm {
    id: String,
}

#[server(input = Json)]
pub async fn close_review(form: ReviewForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.close_review(caller, &form.id).await?;
    Ok(Outcome::done("Closed the review.", address_of(&form.id)))
}

#[server(input = Json)]
pub async fn stop_repeating_review(form: ReviewForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.stop_repeating(caller, &form.id).await?;
    Ok(Outcome::done("No review will follow this one.", address_of(&form.id)))
}

#[component]
pub fn ReviewPage() -> impl IntoView {
    whole_page(async {
        let (Viewer { service, caller, user, .. }, query) = (&use_viewer()?, use_query::<HoldingsQuery>()?);
        let (review, progress) = service.review_by_id(caller, &use_param("id")).await?;
        let (now, here, is_undecided) = (service.now(), address_of(&review.id), query.show == "undecided");
        let page = service.review_items(caller, &review.id, is_undecided, query.page.request(PER_PAGE)).await?;
        let (paging, title) = (Paging::continued(PER_PAGE, &page), review.name.clone());
        let (form, refusal) = use_form::<DecisionForm>();

        let removal = use_outcome::<Option<Removal>>().flatten().map(|Removal(numbers)| {
            Vec::from_iter(
                page.items.iter().map(|each| &each.item).filter(|item| numbers.contains(&item.number)).cloned(),
            )
        });
        if let Some(items) = removal.filter(|items| !items.is_empty()) {
            let replacement =
                caller.roles().find(|role| role.key == review.replacement_key).map(|role| role.name.clone());
            return Ok(view! {
                <Page title under=("Reviews", "/reviews") revisit=use_address()>
                    <ConfirmRemoval items replacement form />
                </Page>
            }
            .into_any());
        }

        let is_open = review.is_open(now);
        let mut notes = match service.coverage_for(caller).await? {
            Some(coverage) => coverage.gaps,
            None => vec!["Last use is not known: usage is not recorded, or you may not see it.".into()],
        };
        if is_open && (caller.is_visiting() || !review.has_reviewer(&user.id)) {
            notes.insert(0, "Only its reviewers keep or remove, and you are not one.".into());
        }
        let notes = (!notes.is_empty()).then(|| view! { <Notice tone=Tone::Neutral>{notes.join(" ")}</Notice> });
        let exports = caller.may_export_reviews().then(|| {
            view! {
                <LinkButton to=here.join("report") label="Report" />
                <a class="button" href=here.join("export.csv").href() download>"Download CSV"</a>
            }
        });
        let (may_end, repeats) = (caller.may(MODIFY_REVIEWS, ActionTarget::ORG), review.repeat.is_some());
        let close = (may_end && is_open).then(|| {
            let text = "Nothing can be decided afterwards. What is undecided stays as it is, and is reported as such.";
            view! { <LastStep summary="Close early" text action=here.join("close") label="Close review" /> }
        });
        let stop = (may_end && repeats).then(|| {
            let text = "This review stays as it is, and none follows it.";
            view! { <LastStep summary="End the series" text action=here.join("stop") label="Stop repeating" /> }
        });
        let listing = match (page.items.is_empty(), is_undecided) {
            (false, _) => view! { <Holdings items=page.items form /> }.into_any(),
            (true, true) => {
                view! { <EmptyState title="Nothing undecided" advice="None is left that you may see." /> }.into_any()
            }
            (true, false) => {
                view! { <EmptyState title="No holdings" advice="There is none that you may see." /> }.into_any()
            }
        };
        Ok(view! {
            <Page title under=("Reviews", "/reviews") actions=exports.into_any()>
                <Alerts refusal />
                <div class="card stack">
                    <ReviewFacts review progress now />
                    {close}
                    {stop}
                </div>
                {notes}
                <Filters action=here>
                    <FilterSelect name="show" label="Show" choices=SHOWN chosen=query.show />
                </Filters>
                <Results>{listing} <Pager address=use_address() what="Holdings" paging /></Results>
            </Page>
        }
        .into_any())
    })
}

/// A button that cannot be undone, folded away behind what it does.
#[component]
fn LastStep(summary: &'static str, text: &'static str, action: Address, label: &'static str) -> impl IntoView {
    view! {
        <details>
            <summary>{summary}</summary>
            <div class="stack">
                <p>{text}</p>
                <ButtonForm action kind="danger" label />
            </div>
        </details>
    }
}
