//! The organization's unused access and most refused requests.

use super::settings::{Recording, RecordingCards, TurnOffPage};
use crate::console::components::replay::UsageGaps;
use crate::console::pages::prelude::*;
use crate::model::Page as Part;
use crate::model::replay::question_in_words;
use crate::service::{RefusedQuestion, UnusedRole, UsageSummary};

const PER_PAGE: usize = 25;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct UsageQuery {
    turn: String,
    page: Number,
}

#[server(input = Json)]
pub async fn load_recording() -> Result<Recording, Error> {
    Recording::of(&use_viewer()?.caller)
}

/// `None` while usage is off, and for someone who may not read all of it.
#[server(input = Json)]
pub async fn load_usage_summary() -> Result<Option<UsageSummary>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    match caller.require_usage() {
        Ok(()) => service.usage_summary(caller).await.map(Some),
        Err(_) => Ok(None),
    }
}

#[component]
pub fn UsagePage() -> impl IntoView {
    whole_page(async {
        let (query, recording) = (use_query::<UsageQuery>()?, load_recording().await?);
        if query.turn == "off" && recording.may_turn_off() {
            return Ok(view! { <TurnOffPage /> }.into_any());
        }
        let content = match load_usage_summary().await? {
            Some(summary) => view! {
                <div class="columns">
                    <div class="stack">
                        <Findings summary page=query.page />
                    </div>
                    <div class="stack">
                        <RecordingCards recording />
                    </div>
                </div>
            }
            .into_any(),
            None => {
                let text =
                    format!("Reading the whole organization's usage needs {GET_USAGE}, without a condition on users.");
                let refusal = recording.since.map(|_| view! { <Notice tone=Tone::Neutral>{text}</Notice> });
                view! {
                    <div class="stack narrow">
                        {refusal}
                        <RecordingCards recording />
                    </div>
                }
                .into_any()
            }
        };
        Ok(view! {
            <Page title="Usage" intro="What applications really ask: the access that nobody uses, and what is refused most.">
                {content}
            </Page>
        }
        .into_any())
    })
}

#[component]
fn Findings(summary: UsageSummary, page: Number) -> impl IntoView {
    let UsageSummary { counted_at, roles, most_refused, coverage } = summary;
    let period = format!("Over the last {} days, counted ", coverage.days);
    view! {
        <UsageGaps gaps=coverage.gaps />
        <p class="muted">{period}<RelativeTime at=counted_at />"."</p>
        <UnusedAccess roles page />
        <MostRefused questions=most_refused />
    }
}

#[component]
fn UnusedAccess(roles: Vec<UnusedRole>, page: Number) -> impl IntoView {
    let (window, count) = (page.window(PER_PAGE), roles.len());
    let items = Vec::from_iter(roles.into_iter().skip(window.offset).take(window.limit));
    let part = Part { items, has_more: window.offset + window.limit < count };
    let paging = Paging::of(window, &part);
    let rows = each(part.items, |UnusedRole { role_name, holders, unused_holders, unused_grants, last_used_at }| {
        let to = Address::role(&role_name).join("usage");
        let idle = match unused_holders {
            0 => "None known".into(),
            some => format!("{} of {}", number(some), number(holders)),
        };
        let last =
            last_used_at.map_or_else(|| "No recorded use".into_any(), |at| view! { <RelativeTime at /> }.into_any());
        view! {
            <tr>
                <td class="main"><a href=to.href()><RoleLabel name=role_name /></a></td>
                <td class="number" data-label="Unused grants">{number(unused_grants)}</td>
                <td class="number" data-label="Holders with no use">{idle}</td>
                <td data-label="Last decided">{last}</td>
            </tr>
        }
    });
    let content = match count {
        0 => {
            view! { <Muted text="No unused access was found in the roles that you may see and that someone holds." /> }
                .into_any()
        }
        _ => view! {
            <Table columns=&["Role", "Unused grants", "Holders with no use", "Last decided"]>{rows}</Table>
            <Pager address="/usage".into() what="Roles" paging />
        }
        .into_any(),
    };
    view! { <Card title="Unused access">{content}</Card> }
}

#[component]
fn MostRefused(questions: Vec<RefusedQuestion>) -> impl IntoView {
    let is_empty = questions.is_empty();
    let rows = each(questions, |RefusedQuestion { permission_name, attributes, requests, users }| {
        view! {
            <tr>
                <td class="main asked">{question_in_words(&permission_name, &attributes)}</td>
                <td class="number" data-label="Times">{number(requests)}</td>
                <td class="number" data-label="Users">{number(users)}</td>
            </tr>
        }
    });
    let content = match is_empty {
        true => view! { <Muted text="No refusal is recorded." /> }.into_any(),
        false => view! { <Table columns=&["Request", "Times", "Users"]>{rows}</Table> }.into_any(),
    };
    view! { <Card title="Most refused requests">{content}</Card> }
}
