//! The server's side of the grant editor: its pages, its posted form, and reviewing and saving a draft.

use std::sync::Arc;

use super::common::*;
use crate::console::failure;
use crate::console::islands::editor::*;
use crate::model::role::Role;
use crate::service::{Base, NewRole, RoleEdit, Template};

pub async fn show_new(viewer: Viewer) -> Reply {
    let query = &viewer.query;
    viewer.caller.require_at_all(CREATE_ROLE)?;
    let template = match query.get("template") {
        "read-only" => Some(Template::ReadOnly),
        "moderator" => Some(Template::ContentModerator),
        "support" if !query.has("for") => {
            return Err(Error::BadRequest("Go back and tick at least one role.".into()).into());
        }
        "support" => Some(Template::SupportFor(query.all("for").map(Into::into).collect())),
        _ => query.filled("copy").map(|name| Template::CopyOf(name.into())),
    };
    let new = template.map(|template| viewer.caller.template(&template)).transpose()?.unwrap_or_default();
    let draft = Draft {
        base: if let Some(Base::Named(name)) = new.base { name } else { String::new() },
        grants: new.grants.iter().map(Into::into).collect(),
        name: new.name,
        description: new.description,
        view: new.frontend_view,
        ..Draft::default()
    };
    draw(&viewer, None, draft, None)
}

pub async fn show(viewer: Viewer, Path(name): Path<String>) -> Reply {
    let caller = &viewer.caller;
    let role = caller.role(&name)?;
    caller.require(MODIFY_ROLE, ActionTarget::role(&role.name))?;
    if role.is_owner() {
        return Err(Error::Forbidden("The owners' role cannot be changed.".into()).into());
    }
    let mut draft = stored(caller, role);
    let Ok(number) = viewer.query.get("restore").parse() else { return draw(&viewer, Some(role), draft, None) };

    let old = viewer.service.restoring(caller, &name, number).await?;
    draft.grants = old.grants.iter().flatten().map(Into::into).collect();
    draft.view = old.frontend_view.unwrap_or_default();
    draft.base = match old.base.flatten() {
        Some(Base::Named(base)) if role.base().is_none_or(|now| now.name != base) => match caller.role(&base) {
            Ok(base) => base.name.clone(),
            Err(_) => {
                return Err(Error::Forbidden("That version inherits from a role that you may not see.".into()).into());
            }
        },
        None if !role.is_base_role => String::new(),
        _ => draft.base,
    };
    let answer = settled(review(&viewer, &draft).await);
    draw(&viewer, Some(role), draft, Some(answer))
}

pub async fn submit_new(viewer: Viewer, fields: Fields) -> Reply {
    press(&viewer, None, &fields).await
}

pub async fn submit(viewer: Viewer, Path(name): Path<String>, fields: Fields) -> Reply {
    // The role may be gone by now, and the draft must outlive that.
    press(&viewer, viewer.caller.role(&name).ok(), &fields).await
}

/// What the island does in place, for a browser without scripts.
async fn press(viewer: &Viewer, role: Option<&Arc<Role>>, fields: &Fields) -> Reply {
    let unreadable = |_| Error::BadRequest("The form did not hold a draft. Open the editor again.".into());
    let mut draft: Draft = serde_json::from_str(fields.get("draft")).map_err(unreadable)?;
    draft.check_size()?;
    draft.fill(fields.pairs());
    let answer = match fields.get("do") {
        "review" => Some(settled(review(viewer, &draft).await)),
        "save" => Some(settled(save(viewer, &draft).await)),
        button => draft.press(button, viewer.caller.catalog()?).err().map(Answer::Refused),
    };
    match &answer {
        Some(Answer::Saved(address)) => return Ok(Redirect::to(address).into_response()),
        Some(Answer::Overtaken(overtaken)) => draft.seen = Some(overtaken.now),
        _ => {}
    }
    draw(viewer, role, draft, answer)
}

fn settled(result: Result<Answer>) -> Answer {
    result.unwrap_or_else(|error| Answer::Refused(failure::for_the_caller(error)))
}

fn stored(caller: &Caller, role: &Role) -> Draft {
    let base = match role.base() {
        Some(base) if caller.sees_role(base) => &base.name,
        Some(_) => HIDDEN_BASE,
        None if role.is_base_role => IS_BASE,
        None => "",
    };
    Draft {
        seen: Some(Seen { revision: role.revision, version: role.version }),
        name: role.name.clone(),
        description: role.description.clone(),
        view: role.substance.frontend_view,
        base: base.into(),
        grants: role.substance.grants.iter().map(Into::into).collect(),
        ..Draft::default()
    }
}

