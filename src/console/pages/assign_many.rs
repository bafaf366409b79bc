//! Giving many users a role: a preview, and then all or nothing.

use super::common::*;
use super::users::{FILTERS, query};
use crate::model::rank::AccessChange;
use crate::model::words::some_of;
use crate::service::{AssignmentPreview, Selection};

/// Past this many present roles, the rest are only counted.
const GROUPS_SHOWN: usize = 20;

fn selection(caller: &Caller, fields: &Fields) -> Result<Selection> {
    if fields.get("scope") == "matching" {
        return Ok(Selection::Matching(query(caller, fields)?, fields.all("previewed").next().map(Into::into)));
    }
    let user =
        |text: &str| text.split_once(':').and_then(|(revision, id)| Some((id.to_owned(), revision.parse().ok()?)));
    let users = fields.all("user").map(user).collect::<Option<_>>();
    users.map(Selection::Users).ok_or_else(|| Error::BadRequest("Reload the list and select the users again.".into()))
}

pub async fn submit(viewer: Viewer, fields: Fields) -> Reply {
    let (service, caller, role_name) = (&viewer.service, &viewer.caller, fields.get("to"));
    let (selection, back) = (selection(caller, &fields)?, fields.only(&FILTERS).href("/users"));
    let head = Head::new("Assign a role").under("Users", &back).revisited_at(&back);
    if role_name.is_empty() {
        caller.require_at_all(ASSIGN_ROLE)?;
        let form = Form::default();
        let content = view! {
            {fields.without(&["to", "previewed"]).hidden()}
            {form.select("to", "Role to give", "", offered(caller))}
        };
        return viewer.page(
            head,
            sheet(form.post("/assign-many", content, form::submit_or_cancel("primary", "Preview", &back))),
        );
    }
    let outcome = match fields.has("previewed") {
        false => service.preview_assignment(caller, &selection, role_name).await,
        true => match service.assign_many(caller, &selection, role_name).await {
            Ok(count) => {
                return viewer
                    .done(format!("Gave {} the role {}.", counted(count, "user"), quoted(role_name)), &back)
                    .await;
            }
            Err(error) => Err(error),
        },
    };
    match outcome {
        Ok(preview) => {
            let content = view! {
                {fields.with("previewed", preview.fingerprint()).hidden()}
                {effects(&preview)}
            };
            let buttons = match changing(&preview) {
                0 => link_button("", back, "Back"),
                count => form::submit_or_cancel("primary", format!("Assign to {}", counted(count, "user")), &back),
            };
            viewer
                .page(head, view! { <div class="card">{Form::default().post("/assign-many", content, buttons)}</div> })
        }
        Err(error) => {
            let form = Form::failed(Fields::default(), error);
            viewer.page_with(
                form.status(),
                head,
                sheet(view! {
                    {form.alert()}
                    <div class="actions">{link_button("", back, "Back")}</div>
                }),
            )
        }
    }
}

pub fn offered(caller: &Caller) -> impl FnOnce(&str) -> AnyView {
    role_options(caller, |role| caller.require_rank_over_role(role).err())
}

fn changing(preview: &AssignmentPreview) -> usize {
    preview.groups.iter().map(|(_, count, _)| count).sum()
}

pub fn access(change: Option<&AccessChange>) -> AnyView {
    let unknown = || {
        notice(
            Tone::Neutral,
            "The change in access is not shown: you may not see both roles, or they are too complex to compare.",
        )
    };
    change.map_or_else(unknown, parts::access_change)
}

/// Who changes, and what they gain and lose, by the role that they have now.
pub fn effects(preview: &AssignmentPreview) -> AnyView {
    let (role, count) = (&preview.role, changing(preview));
    let movers = preview.selected.iter().filter(|user| user.role_key != role.key);
    let names: Vec<String> = movers.map(|user| user.display_name()).collect();
    let already = match preview.selected.len() - count {
        0 => String::new(),
        others => {
            format!(" It is already held by {} of the {} selected.", number(others), number(preview.selected.len()))
        }
    };
    let groups = each(preview.groups.iter().take(GROUPS_SHOWN).enumerate(), |(position, (name, count, change))| {
        let summary = format!("{} from {name}", counted(*count, "user"));
        view! {
            <details class="group" open=position < 3>
                <summary>{summary}</summary>
                {access(change.as_ref())}
            </details>
        }
        .into_any()
    });
    let rest = preview.groups.len().saturating_sub(GROUPS_SHOWN);
    view! {
        <p>
            <strong>{counted(count, "user")}</strong>
            " will get the role "
            <strong>{role.name.clone()}</strong>
            {format!(".{already}")}
        </p>
        {(count > 0).then(|| muted(some_of(&names)))}
        {groups}
        {(rest > 0).then(|| muted(format!("And users from {} more.", counted(rest, "role"))))}
        {parts::stopped_keys(&preview.stopped_keys)}
    }
    .into_any()
}
