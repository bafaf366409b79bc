//! Can this user do this?

use super::asked_user::{Candidates, users_meant};
use super::question::{CheckQuery, Tab, check_page};
use crate::console::pages::prelude::*;
use crate::policy::Grant;
use crate::service::Source;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum CheckAnswer {
    WhichUser(Vec<Person>),
    Decided { person: Option<Person>, allowed: bool, summary: String, reasons: Vec<Reason> },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reason {
    grant: Grant,
    applies: bool,
    message: String,
    origin: Option<String>,
}

#[server(input = Json)]
pub async fn explain_access(query: CheckQuery) -> Result<Option<CheckAnswer>, Error> {
    let viewer @ Viewer { service, caller, .. } = &use_viewer()?;
    let Some(question) = query.question(caller)? else { return Ok(None) };
    let (typed, found) = users_meant(viewer, &query.user).await?;
    if found.len() > 1 {
        return Ok(Some(CheckAnswer::WhichUser(found.iter().map(Person::from).collect())));
    }
    let person = found.first().map(|user| Person::with_roles(caller, user));
    let user_id = person.as_ref().map_or(typed, |person| &person.id);
    let decision = service.check(caller, Some(user_id), &question, true).await?;
    let explanation = decision.explanation.ok_or_else(|| Error::internal("no explanation"))?;
    let reasons = explanation.grants.into_iter().map(|reason| Reason {
        applies: reason.outcome.applies(),
        grant: reason.grant,
        message: reason.message,
        origin: origin(reason.source, reason.role_name, reason.group_name),
    });
    let (allowed, summary) = (decision.allowed, explanation.summary);
    Ok(Some(CheckAnswer::Decided { person, allowed, summary, reasons: reasons.collect() }))
}

/// "Approver, through the group Finance, inherited", as far as there is anything to tell apart.
fn origin(source: Source, role_name: Option<String>, group_name: Option<String>) -> Option<String> {
    let how = match source {
        Source::Role => None,
        Source::Inherited => Some("inherited".into()),
        Source::Temporary => Some("temporary".into()),
    };
    let parts = [role_name, group_name.map(|name| format!("through the group {name}")), how];
    parts.into_iter().flatten().reduce(|text, part| format!("{text}, {part}"))
}

#[component]
pub fn CanPage() -> impl IntoView {
    whole_page(async {
        let query: CheckQuery = use_query()?;
        let draw = |answer| view! { <Explanation answer /> }.into_any();
        let answer = explain_access(query.clone()).await.map(|answer| answer.map(draw));
        check_page(query, Tab::Can, answer).await
    })
}

#[component]
fn Explanation(answer: CheckAnswer) -> impl IntoView {
    let (person, allowed, summary, reasons) = match answer {
        CheckAnswer::WhichUser(people) => return view! { <Candidates people /> }.into_any(),
        CheckAnswer::Decided { person, allowed, summary, reasons } => (person, allowed, summary, reasons),
    };
    let who = person.map(|person| {
        let text = match person.other_roles.len() {
            0 => role_label(&person.role_name),
            others => format!("{} + {}", role_label(&person.role_name), counted(others, "role")),
        };
        view! {
            <div class="card-head">
                <PersonLink person />
                <Badge text />
            </div>
        }
    });
    let reasons =
        each(reasons, |Reason { grant, applies, message, origin }| view! { <Finding grant applies message origin /> });
    view! { <div class="card stack">{who} <Verdict allowed reason=summary /> <ul class="lines">{reasons}</ul></div> }
        .into_any()
}
