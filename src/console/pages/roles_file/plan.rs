//! What applying a roles file would do.

use crate::console::components::replay::ReplayView;
use crate::console::pages::prelude::*;
use crate::service::{Plan, StepAction};

const GUARDRAILS: &str = "Guardrails";

#[component]
pub fn PlanSteps(plan: Plan) -> impl IntoView {
    let met = match plan.expectations_met {
        0 => String::new(),
        count => format!(" {} met.", counted(count, "expectation")),
    };
    let summary = match plan.is_empty() {
        true => format!("No changes: the organization already matches the file.{met}"),
        false => format!("This changes {}, all or nothing.{met}", plan.extent()),
    };
    let catalog =
        [("User attributes", plan.user_attributes), ("Permissions", plan.permissions), (GUARDRAILS, plan.guardrails)];
    let catalog = each(catalog.into_iter().filter(|(_, steps)| !steps.is_empty()), |(title, steps)| {
        let lines = each(steps, |step| {
            let name = match title {
                GUARDRAILS => view! { <strong>{step.name}</strong> }.into_any(),
                _ => view! { <code class="permission">{step.name}</code> }.into_any(),
            };
            view! {
                <li>
                    <StepBadge action=step.action />
                    " "
                    {name}
                    <Bullets lines=step.notes />
                </li>
            }
        });
        view! {
            <Card title>
                <ul class="lines">{lines}</ul>
            </Card>
        }
    });
    let groups = plan.groups.into_iter().map(|step| (format!("Group: {}", step.name), step));
    let steps: Vec<_> = plan.roles.into_iter().map(|step| (step.name.clone(), step)).chain(groups).collect();
    let roles = each(steps, |(title, step)| {
        let reach = (step.action == StepAction::Change || step.review.reach.users > 0)
            .then(|| view! { <Reaches reach=step.review.reach.clone() /> });
        let mark = view! { <StepBadge action=step.action /> };
        view! {
            <Card title action=mark.into_any()>
                {reach}
                <Consequences preview=step.review />
            </Card>
        }
    });
    view! {
        <Notice tone=Tone::Neutral>{summary}</Notice>
        {plan.replay.map(|replay| view! { <ReplayView replay /> })}
        <StoppedKeys keys=plan.stopped_keys />
        {catalog}
        {roles}
    }
}

#[component]
fn StepBadge(action: StepAction) -> impl IntoView {
    view! { <Badge kind=if action == StepAction::Delete { "deny" } else { "accent" } text=action.verb() /> }
}
