//! My access: one's own role in plain words, one's password, and a token.

use super::common::*;
use crate::console::{navigation, viewer};

/// Those who assign roles but do not shape them start at Users.
pub async fn home(viewer: Viewer) -> Redirect {
    let caller = &viewer.caller;
    let is_support =
        caller.may_at_all(ASSIGN_ROLE) && !caller.may_at_all(MODIFY_ROLE) && !caller.may_at_all(CREATE_ROLE);
    let mut paths = navigation::sections(&viewer).map(|section| section.paths[0]);
    Redirect::to(paths.find(|path| !(is_support && *path == "/roles")).unwrap_or("/me"))
}

pub async fn show(viewer: Viewer) -> Reply {
    draw(&viewer, &Form::default())
}

fn draw(viewer: &Viewer, form: &Form) -> Reply {
    let (caller, me) = (&viewer.caller, viewer.caller.me()?);
    let role = me.role();
    let temporary = each(&me.temporary, |each| {
        grant_line(
            &each.grant,
            Some(format!("temporary, {} left", span(viewer.service.now().duration_until(each.expires_at)))),
        )
    });
    let grants = view! {
        {muted(&role.description)}
        {grants_of(caller, role)}
        <ul class="lines">{temporary}</ul>
    };
    let current =
        Input { kind: "password", autocomplete: Some("current-password"), ..Input::new("current", "Current password") };
    let passwords = view! {
        {form.input(current)}
        {form.new_password("New password")}
    };
    let token = muted("For trying the API. It acts as you, and lasts one hour.");
    let content = view! {
        <div class="columns">
            <div class="stack">
                {card(format!("Your role: {}", role.name), grants)}
                {card("What you may do", super::user::effective(caller, &me.held_role.policy)?)}
            </div>
            <div class="stack">
                {card("Password", form.post("/me/password", passwords, form::submit("", "Change password")))}
                {card(
                    "API token",
                    Form::default().post("/me/token", token, form::submit("", "Create a one-hour token")),
                )}
            </div>
        </div>
    };
    let intro = format!("Signed in as {} (user id {}).", me.user.email, me.user.id);
    viewer.page_with(form.status(), Head::new("My access").intro(intro), content)
}

pub async fn change_password(viewer: Viewer, fields: Fields) -> Reply {
    match viewer.service.change_password(&viewer.caller, fields.get("current"), fields.get("password")).await {
        Ok(credential) => viewer::remember(&viewer.session, &credential).await?,
        Err(error) => return draw(&viewer, &Form::failed(fields, error)),
    }
    viewer.done("Your password is changed, and your other logins have ended.", "/me").await
}

pub async fn token(viewer: Viewer) -> Reply {
    let token = viewer.service.own_token(&viewer.caller).await?;
    let base = format!("{}/v1/{}", viewer.service.public_url(), viewer.caller.org().id);
    let content = view! {
        {secret(token.text, "Whoever has it can act as you.")}
        <p>
            "Send it as "<code>"Authorization: Bearer …"</code>" to "<code>{base}</code>" until "
            {time(token.expires_at)}"."
        </p>
        <div class="actions">{link_button("", "/me", "Done")}{link_button("quiet", "/docs", "API reference")}</div>
    };
    viewer.page(Head::new("Your API token").under("My access", "/me").revisited_at("/me"), sheet(content))
}
