//! The catalog and roles as a file: export, and import with the plan as its preview.

use axum::extract::Multipart;
use axum::http::header::{CONTENT_DISPOSITION, CONTENT_TYPE};

use super::common::*;
use crate::console::fields::{carried, carry};
use crate::service::{ApplyOptions, Plan, StepAction};

pub async fn show(viewer: Viewer) -> Reply {
    draw(&viewer, None)
}

fn draw(viewer: &Viewer, error: Option<Error>) -> Reply {
    // A fault's field is its place in the file, which is worth reading.
    let form = error.map(|error| Form::failed(Fields::default(), error)).unwrap_or_default();
    let lines: Vec<String> = match &form.error {
        Some(Error::Invalid(faults)) => {
            faults.iter().map(|fault| Error::Invalid(vec![fault.clone()]).to_string()).collect()
        }
        other => other.iter().map(Error::to_string).collect(),
    };
    let export = view! {
        {muted(
            "Your application's permissions and the roles, as YAML without ids. Keep it in git, or apply it to another organization.",
        )}
        <div class="actions">
            <a class="button" href="/roles-file.yaml" download>
                "Export roles file"
            </a>
        </div>
    };
    let import = view! {
        <form class="stack" method="post" action="/roles-file" enctype="multipart/form-data">
            {each(lines, |line| view! { <div role="alert">{notice(Tone::Bad, line)}</div> }.into_any())}
            <div class="field">
                <label for="file">"YAML or JSON file"</label>
                <input type="file" id="file" name="file" accept=".yaml,.yml,.json" required />
            </div>
            <label class="tick">
                <input type="checkbox" name="prune" />
                "Delete the roles and permissions that the file leaves out"
            </label>
            <div class="actions">{form::submit("primary", "Show the plan")}</div>
        </form>
    };
    let content = view! { <div class="stack narrow">{card("Export", export)}{card("Import", import)}</div> };
    viewer.page_with(
        form.status(),
        Head::new("Roles file").intro("Review roles as code, and promote them from staging to production."),
        content,
    )
}

pub async fn export(viewer: Viewer) -> Reply {
    let text = viewer.service.export_definition(&viewer.caller)?.to_yaml()?;
    Ok(([(CONTENT_TYPE, "application/yaml"), (CONTENT_DISPOSITION, "attachment; filename=\"roles.yaml\"")], text)
        .into_response())
}

pub async fn plan(viewer: Viewer, form: Multipart) -> Reply {
    let planned = async {
        let (file, fields) = crate::console::fields::upload(form, crate::model::limits::ROLES_FILE_BYTES).await?;
        let options = ApplyOptions { dry_run: true, prune: fields.has("prune"), if_plan: None };
        let plan = viewer.service.apply_definition(&viewer.caller, &file, options).await?;
        Ok((carry(&file).with("prune", fields.get("prune")).with("plan", &plan.fingerprint), plan))
    };
    let (fields, plan) = match planned.await {
        Ok(planned) => planned,
        Err(error) => return draw(&viewer, Some(error)),
    };
    let buttons = if plan.is_empty() {
        link_button("", "/roles-file", "Back")
    } else {
        form::submit_or_cancel("primary", "Apply the plan", "/roles-file")
    };
    let content = Form::default().post(
        "/roles-file/apply",
        view! {
            {fields.hidden()}
            {steps(&plan)}
        },
        buttons,
    );
    viewer.page(Head::new("The plan").under("Roles file", "/roles-file").revisited_at("/roles-file"), content)
}

fn steps(plan: &Plan) -> AnyView {
    let met = if plan.expectations_met == 0 {
        String::new()
    } else {
        format!(" {} met.", counted(plan.expectations_met, "expectation"))
    };
    let summary = match plan.is_empty() {
        true => format!("No changes: the organization already matches the file.{met}"),
        false => format!("This changes {}, all or nothing.{met}", plan.extent()),
    };
    let mark = |action: StepAction| badge(if action == StepAction::Delete { "deny" } else { "accent" }, action.verb());
    let permissions = each(&plan.permissions, |step| {
        view! {
            <li>
                {mark(step.action)}" "<code class="permission">{step.name.clone()}</code>{parts::bullets(&step.notes)}
            </li>
        }
        .into_any()
    });
    let roles = each(&plan.roles, |step| {
        let reach = (step.action == StepAction::Change).then(|| parts::reach(&step.review));
        card_with(
            &step.name,
            mark(step.action),
            view! {
                {reach}
                {parts::consequences(&step.review)}
            },
        )
    });
    view! {
        {notice(Tone::Neutral, summary)}
        {parts::stopped_keys(&plan.stopped_keys)}
        {(!plan.permissions.is_empty()).then(|| card("Permissions", view! { <ul class="lines">{permissions}</ul> }))}
        {roles}
    }
    .into_any()
}

pub async fn apply(viewer: Viewer, fields: Fields) -> Reply {
    let options = ApplyOptions { dry_run: false, prune: fields.has("prune"), if_plan: Some(fields.get("plan").into()) };
    match viewer.service.apply_definition(&viewer.caller, &carried(&fields)?, options).await {
        Ok(plan) => viewer.done(format!("Applied the file. It changed {}.", plan.extent()), "/roles").await,
        Err(error) => draw(&viewer, Some(error)),
    }
}
