//! The four steps from a new organization to its first check.

use crate::console::pages::applications::{CONNECT, sample_address};
use crate::console::pages::prelude::*;
use crate::service::FirstSteps;

struct Step {
    title: &'static str,
    text: &'static str,
    button: &'static str,
    to: Address,
    is_done: bool,
}

fn listed(steps: FirstSteps) -> [Step; 4] {
    let (text, button, to) = match &steps.account_id {
        Some(id) => ("It has a key. This is done when its first check arrives.", "See the check", sample_address(id)),
        None => ("Get a key, and a check to paste into your code.", "Connect an application", CONNECT.into()),
    };
    [
        Step {
            title: "Describe your application's permissions",
            text: "What can people do in it? Name a thing, such as Invoice, and tick its actions.",
            button: "Add permissions",
            to: "/new-permission/several".into(),
            is_done: steps.has_permissions,
        },
        Step {
            title: "Build a role",
            text: "A role allows some of those permissions. Start from a template, or from nothing.",
            button: "Build a role",
            to: "/new-role".into(),
            is_done: steps.has_role,
        },
        Step {
            title: "Add people",
            text: "Invite someone with that role. Under Users you can also import a spreadsheet.",
            button: "Invite someone",
            to: "/invite".into(),
            is_done: steps.has_people,
        },
        Step { title: "Connect your application", text, button, to, is_done: steps.is_connected },
    ]
}

#[component]
pub fn FirstStepsCard(steps: FirstSteps) -> impl IntoView {
    let steps = listed(steps);
    let next = steps.iter().position(|step| !step.is_done);
    let text = format!("{} of {} done", steps.iter().filter(|step| step.is_done).count(), steps.len());
    let action = view! { <Badge kind="accent" text /> }.into_any();
    let lines = each(steps.into_iter().enumerate(), |(at, step)| {
        let is_next = next == Some(at);
        view! { <StepLine step place={at + 1} is_next /> }
    });
    view! {
        <Card title="First steps" action>
            <ol class="lines first-steps">{lines}</ol>
        </Card>
    }
}

#[component]
fn StepLine(step: Step, place: usize, is_next: bool) -> impl IntoView {
    let Step { title, text, button, to, is_done } = step;
    if is_done {
        return view! {
            <li>
                <span class="step-mark allow">
                    <Icon path=icon::ALLOW />
                </span>
                <span class="muted">{title}<span class="unseen">": done"</span></span>
            </li>
        }
        .into_any();
    }
    let (kind, mark) = if is_next { ("primary", "step-mark accent") } else { ("", "step-mark") };
    view! {
        <li aria-current=is_next.then_some("step")>
            <span class=mark aria-hidden="true">
                {place}
            </span>
            <span>
                <strong>{title}</strong>
                <small>{text}</small>
            </span>
            <LinkButton kind to label=button />
        </li>
    }
    .into_any()
}
