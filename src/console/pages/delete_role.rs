//! Deleting a role, after moving its holders to another.

use super::common::*;
use crate::service::{Selection, Succession};

pub async fn show(viewer: Viewer, Path(name): Path<String>) -> Reply {
    draw(&viewer, &name, viewer.query.clone().into()).await
}

async fn draw(viewer: &Viewer, name: &str, mut form: Form) -> Reply {
    let (caller, service) = (&viewer.caller, &viewer.service);
    let role = caller.role(name)?;
    caller.require_deletable(role)?;
    let ((holders, reach), back) = (service.holders_and_reach(caller, role).await?, role_href(&role.name));
    let everyone = Selection::holders(role, None);
    let preview = match form.fields.filled("move_to") {
        Some(successor) => Some(service.preview_assignment(caller, &everyone, successor).await),
        None => None,
    };
    let preview = preview.transpose().unwrap_or_else(|error| {
        form = Form::failed(form.fields.clone(), error);
        None
    });

    let content = if reach.keys > 0 || !reach.heirs.is_empty() {
        let uses = crate::model::words::tally(&[(reach.keys, "API key"), (reach.heirs.len(), "inheriting role")]);
        let advice = format!("It is still used by {uses}. A role can be deleted only once no key or heir has it.");
        view! {
            {notice(Tone::Warning, advice)}
            {parts::bullets(&reach.heirs)}
            <div class="actions">{link_button("", back.clone(), "Back")}</div>
        }
        .into_any()
    } else if holders > 0 && preview.is_none() {
        let others = role_options(caller, |other| match other.key == role.key {
            true => Some(Error::Conflict(String::new())),
            false => caller.require_rank_over_role(other).err(),
        });
        view! {
            <form class="stack" action=viewer.path.clone()>
                {form.alert()}
                <p>{format!("{} must get another role first.", counted(holders, "user"))}</p>
                {form.select("move_to", "Move its holders to", "", others)}
                <div class="actions">{form::submit_or_cancel("primary", "Preview", &back)}</div>
            </form>
        }
        .into_any()
    } else {
        let moves = preview.as_ref().map(super::assign_many::effects);
        let shown = preview.as_ref().map(|preview| preview.fingerprint()).unwrap_or_default();
        let unseen = "If users whom you may not see hold it too, it cannot be deleted and nothing is changed.";
        let consequences = view! {
            {Fields::of([("move_to", form.fields.get("move_to")), ("previewed", &shown)]).hidden()}
            {moves}
            {(!caller.sees_all_holders(role)).then(|| notice(Tone::Neutral, unseen))}
            <p>"The role and its history are deleted for good. The audit log keeps its entries."</p>
        };
        let label = if preview.is_some() { "Move holders and delete role" } else { "Delete role" };
        form.post(&viewer.path, consequences, form::submit_or_cancel("danger", label, &back))
    };
    viewer.page_with(form.status(), Head::new(format!("Delete {}", role.name)).under(&role.name, back), sheet(content))
}

pub async fn submit(viewer: Viewer, Path(name): Path<String>, fields: Fields) -> Reply {
    let if_shown = Some(fields.get("previewed"));
    let succession = fields.filled("move_to").map(|role_name| Succession { role_name, if_shown });
    match viewer.service.delete_role(&viewer.caller, &name, succession).await {
        Ok(()) => viewer.done(format!("Deleted {}.", quoted(&name)), "/roles").await,
        Err(error) => draw(&viewer, &name, Form::failed(fields, error)).await,
    }
}
