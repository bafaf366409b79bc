//! What can be done to a user's account.

use super::common::*;
use crate::service::UserEdit;

pub async fn rename(viewer: Viewer, Path(id): Path<String>, fields: Fields) -> Reply {
    let name = |field: &str| Some(fields.get(field).to_owned());
    let edit = UserEdit { first_name: name("first_name"), last_name: name("last_name"), ..UserEdit::default() };
    match viewer.service.update_user(&viewer.caller, &id, &edit).await {
        Ok(()) => viewer.done("The name is saved.", &user_href(&id)).await,
        Err(error) => {
            super::user::draw(&Viewer { path: user_href(&id), ..viewer }, &id, Some(Form::failed(fields, error))).await
        }
    }
}

pub async fn password_link(viewer: Viewer, Path(id): Path<String>) -> Reply {
    let user = viewer.service.user(&viewer.caller, &id).await?.user.clone();
    let link = viewer.service.issue_password_link(&viewer.caller, &user.id).await?;
    let content = view! {
        <p>
            {format!(
                "Whoever opens this link sets the password of {}. Pass it on in a way that you trust.",
                user.email,
            )}
        </p>
        {secret(link, "It works once, for three days.")}
        <div class="actions">{link_button("", user_href(&id), "Done")}</div>
    };
    let head = Head::new("Password link").under(user.display_name(), user_href(&id));
    viewer.page(head.revisited_at(user_href(&id)), sheet(content))
}

async fn set_active(viewer: &Viewer, id: &str, active: bool, text: &str) -> Reply {
    viewer.service.update_user(&viewer.caller, id, &UserEdit { active: Some(active), ..UserEdit::default() }).await?;
    viewer.done(text, &user_href(id)).await
}

pub async fn reactivate(viewer: Viewer, Path(id): Path<String>) -> Reply {
    set_active(&viewer, &id, true, "The user is active again.").await
}

pub async fn deactivate(viewer: Viewer, Path(id): Path<String>) -> Reply {
    set_active(&viewer, &id, false, "The user is deactivated.").await
}

pub async fn delete(viewer: Viewer, Path(id): Path<String>) -> Reply {
    viewer.service.delete_user(&viewer.caller, &id).await?;
    viewer.done("The user is deleted.", "/users").await
}

pub async fn ask_deactivate(viewer: Viewer, Path(id): Path<String>) -> Reply {
    let effect = "Their logins, tokens and links end at once, and every check about them is denied. They keep their role, and can be reactivated.";
    ask(&viewer, &id, DEACTIVATE_USER, "Deactivate", effect).await
}

pub async fn ask_delete(viewer: Viewer, Path(id): Path<String>) -> Reply {
    let effect = "Their account, logins, tokens and temporary grants are gone for good, and their id is never used again. The audit log keeps its entries.";
    ask(&viewer, &id, DELETE_USER, "Delete", effect).await
}

async fn ask(viewer: &Viewer, id: &str, permission: &str, verb: &str, effect: &'static str) -> Reply {
    let user = viewer.service.user(&viewer.caller, id).await?.user.clone();
    viewer.caller.require(permission, ActionTarget::user(&user))?;
    let keys = viewer.service.keys_stopped_by_leaving(&viewer.caller, &user).await?;
    let content = view! {
        {person(&user)}
        <p>{effect}</p>
        {parts::stopped_keys(&keys)}
    };
    let form = Form::default().post(
        &viewer.path,
        content,
        form::submit_or_cancel("danger", format!("{verb} user"), &user_href(id)),
    );
    viewer.page(
        Head::new(format!("{verb} {}", user.display_name())).under(user.display_name(), user_href(id)),
        sheet(form),
    )
}
