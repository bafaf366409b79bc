//! What a browser's cookies stand for: its login, the message for its next page, and the device that it is.

use std::net::IpAddr;

use axum::http::header::COOKIE;
use axum::http::request::Parts;
use serde::{Deserialize, Serialize};
use tower_sessions::cookie::{Cookie, SameSite, time};
use tower_sessions::{Session, SessionManagerLayer};

use crate::auth::Credential;
use crate::auth::logins::Logins;
use crate::auth::tokens::DEVICE_LIFE;
use crate::model::user::UserRef;
use crate::model::{Error, Result};
use crate::service::Service;

const LOGIN: &str = "login";
const FLASH: &str = "flash";
const DEVICE: &str = "remit_device";

/// A user, and their login epoch at the sign-in.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Login(UserRef, i64);

/// What the next page says about the last action.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Flash {
    pub text: String,
    pub undo: Option<Undo>,
}

/// The assignment that gives a user their former role back.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Undo {
    pub user_id: String,
    pub role_name: String,
    pub revision: i64,
}

/// Where a sign-in comes from.
#[derive(Clone)]
pub struct Visitor {
    pub address: IpAddr,
    pub device: Option<String>,
}

impl Visitor {
    pub fn of(parts: &Parts) -> Option<Self> {
        let lines = parts.headers.get_all(COOKIE).iter().filter_map(|line| line.to_str().ok());
        let device = lines.flat_map(Cookie::split_parse).flatten().find(|cookie| cookie.name() == DEVICE);
        Some(Self { address: *parts.extensions.get()?, device: device.map(|cookie| cookie.value().to_owned()) })
    }
}

impl TryFrom<Credential> for Login {
    type Error = Error;

    fn try_from(credential: Credential) -> Result<Self> {
        let Credential::Login { user, epoch } = credential else { return Err(Error::internal("not a login")) };
        Ok(Self(user, epoch))
    }
}

pub fn is_https(service: &Service) -> bool {
    service.public_url().starts_with("https://")
}

pub fn layer(service: &Service) -> SessionManagerLayer<Logins> {
    // `__Host-` stops a sibling domain from planting a login. Browsers take it only over HTTPS, and for a whole host.
    let (name, path) = match (is_https(service), service.base_path()) {
        (true, "") => ("__Host-remit_login", "/"),
        (true, base) => ("__Secure-remit_login", base),
        (false, "") => ("remit_login", "/"),
        (false, base) => ("remit_login", base),
    };
    SessionManagerLayer::new(service.logins())
        .with_name(name)
        .with_path(path.to_owned())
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

fn unavailable(error: tower_sessions::session::Error) -> Error {
    Error::Unavailable(error.to_string())
}

pub async fn credential(session: &Session) -> Result<Option<Credential>> {
    let login = session.get(LOGIN).await.map_err(unavailable)?;
    Ok(login.map(|Login(user, epoch)| Credential::Login { user, epoch }))
}

/// With a new id, so that one planted before the sign-in is worth nothing.
pub async fn start(session: &Session, login: Login) -> Result<()> {
    session.clear().await;
    session.cycle_id().await.map_err(unavailable)?;
    session.insert(LOGIN, login).await.map_err(unavailable)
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
