//! An error as a page.

use axum::http::StatusCode;
use axum::http::header::RETRY_AFTER;
use leptos::prelude::*;
use leptos_axum::ResponseOptions;

use super::page::{Page, PlainPage};
use crate::console::components::frame::LinkButton;
use crate::console::components::notice::{Notice, Tone};
use crate::console::failure::{for_the_caller, set_status, status};
use crate::console::viewer::use_viewer;
use crate::model::Error;

fn title(error: &Error) -> &'static str {
    match error {
        Error::Maintenance => "Down for maintenance",
        Error::NotFound(_) => "Not found",
        Error::Unauthenticated(_) => "Not signed in",
        Error::Forbidden(_) | Error::NotOutranked { .. } => "Not allowed",
        Error::Unavailable(_) | Error::Internal(_) => "Something went wrong",
        _ => "That did not work",
    }
}

#[component]
pub fn ErrorPage(error: Error) -> impl IntoView {
    let error = for_the_caller(error);
    set_status(&error);
    if status(&error) == StatusCode::SERVICE_UNAVAILABLE {
        with_context(|response: &ResponseOptions| response.insert_header(RETRY_AFTER, 30.into()));
    }
    let (title, tone) = (title(&error), if error == Error::Maintenance { Tone::Neutral } else { Tone::Bad });
    let message = view! { <Notice tone>{error.to_string()}</Notice> };
    match use_viewer() {
        Ok(_) => view! {
            <Page title>
                <div role="alert">{message}</div>
            </Page>
        }
        .into_any(),
        Err(_) => {
            view! { <PlainPage title>{message} <LinkButton to="/" label="Go to the console" /></PlainPage> }.into_any()
        }
    }
}
