//! A review's holdings, each beside what is known of it, and keeping or removing them.

use crate::console::pages::prelude::*;
use crate::console::pages::users::ticks::{FORM, TickAll};
use crate::model::review::{Evidence, ReviewDecision, ReviewItem, ReviewOutcome};
use crate::service::{NewDecisions, ReviewedItem};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DecisionForm {
    id: String,
    /// Those that are ticked.
    item: Vec<i64>,
    /// A row's own button, which is about that row alone.
    keep: Option<i64>,
    remove: Option<i64>,
    /// For those that are ticked: `keep`, `remove`, and `confirm` once the removal has been shown.
    step: String,
    comment: String,
}

impl DecisionForm {
    fn numbers(&self) -> Vec<i64> {
        self.keep.or(self.remove).map_or_else(|| self.item.clone(), |number| vec![number])
    }
}

/// The numbers of the holdings whose removal is to be confirmed.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Removal(pub Vec<i64>);

#[server(input = Json)]
pub async fn decide_review(form: DecisionForm) -> Result<Outcome<Option<Removal>>, Error> {
    let (Viewer { service, caller, .. }, back) = (&use_viewer()?, use_address());
    let numbers = form.numbers();
    if numbers.is_empty() {
        return Err(Error::invalid("item", "Select at least one holding."));
    }
    let are_removed = match form.step.as_str() {
        _ if form.keep.is_some() => false,
        _ if form.remove.is_some() => return Ok(Outcome::Preview(Some(Removal(numbers)))),
        "keep" => false,
        "remove" => return Ok(Outcome::Preview(Some(Removal(numbers)))),
        "confirm" => true,
        _ => return Ok(Outcome::Preview(None)),
    };
    let text = format!("{} {}.", if are_removed { "Removed" } else { "Kept" }, counted(numbers.len(), "holding"));
    service.decide_review(caller, &form.id, &NewDecisions { numbers, are_removed, comment: form.comment }).await?;
    Ok(Outcome::done(text, back))
}

#[component]
pub fn Holdings(items: Vec<ReviewedItem>, form: DecisionForm) -> impl IntoView {
    let may_decide_any = items.iter().any(|each| each.may_decide);
    let rows = each(items, |reviewed| {
        let is_ticked = form.item.contains(&reviewed.item.number);
        view! { <HoldingRow reviewed may_decide_any is_ticked /> }
    });
    let bulk = may_decide_any.then(|| {
        view! {
            <form id=FORM class="bulk" method="post" action=use_address().href()>
                <ActsOnce />
                <input class="comment" name="comment" aria-label="Comment" placeholder="Comment (optional)" value=form.comment />
                <button class="button" name="step" value="keep">"Keep selected"</button>
                <button class="button" name="step" value="remove">"Remove selected"</button>
            </form>
        }
    });
    view! {
        <table class="table holdings">
            <thead>
                <tr>
                    {may_decide_any.then(|| view! { <TickAll /> })}
                    {each(["Person", "Holds", "Last used", "Decision"], |name| view! { <th scope="col">{name}</th> })}
                </tr>
            </thead>
            <tbody>{rows}</tbody>
        </table>
        {bulk}
    }
}

#[component]
fn HoldingRow(reviewed: ReviewedItem, may_decide_any: bool, is_ticked: bool) -> impl IntoView {
    let ReviewedItem { item, evidence, is_still_held, may_decide } = reviewed;
    let (way, is_decided) = (item.way(), item.decision.is_some());
    let ReviewItem { number, user_id, user_label, name, expires_at, decision, .. } = item;
    let about = format!("{name} of {user_label}");
    let tick = may_decide.then(|| {
        let label = format!("Select {about}");
        view! { <input type="checkbox" form=FORM name="item" value=number checked=is_ticked aria-label=label /> }
    });
    let offered = [("keep", "Keep", may_decide && !is_decided), ("remove", "Remove", may_decide)];
    let buttons = each(offered.into_iter().filter(|(.., is_offered)| *is_offered), |(name, text, _)| {
        let label = format!("{text}: {about}");
        view! { <button class="button small" form=FORM name=name value=number aria-label=label>{text}</button> }
    });
    let decided = match decision {
        Some(decision) => view! { <Decided decision /> }.into_any(),
        None => (!may_decide).then(|| view! { <Badge text="Undecided" /> }).into_any(),
    };
    let broken = each(
        evidence.guardrails.clone(),
        |name| view! { <Badge kind="deny" text=format!("Breaks {}", quoted(&name)) /> },
    );
    view! {
        <tr>
            {may_decide_any.then(|| view! { <td class="tick-cell">{tick}</td> })}
            <td class="main">
                <Link to=Address::user(&user_id) label=user_label />
                <div class="broken">{broken}</div>
            </td>
            <td data-label="Holds">
                <span>
                    {name}
                    <small>{way}<Ending end=expires_at />{(!is_still_held).then_some(" · no longer held")}</small>
                </span>
            </td>
            <td data-label="Last used"><LastUse evidence /></td>
            <td><div class="decision">{decided}{buttons}</div></td>
        </tr>
    }
}

#[component]
fn LastUse(evidence: Evidence) -> impl IntoView {
    match (evidence.last_used_at, evidence.is_use_known) {
        (Some(at), _) => view! { <RelativeTime at /> }.into_any(),
        (None, true) => view! { <Badge kind="partly" text="No use recorded" /> }.into_any(),
        (None, false) => view! { <span class="muted">"Not known"</span> }.into_any(),
    }
}

#[component]
fn Decided(decision: ReviewDecision) -> impl IntoView {
    let ReviewDecision { outcome, label, at, comment, .. } = decision;
    let (kind, text) = match outcome {
        ReviewOutcome::Kept => ("allow", "Kept"),
        ReviewOutcome::Removed => ("deny", "Removed"),
        ReviewOutcome::Gone => ("", "Had ended"),
    };
    view! {
        <div>
            <Badge kind text />
            <small>{label}" · "<Time at /></small>
            <small>{comment}</small>
        </div>
    }
}

/// `replacement` names the role that takes the place of a primary one.
#[component]
pub fn ConfirmRemoval(items: Vec<ReviewItem>, replacement: Option<String>, form: DecisionForm) -> impl IntoView {
    let label = format!("Remove {}", counted(items.len(), "holding"));
    let instead =
        replacement.map_or_else(|| "the role that this review puts in its place".into(), |name| quoted(&name));
    let line = |ReviewItem { user_label, via, name, .. }: &ReviewItem| match via.as_str() {
        "primary" => format!("{user_label} loses the primary role {}, and gets {instead}.", quoted(name)),
        "group" => format!("{user_label} leaves the group {}, and loses all of its roles.", quoted(name)),
        _ => format!("{user_label} loses the extra role {}.", quoted(name)),
    };
    let lines = Vec::from_iter(items.iter().map(line));
    let fields = Vec::from_iter(items.iter().map(|item| ("item".to_owned(), item.number.to_string())));
    view! {
        <NarrowCard>
            <Form action=use_address()>
                <h2>"Remove this access?"</h2>
                <Bullets lines />
                <p>"It takes effect at once, as your own change. The review cannot give it back."</p>
                <HiddenFields fields />
                <Hidden name="step" value="confirm" />
                <TextField name="comment" label="Comment" value=form.comment optional=true />
                <Buttons kind="danger" label cancel=use_address() />
            </Form>
        </NarrowCard>
    }
}
