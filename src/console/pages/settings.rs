//! The organization's name.

use super::common::*;

pub async fn show(viewer: Viewer) -> Reply {
    viewer.caller.require(MODIFY_ORG, ActionTarget::ORG)?;
    draw(&viewer, Fields::of([("name", &viewer.caller.org().name)]).into())
}

fn draw(viewer: &Viewer, form: Form) -> Reply {
    let org = viewer.caller.org();
    let code = |text: String| view! { <code>{text}</code> }.into_any();
    let mut fixed = vec![
        ("Organization id", code(org.id.clone())),
        ("API address", code(format!("{}/v1/{}", viewer.service.public_url(), org.id))),
    ];
    fixed.extend(org.is_operator.then(|| ("Kind", "The operator: its roles can reach other organizations".into_any())));
    let name = form.post("/settings", form.text("name", "Organization name"), form::submit("primary", "Save"));
    viewer.page_with(
        form.status(),
        Head::new("Settings"),
        view! {
            {sheet(name)}
            {sheet(facts(fixed))}
        },
    )
}

pub async fn submit(viewer: Viewer, fields: Fields) -> Reply {
    match viewer.service.rename_org(&viewer.caller, fields.get("name")).await {
        Ok(()) => viewer.done("The name is saved.", "/settings").await,
        Err(error) => draw(&viewer, Form::failed(fields, error)),
    }
}
