//! Where a new role starts from.

use super::common::*;
use crate::service::Template;

const EDITOR: &str = "/new-role/edit";

pub async fn show(viewer: Viewer) -> Reply {
    let caller = &viewer.caller;
    caller.require_at_all(CREATE_ROLE)?;
    let starts = [
        ("", None, "Blank role", "Add the grants yourself."),
        (
            "read-only",
            Some(Template::ReadOnly),
            "Read-Only User",
            "Every permission of your application that only reads.",
        ),
        ("moderator", Some(Template::ContentModerator), "Content Moderator", "Reads and moderates what people post."),
    ];
    let lacks_permissions = |template: &Template| {
        caller.template(template).is_ok_and(|new| new.grants.iter().all(|grant| is_permission(&grant.permission_name)))
    };
    let starts = each(starts, |(name, template, title, text)| {
        let lack = template.filter(lacks_permissions).map(|_| {
            view! { <small>"Your catalog has no such permission yet. Add some under Permissions first."</small> }
        });
        let href = Fields::of([("template", name)]).href(EDITOR);
        view! {
            <a class="card start" href=href>
                <strong>{title}</strong>
                <small>{text}</small>
                {lack}
            </a>
        }
        .into_any()
    });
    let ticks = each(caller.roles().filter(|role| !role.is_owner()), |role| {
        let name = role.name.clone();
        view! {
            <label class="tick">
                <input type="checkbox" name="for" value=name.clone() />
                {name}
            </label>
        }
        .into_any()
    });
    let support = view! {
        <form class="stack" action=EDITOR>
            {Fields::of([("template", "support")]).hidden()}
            {muted(
                "Support staff must hold whatever they hand out. This builds a role that outranks the ones you tick.",
            )}
            <fieldset>
                <legend>"Roles that its holders can assign"</legend>
                <div class="ticks">{ticks}</div>
            </fieldset>
            <div class="actions">{form::submit("", "Build support role")}</div>
        </form>
    };
    let copy = view! {
        <form class="filters" action=EDITOR>
            <select name="copy" aria-label="Role to copy" required>
                {role_options(caller, |_| None)("")}
            </select>
            {form::submit("", "Copy")}
        </form>
    };
    let head = Head::new("New role")
        .under("Roles", "/roles")
        .intro("Choose a starting point. Nothing is saved until you have reviewed it.");
    viewer.page(
        head,
        view! {
            <div class="starts">{starts}</div>
            {card("Support for chosen roles", support)}
            {card("Copy of a role", copy)}
        },
    )
}
