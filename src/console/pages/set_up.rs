//! The first run: the one-time link leads here, to create an organization and its owner.

use axum::extract::State;
use tower_sessions::Session;

use super::common::*;
use crate::console::document::Document;
use crate::console::fields::Query;
use crate::console::viewer;
use crate::service::{NewOrg, Service};

pub async fn show(State(service): State<Service>, Query(query): Query) -> Reply {
    service.check_set_up_link(query.get("token")).await?;
    draw(query.into())
}

fn draw(form: Form) -> Reply {
    let hint = "Lower-case letters, digits and hyphens. It is part of every API address, and never changes.";
    let fields = view! {
        {Fields::of([("token", form.fields.get("token"))]).hidden()}
        {form
            .input(Input {
                has_focus: true,
                ..Input::new("name", "Organization name")
            })}
        {form
            .input(Input {
                hint,
                ..Input::new("org_id", "Organization id")
            })}
        {super::invite::name_fields(&form)}
        {form
            .input(Input {
                autocomplete: Some("username"),
                ..Input::new("email", "Email")
            })}
        {form.new_password("Password")}
    };
    let content = view! {
        {muted("Create your organization. You become its first owner.")}
        {form.post("/set-up", fields, form::submit("primary wide", "Create organization"))}
    };
    Ok(Document::plain("Set up Remit", content).respond(form.status()))
}

pub async fn submit(State(service): State<Service>, session: Session, fields: Fields) -> Reply {
    service.check_set_up_link(fields.get("token")).await?;
    let new = NewOrg {
        id: fields.get("org_id").trim().into(),
        name: fields.get("name").into(),
        is_operator: false,
        email: fields.get("email").into(),
        first_name: fields.get("first_name").into(),
        last_name: fields.get("last_name").into(),
        password: Some(fields.get("password").into()),
    };
    match service.set_up(fields.get("token"), new).await {
        Ok(credential) => viewer::remember(&session, &credential).await.map(|()| Redirect::to("/").into_response()),
        Err(error) => draw(Form::failed(fields, error)),
    }
}
