//! Inviting someone.

use super::common::*;
use crate::service::NewUser;

pub async fn show(viewer: Viewer) -> Reply {
    viewer.caller.require_at_all(INVITE_USER)?;
    draw(&viewer, Form::default())
}

pub fn name_fields(form: &Form) -> AnyView {
    let (first, last) = (Input::optional("first_name", "First name"), Input::optional("last_name", "Last name"));
    view! { <div class="fields">{form.input(first)}{form.input(last)}</div> }.into_any()
}

fn draw(viewer: &Viewer, form: Form) -> Reply {
    let caller = &viewer.caller;
    let roles = role_options(caller, |role| {
        caller
            .require(INVITE_USER, ActionTarget::role(&role.name))
            .and_then(|()| caller.require_rank_over_role(role))
            .err()
    });
    let hint = "Optional. Give the id that your application already uses; otherwise one is generated.";
    let fields = view! {
        {form
            .input(Input {
                has_focus: true,
                ..Input::new("email", "Email")
            })}
        {name_fields(&form)}
        {form.select("role_name", "Role", "", roles)}
        {form
            .input(Input {
                hint,
                ..Input::optional("user_id", "User id")
            })}
    };
    let head =
        Head::new("Invite a user").under("Users", "/users").intro("You get a link to pass on. Remit sends no mail.");
    viewer.page_with(
        form.status(),
        head,
        sheet(form.post("/invite", fields, form::submit_or_cancel("primary", "Invite", "/users"))),
    )
}

pub async fn submit(viewer: Viewer, fields: Fields) -> Reply {
    let Some(role_name) = fields.filled("role_name") else {
        return draw(&viewer, Form::failed(fields, Error::invalid("role_name", "Choose a role.")));
    };
    let new = NewUser {
        id: fields.filled("user_id").map(Into::into),
        email: fields.get("email").into(),
        first_name: fields.get("first_name").into(),
        last_name: fields.get("last_name").into(),
        role_name: role_name.into(),
    };
    let invitation = match viewer.service.invite(&viewer.caller, new).await {
        Ok(invitation) => invitation,
        Err(error) => return draw(&viewer, Form::failed(fields, error)),
    };
    let user = &invitation.user;
    let content = view! {
        <p>
            {format!(
                "{} has the role {}. With this link they set their password.",
                user.email,
                quoted(&user.role_name),
            )}
        </p>
        {secret(invitation.link, "It works once, for three days.")}
        <div class="actions">
            {link_button("", "/users", "Done")}{link_button("quiet", "/invite", "Invite another")}
        </div>
    };
    let head = Head::new(format!("Invited {}", user.display_name())).under("Users", "/users");
    viewer.page(head.revisited_at("/users"), sheet(content))
}
