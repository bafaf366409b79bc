//! Signing in and out.

use std::net::IpAddr;

use axum::Extension;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::http::header::{COOKIE, SET_COOKIE};
use tower_sessions::Session;
use tower_sessions::cookie::{Cookie, SameSite, time};

use super::common::*;
use crate::auth::tokens::DEVICE_LIFE;
use crate::console::document::Document;
use crate::console::fields::{Query, local_or_home};
use crate::console::{guard, viewer};
use crate::service::{Service, SignIn};

const DEVICE: &str = "remit_device";

pub async fn show(State(service): State<Service>, Query(query): Query) -> Reply {
    draw(&service, query.into()).await
}

async fn draw(service: &Service, form: Form) -> Reply {
    if !service.has_orgs().await? {
        let advice = "There is no organization yet. Open the set-up link that the server printed when it started.";
        return Ok(Document::plain("Welcome", notice(Tone::Neutral, advice)).respond(form.status()));
    }
    let asks_for_org = service.sole_org().await?.is_none();
    let org = Input { hint: "Its id, such as acme.", has_focus: true, ..Input::new("org", "Organization") };
    let email = Input { autocomplete: Some("username"), has_focus: !asks_for_org, ..Input::new("email", "Email") };
    let password =
        Input { kind: "password", autocomplete: Some("current-password"), ..Input::new("password", "Password") };
    let fields = view! {
        {Fields::of([("next", form.fields.get("next"))]).hidden()}
        {asks_for_org.then(|| form.input(org))}
        {form.input(email)}
        {form.input(password)}
    };
    let content = view! {
        {form.post("/sign-in", fields, form::submit("primary wide", "Sign in"))}
        <p class="hint">"Forgot your password? Ask an admin for a password link."</p>
    };
    Ok(Document::plain("Sign in", content).respond(form.status()))
}

pub async fn submit(
    State(service): State<Service>,
    Extension(address): Extension<IpAddr>,
    session: Session,
    headers: HeaderMap,
    fields: Fields,
) -> Reply {
    let cookies = headers.get_all(COOKIE).iter().filter_map(|value| value.to_str().ok()).flat_map(Cookie::split_parse);
    let device = cookies.flatten().find(|cookie| cookie.name() == DEVICE).map(|cookie| cookie.value().to_owned());
    let (org_id, email, password) = (fields.get("org"), fields.get("email"), fields.get("password"));
    let signed_in = match service.sign_in(SignIn { org_id, email, password, address, device: device.as_deref() }).await
    {
        Ok(signed_in) => signed_in,
        Err(error) => return draw(&service, Form::failed(fields, error)).await,
    };
    viewer::remember(&session, &signed_in.credential).await?;
    let device = Cookie::build((DEVICE, signed_in.device))
        .path("/sign-in")
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(guard::is_https(&service))
        .max_age(time::Duration::seconds(DEVICE_LIFE.as_secs()));
    Ok(([(SET_COOKIE, device.to_string())], Redirect::to(local_or_home(fields.get("next")))).into_response())
}

pub async fn sign_out(session: Session) -> Reply {
    session.flush().await?;
    Ok(Redirect::to("/sign-in").into_response())
}

/// For a form sent after the login ended. It is kept in the page, unless it holds a password or a file.
pub fn ended(address: &str, fields: Option<Fields>) -> Response {
    let content = match fields.filter(|fields| !fields.has("password")) {
        None => view! {
            {muted("Nothing was changed.")}
            {link_button("primary", "/sign-in", "Sign in")}
        }
        .into_any(),
        Some(fields) => {
            let advice = view! {
                <p>
                    "Nothing was changed, and what you entered is kept here. " <a href="/sign-in" target="_blank">
                        "Sign in in a new tab"
                    </a>", then come back and continue."
                </p>
                {fields.hidden()}
            };
            Form::default().post(local_or_home(address), advice, form::submit("primary", "Continue"))
        }
    };
    Document::plain("Your login has ended", content).respond(StatusCode::UNAUTHORIZED)
}
