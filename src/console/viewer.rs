//! Who is looking at the console: their login, and the pages drawn for them.

use axum::extract::{FromRequest, FromRequestParts, Request, State};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::{IntoResponse, Redirect, Response};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};
use tower_sessions::Session;

use super::document::Document;
use super::failure::{self, Failure, Reply};
use super::fields::{Fields, Query};
use super::islands::parts::{Tone, notice};
use super::widgets::Head;
use super::{calls, navigation, pages};
use crate::auth::Credential;
use crate::model::role::FrontendView;
use crate::model::user::{User, UserRef};
use crate::model::{Error, Result};
use crate::service::{Caller, RequestedOrg, Service};

const LOGIN: &str = "login";
const FLASH: &str = "flash";

#[derive(Clone)]
pub struct Viewer {
    pub service: Service,
    pub caller: Caller,
    pub user: User,
    pub has_admin_view: bool,
    pub session: Session,
    pub path: String,
    pub query: Fields,
    pub flash: Option<Flash>,
}

/// What the next page says about the last action.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flash {
    pub text: String,
    pub undo: Option<pages::assign::Undo>,
}

/// A new id, so that one planted before the sign-in is worth nothing.
pub async fn remember(session: &Session, credential: &Credential) -> Result<(), Failure> {
    let Credential::Login { user, epoch } = credential else { return Err(Error::internal("not a login").into()) };
    session.clear().await;
    session.cycle_id().await?;
    Ok(session.insert(LOGIN, (user, epoch)).await?)
}

pub async fn require_login(
    State(service): State<Service>,
    session: Session,
    Query(query): Query,
    mut request: Request,
    next: Next,
) -> Reply {
    let caller = match session.get::<(UserRef, i64)>(LOGIN).await? {
        Some((user, epoch)) => service.authenticate(Credential::Login { user, epoch }, RequestedOrg::Own).await,
        None => Err(Error::Unauthenticated("Your login has ended. Sign in again.".into())),
    };
    let (path, is_reading) = (request.uri().path().to_owned(), request.method().is_safe());
    let caller = match caller {
        Err(Error::Unauthenticated(_)) if !calls::is_call(&path) => return ask_to_sign_in(request).await,
        other => other?,
    };
    let me = caller.me()?;
    let (user, has_admin_view) = (me.user.clone(), me.role().substance.frontend_view == FrontendView::Admin);
    // Removing marks the session as changed, which would make every page a write.
    let has_flash = is_reading && session.get_value(FLASH).await?.is_some();
    let flash = if has_flash { session.remove(FLASH).await? } else { None };
    let viewer = Viewer { service, caller, user, has_admin_view, session, path, query, flash };
    request.extensions_mut().insert(viewer.clone());
    let mut response = next.run(request).await;
    match failure::take(&mut response) {
        None => Ok(response),
        Some(error) if calls::is_call(&viewer.path) => Err(error.into()),
        Some(error) => Ok(viewer.error_page(&error)),
    }
}

async fn ask_to_sign_in(mut request: Request) -> Reply {
    let address = request.uri().path_and_query().map_or("/", |address| address.as_str()).to_owned();
    if request.method().is_safe() {
        let next = if address == "/" { "" } else { &address };
        return Ok(Redirect::to(&Fields::of([("next", next)]).href("/sign-in")).into_response());
    }
    axum::extract::DefaultBodyLimit::max(calls::DRAFT_BYTES).apply(&mut request);
    let is_plain_form =
        request.headers().get("content-type").is_some_and(|kind| kind == "application/x-www-form-urlencoded");
    let fields = if is_plain_form { Fields::from_request(request, &()).await.ok() } else { None };
    Ok(pages::sign_in::ended(&address, fields))
}

pub async fn require_admin_view(viewer: Viewer, request: Request, next: Next) -> Reply {
    if !viewer.has_admin_view {
        return Err(Error::Forbidden("Your role has the client view, which shows only your own access.".into()).into());
    }
    Ok(next.run(request).await)
}

impl<S: Send + Sync> FromRequestParts<S> for Viewer {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Ok(parts.extensions.get().cloned().ok_or_else(|| Error::internal("a page without the login layer"))?)
    }
}

impl Viewer {
    pub fn document(&self, head: Head, content: impl IntoView + 'static) -> Document {
        let title = head.title.clone();
        let flash = self.flash.as_ref().map(|flash| {
            let undo = flash.undo.as_ref().map(|undo| undo.form(&self.query.href(&self.path)));
            notice(
                Tone::Good,
                view! {
                    <span>{flash.text.clone()}</span>
                    {undo}
                },
            )
        });
        let body = view! {
            <div class="app">
                {navigation::side_bar(self)}
                <main id="main">
                    {head.view()}<div id="flash" role="status">
                        {flash}
                    </div>{content.into_any()}
                </main>
            </div>
        };
        Document::new(&title, true, body.into_any())
    }

    pub fn page(&self, head: Head, content: impl IntoView + 'static) -> Reply {
        self.page_with(StatusCode::OK, head, content)
    }

    pub fn page_with(&self, status: StatusCode, head: Head, content: impl IntoView + 'static) -> Reply {
        Ok(self.document(head, content).respond(status))
    }

    fn error_page(&self, error: &Error) -> Response {
        let content = view! { <div role="alert">{notice(Tone::Bad, error.to_string())}</div> };
        self.document(Head::new(failure::title(error)), content).respond(failure::status(error))
    }

    /// The change is made by now, so failing to mention it must not read as a failure.
    pub async fn tell(&self, flash: Flash) {
        if let Err(error) = self.session.insert(FLASH, flash).await {
            tracing::warn!(%error, "could not keep a message for the next page");
        }
    }

    /// After a change: on to `address`, which says `text`.
    pub async fn done(&self, text: impl Into<String>, address: &str) -> Reply {
        self.tell(Flash { text: text.into(), undo: None }).await;
        Ok(Redirect::to(address).into_response())
    }
}
