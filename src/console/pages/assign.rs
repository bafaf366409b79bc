//! Changing one user's role in their row: pick, confirm, and undo.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::common::*;
use crate::console::fields::local_or_home;
use crate::console::viewer::Flash;
use crate::model::role::Role;
use crate::model::user::User;
use crate::service::{Assignment, Selection};

/// In the address: whose role is being picked, their revision when the list was drawn, the search, and the choice.
const STEPS: [&str; 4] = ["pick", "seen", "find", "to"];
const CHOICES_SHOWN: usize = 50;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Undo {
    user_id: String,
    role_name: String,
    revision: i64,
}

impl Undo {
    pub fn form(&self, back: &str) -> AnyView {
        assign_form(&self.user_id, &self.role_name, self.revision, back, form::submit("small", "Undo"))
    }
}

fn button_id(user_id: &str) -> String {
    format!("role-of-{user_id}")
}

fn assign_form(user_id: &str, role_name: &str, revision: i64, back: &str, buttons: AnyView) -> AnyView {
    let fields = Fields::of([("user", user_id), ("role", role_name), ("back", back)]).with("revision", revision);
    view! {
        <form class="assign" method="post" action="/assign" data-assign=button_id(user_id)>
            {fields.hidden()}
            <p class="fault" role="alert"></p>
            <div class="actions">{buttons}</div>
        </form>
    }
    .into_any()
}

/// The user's role, as a button if the caller assigns roles. `picker` is the panel under it, when that is open.
pub fn role_button(viewer: &Viewer, user: &User, picker: Option<AnyView>) -> AnyView {
    if !viewer.caller.may_at_all(ASSIGN_ROLE) {
        return user.role_name.clone().into_any();
    }
    let (closed, is_open) = (viewer.query.without(&STEPS), picker.is_some());
    let href =
        if is_open { closed } else { closed.with("pick", &user.id).with("seen", user.revision) }.href(&viewer.path);
    let label = format!("{}: change the role of {}", user.role_name, user.display_name());
    view! {
        <div class="role-cell">
            <a
                class="role-button"
                id=button_id(&user.id)
                href=href
                data-soft=button_id(&user.id)
                aria-label=label
                aria-expanded=if is_open { "true" } else { "false" }
            >
                <span>{user.role_name.clone()}</span>
                {icon(icon::DOWN)}
            </a>
            {picker}
        </div>
    }
    .into_any()
}

/// The panel that the address asks for, if its user is among these.
pub async fn picker(viewer: &Viewer, users: &[User]) -> Option<AnyView> {
    let query = &viewer.query;
    let user = users.iter().find(|user| user.id == query.get("pick"))?;
    let seen = query.get("seen").parse().unwrap_or(user.revision);
    let back = query.without(&STEPS).href(&viewer.path);
    let content = match query.filled("to") {
        None => choices(viewer, user),
        Some(role_name) if role_name == user.role_name => {
            notice(Tone::Neutral, format!("They have the role {} now.", quoted(role_name)))
        }
        Some(role_name) => confirmation(viewer, user, seen, role_name, &back).await.unwrap_or_else(|error| {
            let error = crate::console::failure::for_the_caller(error);
            view! {
                <div role="alert" tabindex="-1" autofocus>
                    {notice(Tone::Bad, error.to_string())}
                </div>
            }
            .into_any()
        }),
    };
    let title = format!("Role of {}", user.display_name());
    let close = view! {
        <a class="icon-button" href=back data-soft=button_id(&user.id) data-dismiss="" aria-label="Close">
            {icon(icon::CLOSE)}
        </a>
    };
    let panel = view! {
        <div id="picker" class="picker stack" role="dialog" aria-label=title.clone()>
            <div class="card-head">
                <strong>{title.clone()}</strong>
                {close}
            </div>
            {content}
        </div>
    };
    Some(panel.into_any())
}

