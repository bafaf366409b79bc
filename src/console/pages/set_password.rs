//! Where an invitation or a password link leads.

use axum::extract::State;
use tower_sessions::Session;

use super::common::*;
use crate::console::document::Document;
use crate::console::fields::Query;
use crate::console::viewer;
use crate::service::Service;

pub async fn show(State(service): State<Service>, Query(query): Query) -> Reply {
    draw(&service, query.into()).await
}

async fn draw(service: &Service, form: Form) -> Reply {
    let user = service.link_user(form.fields.get("token")).await?;
    let fields = view! {
        {Fields::of([("token", form.fields.get("token"))]).hidden()}
        <div class="field">
            <label for="email">"Email"</label>
            <input type="text" id="email" autocomplete="username" readonly value=user.email />
            <p class="hint">{format!("In the organization {}.", user.org_id)}</p>
        </div>
        {form.new_password("New password")}
    };
    let content = form.post("/set-password", fields, form::submit("primary wide", "Set password and sign in"));
    Ok(Document::plain("Set your password", content).respond(form.status()))
}

pub async fn submit(State(service): State<Service>, session: Session, fields: Fields) -> Reply {
    match service.redeem_link(fields.get("token"), fields.get("password")).await {
        Ok(user) => viewer::remember(&session, &service.start_login(&user).await?).await?,
        Err(error) => return draw(&service, Form::failed(fields, error)).await,
    }
    Ok(Redirect::to("/").into_response())
}
