//! The layers that let only those through who are signed in, or have the admin view.

use axum::extract::{DefaultBodyLimit, FromRequest, Request};
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect};
use leptos::prelude::view;
use tower_sessions::Session;

use super::{calls, errors};
use crate::console::address::Address;
use crate::console::context::RequestContext;
use crate::console::entered::Entered;
use crate::console::failure::Reply;
use crate::console::form::submission::Submission;
use crate::console::pages::sign_in::ended::LoginEndedPage;
use crate::console::session;
use crate::console::shell::render::render;
use crate::console::viewer::Viewer;
use crate::model::Error;
use crate::model::sign_in::Proof;

/// All that someone can reach who must first add a second factor.
const ADD_FACTOR: &str = "/me/second-factor";

pub async fn require_login(mut context: RequestContext, session: Session, mut request: Request, next: Next) -> Reply {
    let resumed = match session::credential(&session).await? {
        Some(credential) => context.service.resume_login(credential).await,
        None => Err(Error::Unauthenticated("Your login has ended. Sign in again.".into())),
    };
    let (caller, login) = match resumed {
        Err(Error::Unauthenticated(_)) if !calls::is_call(context.address.path()) => {
            return ask_to_sign_in(context, request).await;
        }
        other => other?,
    };
    if login.proof == Proof::Password && caller.needs_factor() && !context.address.path().starts_with(ADD_FACTOR) {
        return match request.method().is_safe() {
            true => Ok(Redirect::to(&context.location(ADD_FACTOR)).into_response()),
            false => Err(Error::Forbidden("Your organization requires a second factor. Add one first.".into()).into()),
        };
    }
    let entered = match &context.entered.0 {
        Some(org_id) => context.service.enter_org(&caller, org_id).await,
        None => Ok(caller.clone()),
    };
    let caller = match entered {
        Ok(caller) => caller,
        Err(error) => {
            // Drawn at home, so that its links lead somewhere.
            context.viewer = Some(Viewer::new(context.service.clone(), caller).await?);
            context.entered = Entered::default();
            return Ok(errors::answer(context, error).await);
        }
    };
    let viewer = Viewer::new(context.service.clone(), caller).await?;
    request.extensions_mut().insert(viewer.clone());
    context.viewer = Some(viewer);
    if request.method().is_safe()
        && let Some(flash) = session::take_flash(&session).await?
    {
        request.extensions_mut().insert(flash.clone());
        context.flash = Some(flash);
    }
    let mut response = next.run(request).await;
    Ok(match errors::take(&mut response) {
        None => response,
        Some(error) => errors::answer(context, error).await,
    })
}

async fn ask_to_sign_in(context: RequestContext, mut request: Request) -> Reply {
    if request.method().is_safe() {
        let next = Some(context.entered.locate(&context.address.to_string())).filter(|address| address != "/");
        let sign_in = Address::from("/sign-in").with("next", next.unwrap_or_default());
        return Ok(Redirect::to(&context.location(&sign_in.to_string())).into_response());
    }
    DefaultBodyLimit::max(calls::DRAFT_BYTES).apply(&mut request);
    let is_plain_form =
        request.headers().get("content-type").is_some_and(|kind| kind == "application/x-www-form-urlencoded");
    let submission = if is_plain_form { Submission::from_request(request, &context.service).await.ok() } else { None };
    if let Some(submission) = &submission
        && let Some(next) = submission.earlier_sign_in().await?
    {
        return Ok(next.follow(&context).await?);
    }
    let kept = submission.filter(|sent| sent.field("password").is_none()).map(|sent| sent.fields);
    Ok(render(context, None, move || view! { <LoginEndedPage kept=kept.clone() /> }).await)
}

pub async fn require_admin_view(request: Request, next: Next) -> Reply {
    if !request.extensions().get().is_some_and(|viewer: &Viewer| viewer.has_admin_view) {
        return Err(Error::Forbidden("Your role has the client view, which shows only your own access.".into()).into());
    }
    Ok(next.run(request).await)
}