fn choices(viewer: &Viewer, user: &User) -> AnyView {
    let (caller, query) = (&viewer.caller, &viewer.query);
    if let Err(refusal) = caller.require_rank_over_user(user) {
        return view! {
            <div tabindex="-1" autofocus>
                {notice(Tone::Warning, refusal.to_string())}
            </div>
        }
        .into_any();
    }
    let finds = query.search("find");
    let others = caller.roles().filter(|role| role.key != user.role_key && finds(&role.name));
    // Those that can be given come first, and ranking stops once there are enough of them.
    let (mut open, mut refused): (Vec<AnyView>, Vec<AnyView>) = (Vec::new(), Vec::new());
    let mut has_more = false;
    for role in others {
        match caller.refusal_to_assign(user, role) {
            None if open.len() < CHOICES_SHOWN => open.push(choice(viewer, role)),
            Some(refusal) if refused.len() < CHOICES_SHOWN => refused.push(refused_choice(role, &refusal)),
            _ if open.len() == CHOICES_SHOWN => {
                has_more = true;
                break;
            }
            _ => has_more = true,
        }
    }
    let note = match (has_more, open.is_empty() && refused.is_empty()) {
        (true, _) => Some(muted("There are more. Type to narrow the list.")),
        (_, true) => Some(muted("No other role matches.")),
        _ if open.len() > 3 && !refused.is_empty() => {
            Some(muted(format!("Listed last: {} that you cannot give, and why.", counted(refused.len(), "role"))))
        }
        _ => None,
    };
    view! {
        <form class="filters" action=viewer.path.clone() data-live="choices">
            {query.without(&["find"]).hidden()}
            {search_box(query, "find", "Find a role", true)}
            <button class="button without-scripts">"Find"</button>
        </form>
        <div id="choices">
            <ul class="choices">{open}{refused}</ul>
            {note}
        </div>
    }
    .into_any()
}

fn choice(viewer: &Viewer, role: &Role) -> AnyView {
    let href = viewer.query.without(&["find"]).with("to", &role.name).href(&viewer.path);
    view! {
        <li>
            <a href=href data-soft="">
                <strong>{role.name.clone()}</strong>
                <small class="clamp">{role.description.clone()}</small>
            </a>
        </li>
    }
    .into_any()
}

fn refused_choice(role: &Arc<Role>, refusal: &Error) -> AnyView {
    view! {
        <li>
            <a role="link" aria-disabled="true" tabindex="0">
                <strong>{icon(icon::DENY)}{role.name.clone()}</strong>
                <small>{refusal.to_string()}</small>
            </a>
        </li>
    }
    .into_any()
}

async fn confirmation(viewer: &Viewer, user: &User, seen: i64, role_name: &str, back: &str) -> Result<AnyView> {
    let selection = Selection::Users(vec![(user.id.clone(), seen)]);
    let preview = viewer.service.preview_assignment(&viewer.caller, &selection, role_name).await?;
    let buttons = view! {
        <button class="button primary" autofocus>
            "Confirm"
        </button>
        <a class="button quiet" href=viewer.query.without(&["to"]).href(&viewer.path) data-soft="">
            "Back"
        </a>
    };
    let access = preview.groups.first().map(|(.., access)| super::assign_many::access(access.as_ref()));
    let tally = preview.groups.first().and_then(|(.., access)| access.as_ref()).filter(|access| !access.is_empty());
    let tally = tally.map(|access| {
        let (gained, lost) = (counted(access.gained.len(), "permission"), number(access.lost.len()));
        view! { <small>{format!("Gains access on {gained}, and loses it on {lost}.")}</small> }
    });
    let content = view! {
        <p>"From "<strong>{user.role_name.clone()}</strong>" to "<strong>{preview.role.name.clone()}</strong>{tally}</p>
        <div class="scrolls stack" tabindex="0" role="group" aria-label="What changes">
            {access}
            {parts::stopped_keys(&preview.stopped_keys)}
        </div>
        {assign_form(&user.id, &preview.role.name, seen, back, buttons.into_any())}
    };
    Ok(content.into_any())
}

pub async fn give(viewer: &Viewer, user_id: String, role_name: String, revision: i64) -> Result<()> {
    let assignment = Assignment { user_id, role_name, if_revision: Some(revision) };
    let (before, role) = viewer.service.assign(&viewer.caller, &assignment).await?;
    let who = if viewer.caller.sees_user(&before) { before.display_name() } else { "The user".into() };
    let undo = Undo { user_id: before.id.clone(), role_name: before.role_name.clone(), revision: before.revision + 1 };
    let undo =
        (before.role_key != role.key && viewer.caller.sees_user(&before) && !viewer.caller.is(&before)).then_some(undo);
    viewer.tell(Flash { text: format!("{who} now has the role {}.", quoted(&role.name)), undo }).await;
    Ok(())
}

pub async fn submit(viewer: Viewer, fields: Fields) -> Reply {
    let revision =
        fields.get("revision").parse().map_err(|_| Error::invalid("revision", "Reload the page and try again."))?;
    let back = local_or_home(fields.get("back"));
    let Err(error) = give(&viewer, fields.get("user").into(), fields.get("role").into(), revision).await else {
        return Ok(Redirect::to(back).into_response());
    };
    let form = Form::failed(Fields::default(), error);
    let content = view! {
        {form.alert()}
        <div class="actions">{link_button("", back, "Back")}</div>
    };
    viewer.page_with(form.status(), Head::new("The role was not changed").under("Users", "/users"), sheet(content))
}
