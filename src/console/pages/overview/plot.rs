//! Each day's checks as a bar, and the same figures as a table.

use crate::console::pages::prelude::*;
use crate::model::usage::{DayOfChecks, start_of};

/// In the drawing's own units, which are stretched to its box.
const HEIGHT: f64 = 100.0;
const STEP: usize = 10;
const MARGIN: usize = 1;

#[derive(Clone)]
struct Bar {
    date: String,
    allowed: usize,
    refused: usize,
}

/// The first round number from `most` on, whose half is whole too.
fn top_of_scale(most: usize) -> usize {
    let unit = 10_usize.pow(most.max(1).ilog10());
    most.max(1).next_multiple_of(unit).next_multiple_of(2)
}

/// `days` are oldest first.
#[component]
pub fn ChecksPlot(days: Vec<(i64, DayOfChecks)>) -> impl IntoView {
    let count = |count: i64| usize::try_from(count).unwrap_or(0);
    let bars = Vec::from_iter(days.into_iter().map(|(day, checks)| Bar {
        date: start_of(day).strftime("%b %-d").to_string(),
        allowed: count(checks.allowed),
        refused: count(checks.refused),
    }));
    let [allowed, refused] =
        [bars.iter().map(|bar| bar.allowed).sum(), bars.iter().map(|bar| bar.refused).sum()].map(number);
    let period = format!("the last {}", counted(bars.len(), "day"));
    let summary = format!("Checks on each of {period}: {allowed} allowed and {refused} refused in all.");
    let top = top_of_scale(bars.iter().map(|bar| bar.allowed + bar.refused).max().unwrap_or(0));
    let view_box = format!("0 0 {} {HEIGHT}", bars.len() * STEP);
    let grid = format!("M0 0H{0}M0 {1}H{0}M0 {HEIGHT}H{0}", bars.len() * STEP, HEIGHT / 2.0);
    let dates = [bars.first(), bars.get(bars.len() / 2), bars.last()].map(|bar| bar.map(|bar| bar.date.clone()));
    let drawn = each(bars.iter().cloned().enumerate(), |(place, bar)| view! { <DrawnBar place bar top /> });
    let rows = each(bars.into_iter().rev(), |Bar { date, allowed, refused }| {
        view! {
            <tr>
                <td class="main">{date}</td>
                <td data-label="Allowed" class="number">{number(allowed)}</td>
                <td data-label="Refused" class="number">{number(refused)}</td>
            </tr>
        }
    });
    view! {
        <p class="legend">
            <span><span class="swatch allowed"></span>{format!("{allowed} allowed")}</span>
            <span><span class="swatch refused"></span>{format!("{refused} refused")}</span>
            <span>{format!("in {period}")}</span>
        </p>
        <div class="plot">
            <div class="scale" aria-hidden="true">
                {each([top, top / 2, 0], |count| view! { <span>{number(count)}</span> })}
            </div>
            <svg role="img" aria-label=summary viewBox=view_box preserveAspectRatio="none">
                <path d=grid />
                {drawn}
            </svg>
            <div class="dates" aria-hidden="true">{each(dates, |date| view! { <span>{date}</span> })}</div>
        </div>
        <details>
            <summary>"As a table"</summary>
            <Table columns=&["Day (UTC)", "Allowed", "Refused"]>{rows}</Table>
        </details>
    }
}

/// The refusals are at its foot, where days are easiest to compare.
#[component]
fn DrawnBar(place: usize, bar: Bar, top: usize) -> impl IntoView {
    let height = |count: usize| HEIGHT * count as f64 / top as f64;
    let part = |class: &'static str, count: usize, below: usize| {
        let (y, tall) = (format!("{:.2}", HEIGHT - height(count + below)), format!("{:.2}", height(count)));
        view! { <rect class=class x=place * STEP + MARGIN y=y width=STEP - 2 * MARGIN height=tall /> }
    };
    view! {
        <g>
            <title>{format!("{}: {} allowed, {} refused", bar.date, number(bar.allowed), number(bar.refused))}</title>
            {part("allowed", bar.allowed, bar.refused)}
            {part("refused", bar.refused, 0)}
        </g>
    }
}
