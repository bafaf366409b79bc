//! What a browser's cookies stand for: its login, the message for its next page, and the device that it is.

use std::net::IpAddr;

use axum::http::HeaderMap;
use axum::http::header::{COOKIE, USER_AGENT};
use axum::http::request::Parts;
use leptos::prelude::use_context;
use serde::{Deserialize, Serialize};
use tower_sessions::cookie::{Cookie, SameSite, time};
use tower_sessions::{Session, SessionManagerLayer};

use crate::auth::Credential;
use crate::auth::logins::Logins;
use crate::auth::tokens::DEVICE_LIFE;
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::service::{Halfway, Service};

const LOGIN: &str = "login";
const HALFWAY: &str = "halfway";
const FLASH: &str = "flash";
const DEVICE: &str = "remit_device";
const SSO: &str = "remit_sso";

/// A user, their login epoch at the sign-in, and the login's id.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Login(UserRef, i64, String);

/// What the next page says about the last action.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flash {
    pub text: String,
    pub undo: Option<Undo>,
}

/// The assignment that gives a user their former role back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Undo {
    /// The next page can be another tab's, in another organization.
    #[serde(default)]
    pub org_id: String,
    pub user_id: String,
    pub role_name: String,
    pub revision: i64,
}

/// Where a sign-in comes from.
#[derive(Clone)]
pub struct Visitor {
    pub address: IpAddr,
    pub device: Option<String>,
    pub user_agent: String,
}

impl Visitor {
    pub fn of(parts: &Parts) -> Option<Self> {
        let user_agent = parts.headers.get(USER_AGENT).and_then(|text| text.to_str().ok()).unwrap_or_default().into();
        Some(Self { address: *parts.extensions.get()?, device: cookie(&parts.headers, DEVICE), user_agent })
    }
}

pub fn use_visitor() -> Result<Visitor> {
    use_context::<Option<Visitor>>().flatten().ok_or_else(|| Error::internal("no client address"))
}

fn cookie(headers: &HeaderMap, name: &str) -> Option<String> {
    let lines = headers.get_all(COOKIE).iter().filter_map(|line| line.to_str().ok());
    let found = lines.flat_map(Cookie::split_parse).flatten().find(|cookie| cookie.name() == name);
    found.map(|cookie| cookie.value().to_owned())
}

impl Login {
    pub fn id(&self) -> &str {
        &self.2
    }
}

impl TryFrom<Credential> for Login {
    type Error = Error;

    fn try_from(credential: Credential) -> Result<Self> {
        let Credential::Login { user, epoch, id } = credential else { return Err(Error::internal("not a login")) };
        Ok(Self(user, epoch, id))
    }
}

pub fn is_https(service: &Service) -> bool {
    service.public_url().starts_with("https://")
}

/// A cookie's name and path. `__Host-` stops a sibling domain from planting it. Browsers take that only over HTTPS, and
/// for a whole host.
fn guarded(service: &Service, name: &str) -> (String, String) {
    let (prefix, path) = match (is_https(service), service.base_path()) {
        (true, "") => ("__Host-", "/"),
        (true, base) => ("__Secure-", base),
        (false, "") => ("", "/"),
        (false, base) => ("", base),
    };
    (format!("{prefix}{name}"), path.into())
}

pub fn layer(service: &Service) -> SessionManagerLayer<Logins> {
    let (name, path) = guarded(service, "remit_login");
    SessionManagerLayer::new(service.logins())
        .with_name(name)
        .with_path(path)
        .with_secure(is_https(service))
        .with_same_site(SameSite::Lax)
}

pub fn device_cookie(service: &Service, device: String) -> String {
    Cookie::build((DEVICE, device))
        .path(format!("{}/sign-in", service.base_path()))
        .http_only(true)
        .same_site(SameSite::Lax)
        .secure(is_https(service))
        .max_age(time::Duration::seconds(DEVICE_LIFE.as_secs()))
        .to_string()
}

/// Ties a single sign-on to the browser that began it. An empty ticket takes the cookie away.
pub fn sso_cookie(service: &Service, ticket: String) -> String {
    let (name, path) = guarded(service, SSO);
    let life = time::Duration::hours(if ticket.is_empty() { 0 } else { 1 });
    let cookie = Cookie::build((name, ticket)).path(path).http_only(true).same_site(SameSite::Lax);
    cookie.secure(is_https(service)).max_age(life).to_string()
}

pub fn sso_ticket(service: &Service, headers: &HeaderMap) -> String {
    cookie(headers, &guarded(service, SSO).0).unwrap_or_default()
}

fn unavailable(error: tower_sessions::session::Error) -> Error {
    Error::Unavailable(error.to_string())
}

pub async fn credential(session: &Session) -> Result<Option<Credential>> {
    Ok(login(session).await?.map(|Login(user, epoch, id)| Credential::Login { user, epoch, id }))
}

/// With a new id, so that one planted before the sign-in is worth nothing.
pub async fn start(session: &Session, login: Login) -> Result<()> {
    session.clear().await;
    session.cycle_id().await.map_err(unavailable)?;
    session.insert(LOGIN, login).await.map_err(unavailable)
}

pub async fn login(session: &Session) -> Result<Option<Login>> {
    session.get(LOGIN).await.map_err(unavailable)
}

/// With a new id too, or one that was planted would save the password.
pub async fn pause(session: &Session, halfway: Halfway) -> Result<()> {
    session.insert(HALFWAY, halfway).await.map_err(unavailable)?;
    session.cycle_id().await.map_err(unavailable)
}

pub async fn use_halfway() -> Result<Option<Halfway>> {
    let Some(session) = use_context::<Option<Session>>().flatten() else { return Ok(None) };
    session.get(HALFWAY).await.map_err(unavailable)
}

pub async fn end(session: &Session) -> Result<()> {
    session.flush().await.map_err(unavailable)
}

/// The change is made by now, so failing to mention it must not read as a failure.
pub async fn tell(session: &Session, flash: Flash) {
    if let Err(error) = session.insert(FLASH, flash).await {
        tracing::warn!(%error, "could not keep a message for the next page");
    }
}

pub async fn take_flash(session: &Session) -> Result<Option<Flash>> {
    // Removing marks the session as changed, which would make every page a write.
    let has_flash = session.get_value(FLASH).await.map_err(unavailable)?.is_some();
    if has_flash { session.remove(FLASH).await.map_err(unavailable) } else { Ok(None) }
}
