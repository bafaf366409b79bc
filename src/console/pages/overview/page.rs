//! The overview's numbers, each of which leads to the list where it is fixed.

use super::first_steps::FirstStepsCard;
use super::plot::ChecksPlot;
use crate::console::pages::directory::notices::{ReplaceToken, has_token_to_replace};
use crate::console::pages::prelude::*;
use crate::model::set_up::SetUpFailure;
use crate::model::words::some_of;
use crate::service::Overview;

struct Figure {
    label: &'static str,
    to: &'static str,
    /// `None` if it is not known.
    count: Option<usize>,
    /// Whether the count stops at [`Overview::MOST_LISTED`].
    is_capped: bool,
    /// The class that it has unless it is zero.
    tone: &'static str,
    note: String,
}

impl Figure {
    fn new(label: &'static str, to: &'static str, count: Option<usize>, note: impl Into<String>) -> Self {
        Self { label, to, count, is_capped: false, tone: "due", note: note.into() }
    }
}

/// Without those that the caller may not see.
fn figures(overview: &Overview, caller: &Caller) -> impl Iterator<Item = Figure> + use<> {
    let broken = overview.guardrails_broken.as_ref().map(|names| {
        let note = if names.is_empty() { "By anyone whom you may see".into() } else { some_of(names) };
        Figure { tone: "urgent", ..Figure::new("Guardrails broken", "/guardrails", Some(names.len()), note) }
    });
    let unused = caller.may(GET_USAGE, ActionTarget::ORG).then(|| {
        let note = match (&overview.coverage, overview.unused) {
            (None, _) => "Usage is off",
            (_, None) => "Still being counted",
            _ if caller.org().usage.is_made_up => "By made-up usage",
            (Some(coverage), _) if !coverage.is_complete => "By an incomplete record",
            _ => "Roles held and grants",
        };
        Figure::new("Unused access", "/usage", overview.unused, note)
    });
    let capped = |label, to, count, note: &str| Figure { is_capped: true, ..Figure::new(label, to, Some(count), note) };
    let without_factor = overview.admins_without_factor.map(|count| {
        capped("Admins without a second factor", "/overview/second-factor", count, "A password alone lets them in")
    });
    [
        Some(Figure::new("Requests waiting", "/requests", Some(overview.requests_waiting), "That you could decide")),
        broken,
        Some(Figure::new("Reviews open", "/reviews", Some(overview.reviews_open), "That you may see")),
        unused,
        Some(capped("About to end", "/overview/ending", overview.ending_soon, "Keys, roles and memberships")),
        without_factor,
    ]
    .into_iter()
    .flatten()
}

#[component]
pub fn OverviewPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let overview = service.overview(caller).await?;
        let steps = service.first_steps(caller).await?;
        let figures = each(figures(&overview, caller), |figure| view! { <Tile figure /> });
        let checks = match overview.checks.zip(overview.coverage) {
            Some((days, coverage)) => {
                let gaps = (!coverage.is_complete)
                    .then(|| view! { <Notice tone=Tone::Neutral>{coverage.gaps.join(" ")}</Notice> });
                Some(view! { {gaps}<ChecksPlot days /> }.into_any())
            }
            None => (steps.is_none() && caller.may(GET_USAGE, ActionTarget::ORG)).then(|| {
                let advice = "While it is on, this shows how many checks were allowed and refused each day.";
                view! { <EmptyState title="Usage is off" advice /> }.into_any()
            }),
        };
        let checks = checks.map(|content| {
            let action = view! { <LinkButton kind="small" to="/usage" label="See usage" /> }.into_any();
            view! { <Card title="Checks" action>{content}</Card> }
        });
        let token = has_token_to_replace().await?.then(|| view! { <ReplaceToken /> });
        let skipped = (!overview.skipped.is_empty()).then(|| view! { <Skipped all=overview.skipped /> });
        Ok(view! {
            <Page title="Overview" intro="What needs attention. Each number leads to the list where it is fixed.">
                {token}
                {steps.map(|steps| view! { <FirstStepsCard steps /> })}
                <ul class="figures">{figures}</ul>
                {skipped}
                {checks}
            </Page>
        })
    })
}

#[component]
fn Tile(figure: Figure) -> impl IntoView {
    let Figure { label, to, count, is_capped, tone, note } = figure;
    let (text, tone) = match count {
        None => ("Not known".into(), "unknown"),
        Some(0) => (number(0), ""),
        Some(count) if is_capped && count >= Overview::MOST_LISTED => (format!("{}+", number(count)), tone),
        Some(count) => (number(count), tone),
    };
    view! {
        <li>
            <a class=format!("card start {tone}") href=href(to)>
                <span>{label}</span>
                " "
                <strong>{text}</strong>
                " "
                <small class="clamp">{note}</small>
            </a>
        </li>
    }
}

#[component]
fn Skipped(all: Vec<SetUpFailure>) -> impl IntoView {
    let line = |SetUpFailure { at, cause }| view! { <li>{cause}<small><Time at /></small></li> }.into_any();
    let items = Vec::from_iter(all.into_iter().map(line));
    let action = view! { <LinkButton kind="small" to="/guardrails" label="See guardrails" /> }.into_any();
    view! {
        <Card title="Skipped additions" action>
            <Muted text="The directory or a sign-in asked for these, and each would have broken a guardrail." />
            <div class="lines"><Folded items /></div>
        </Card>
    }
}
