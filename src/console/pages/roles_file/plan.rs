//! What applying a roles file would do.

use crate::console::pages::prelude::*;
use crate::service::{Plan, StepAction};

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
    let permissions = (!plan.permissions.is_empty()).then(|| {
        let lines = each(plan.permissions, |step| {
            view! {
                <li>
                    <StepBadge action=step.action />
                    " "
                    <code class="permission">{step.name}</code>
                    <Bullets lines=step.notes />
                </li>
            }
        });
        view! {
            <Card title="Permissions">
                <ul class="lines">{lines}</ul>
            </Card>
        }
    });
    let roles = each(plan.roles, |step| {
        let reach = (step.action == StepAction::Change).then(|| view! { <Reaches reach=step.review.reach.clone() /> });
        let mark = view! { <StepBadge action=step.action /> };
        view! {
            <Card title=step.name action=mark.into_any()>
                {reach}
                <Consequences preview=step.review />
            </Card>
        }
    });
    view! {
        <Notice tone=Tone::Neutral>{summary}</Notice>
        <StoppedKeys keys=plan.stopped_keys />
        {permissions}
        {roles}
    }
}

#[component]
fn StepBadge(action: StepAction) -> impl IntoView {
    view! { <Badge kind=if action == StepAction::Delete { "deny" } else { "accent" } text=action.verb() /> }
}