fn draw(viewer: &Viewer, role: Option<&Arc<Role>>, draft: Draft, answer: Option<Answer>) -> Reply {
    let (caller, caller_rank) = (&viewer.caller, viewer.caller.rank());
    let bases = caller.roles().filter(|base| base.is_base_role);
    let setting = Setting {
        catalog: caller.catalog()?.as_ref().clone(),
        me: caller.me()?.held_role.holder.clone(),
        my_grants: caller_rank.role.policy.grants().to_vec(),
        is_owner: caller_rank.is_owner,
        bases: bases.map(|base| (base.name.clone(), base.substance.grants.clone())).collect(),
        original: role.map(|role| stored(caller, role)).unwrap_or_default(),
        locked: role.and_then(|role| caller.require_rank_over_role(role).err()).map(|refusal| refusal.to_string()),
        action: viewer.path.clone(),
        back: role.map_or("/roles".into(), |role| role_href(&role.name)),
    };
    let head = match draft.seen {
        Some(_) => Head::new(format!("Edit {}", draft.name)).under(&draft.name, &setting.back),
        None => Head::new("New role").under("Roles", "/roles"),
    };
    let status = match &answer {
        Some(Answer::Refused(error)) => failure::status(error),
        Some(Answer::Overtaken(_)) => StatusCode::PRECONDITION_FAILED,
        _ => StatusCode::OK,
    };
    let answer = serde_json::to_string(&answer).map_err(Error::internal)?;
    // Built as the page is rendered, since its signals need the page's owner.
    let editor = move || view! { <Editor setting=setting.clone() draft=draft.clone() answer=answer.clone() /> };
    crate::service::run_blocking(|| viewer.page_with(status, head, editor))
}

enum Wish {
    Create(NewRole),
    Modify(RoleEdit),
}

fn wish(caller: &Caller, draft: &Draft) -> Result<Wish> {
    draft.check_size()?;
    let (grants, description) = (draft.finished_grants(caller.catalog()?)?, draft.description.clone());
    let base = match draft.base.as_str() {
        HIDDEN_BASE | IS_BASE => None,
        "" => Some(None),
        name => Some(Some(Base::Named(name.into()))),
    };
    Ok(match draft.seen {
        None => Wish::Create(NewRole {
            name: draft.name.clone(),
            description,
            grants,
            frontend_view: draft.view,
            is_base_role: draft.base == IS_BASE,
            base: base.flatten(),
        }),
        Some(seen) => Wish::Modify(RoleEdit {
            description: Some(description),
            grants: Some(grants),
            frontend_view: Some(draft.view),
            base,
            if_revision: Some(seen.revision),
        }),
    })
}

/// All that a new role can conflict with is another's name.
fn at_the_name(error: Error) -> Error {
    if let Error::Conflict(message) = error { Error::invalid("role_name", message) } else { error }
}

pub async fn review(viewer: &Viewer, draft: &Draft) -> Result<Answer> {
    let (service, caller) = (&viewer.service, &viewer.caller);
    let review = match wish(caller, draft)? {
        Wish::Create(new) => service.review_new_role(caller, &new).await.map_err(at_the_name),
        Wish::Modify(edit) => service.review_edit(caller, &draft.name, &edit).await,
    };
    match review {
        Err(Error::Stale(_)) => overtaken(viewer, draft).await,
        other => other.map(Answer::RolePreview),
    }
}

pub async fn save(viewer: &Viewer, draft: &Draft) -> Result<Answer> {
    let (service, caller) = (&viewer.service, &viewer.caller);
    let saved = match wish(caller, draft)? {
        Wish::Create(new) => service.create_role(caller, new).await.map_err(at_the_name),
        Wish::Modify(edit) => service.modify_role(caller, &draft.name, edit).await,
    };
    let role = match saved {
        Err(Error::Stale(_)) => return overtaken(viewer, draft).await,
        other => other?,
    };
    let text = match draft.seen {
        None => format!("Created {}.", quoted(&role.name)),
        Some(seen) if seen.version == role.version => {
            format!("Saved. {} is still at version {}.", quoted(&role.name), role.version)
        }
        Some(_) => format!("Saved. Everyone with {} is now on version {}.", quoted(&role.name), role.version),
    };
    viewer.tell(crate::console::viewer::Flash { text, undo: None }).await;
    Ok(Answer::Saved(if caller.sees_role(&role) { role_href(&role.name) } else { "/roles".into() }))
}

async fn overtaken(viewer: &Viewer, draft: &Draft) -> Result<Answer> {
    // The other save may have come after this request began.
    let caller =
        &viewer.service.authenticate(viewer.caller.credential().clone(), crate::service::RequestedOrg::Own).await?;
    let (role, history) = (caller.role(&draft.name)?, viewer.service.history(caller, &draft.name).await?);
    let version = |number: i64| history.iter().find(|version| version.number == number);
    let (mut summary, mut access, mut notes) =
        ("Someone else changed this role while you were editing.".into(), Default::default(), Vec::new());
    if let (Some(mine), Some(theirs)) = (draft.seen.and_then(|seen| version(seen.version)), version(role.version))
        && mine.id != theirs.id
    {
        summary = format!("{} saved version {} while you were editing.", theirs.author.label, theirs.number);
        access = caller.access_change(&caller.policy_of(mine), &caller.policy_of(theirs))?;
        notes = super::history::written_changes(caller, mine, theirs);
    }
    if role.description != draft.description {
        notes.push(format!("The description is now {}.", quoted(&role.description)));
    }
    Ok(Answer::Overtaken(Overtaken {
        summary,
        access,
        notes,
        now: Seen { revision: role.revision, version: role.version },
    }))
}
