//! A review's result for an auditor: a page to print, and a file.

use axum::Extension;
use axum::extract::Path;
use axum::response::IntoResponse;

use super::facts::{ReviewFacts, address_of};
use crate::console::failure::Reply;
use crate::console::pages::prelude::*;
use crate::service::REVIEW_COLUMNS;

const ROWS_PRINTED: usize = 2_000;

pub async fn export_review(Extension(viewer): Extension<Viewer>, Path(id): Path<String>) -> Reply {
    Ok(viewer.service.review_result(&viewer.caller, &id, usize::MAX).await?.download().into_response())
}

#[component]
pub fn ReportPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let result = service.review_result(caller, &use_param("id"), ROWS_PRINTED).await?;
        let (review, progress, now) = (result.review, result.progress, result.at);
        let (name, here) = (review.name.clone(), address_of(&review.id));
        let file = view! { <a class="button" href=here.join("export.csv").href() download>"Download CSV"</a> };
        let cut_off = format!(
            "These are the first {} of {} holdings. The CSV has all.",
            number(result.rows.len()),
            number(progress.total())
        );
        let warnings = [
            review.is_open(now).then(|| "This review is still open, so its result can change.".to_owned()),
            (result.rows.len() < progress.total()).then_some(cut_off),
            caller.org().usage.is_made_up.then(|| "The last uses are made up for the demo.".to_owned()),
        ];
        let warnings =
            each(warnings.into_iter().flatten(), |text| view! { <Notice tone=Tone::Warning>{text}</Notice> });
        let rows = each(result.rows, |row| view! { <ReportRow row /> });
        let (seq, hash) = (result.head.seq, result.head.hash);
        let intro = format!("A review of access in {}.", caller.org().name);
        Ok(view! {
            <Page title=format!("Report: {name}") under=(name, here) intro actions=file.into_any()>
                {warnings}
                <div class="card stack">
                    <ReviewFacts review progress now />
                </div>
                <Card title="The audit log's head">
                    <dl class="facts">
                        <Fact name="As of"><Time at=now /></Fact>
                        <Fact name="Entry">{seq}</Fact>
                        <Fact name="Hash"><code>{hash}</code></Fact>
                    </dl>
                    <Muted text="The log up to this entry holds every decision below." />
                </Card>
                <Table kind="report" columns=&["Person", "Held", "Outcome", "Known at the decision"]>{rows}</Table>
            </Page>
        })
    })
}

#[component]
fn ReportRow(row: [String; REVIEW_COLUMNS.len()]) -> impl IntoView {
    let [item, user, _, held, how, ends_at, outcome, by, at, comment, last_used_at, guardrails, _] = row;
    let line =
        |before: &str, text: String| filled(&text).map(|text| view! { <small>{format!("{before}{text}")}</small> });
    let time = |before: &'static str, text: String| match text.parse() {
        Ok(at) => view! { <small>{before}<Time at /></small> }.into_any(),
        Err(_) => line(before, text).into_any(),
    };
    view! {
        <tr>
            <td class="main">{format!("{item}. {user}")}</td>
            <td data-label="Held"><span>{held}{line("", how)}{time("Ends ", ends_at)}</span></td>
            <td data-label="Outcome">
                <span><span class="outcome">{outcome}</span>{line("By ", by)}{time("At ", at)}{line("", comment)}</span>
            </td>
            <td data-label="Known"><span>{time("Last use: ", last_used_at)}{line("Breaks: ", guardrails)}</span></td>
        </tr>
    }
}
