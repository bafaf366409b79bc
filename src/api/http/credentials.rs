//! From a request's headers to a [`Caller`]. A handler takes one of these first, which gives errors their precedence:
//! maintenance, credentials, organization, rate limit, and only then the request's own faults.

use std::borrow::Cow;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use percent_encoding::percent_decode_str;

use crate::api::Endpoint;
use crate::auth::{Credential, secrets};
use crate::model::{Error, Result};
use crate::service::{Caller, RequestedOrg, Service};

/// The operations that an application is down without.
const CHECKS: [&str; 4] = ["check_access", "filter_access", "evaluate", "evaluate_batch"];

/// A user with a token, or a service account with its key.
pub struct Signed(pub Caller);

/// The same, or an API key by itself.
pub struct Asker(pub Caller);

impl FromRequestParts<Endpoint> for Signed {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, endpoint: &Endpoint) -> Result<Self> {
        match endpoint.credential(&parts.headers)? {
            Credential::Key { .. } => Err(refused(
                "An API key by itself works only on /access routes. Get a token from /user/signin_with_api_key.",
            )),
            token => endpoint.admit(token, parts).await.map(Self),
        }
    }
}

impl FromRequestParts<Endpoint> for Asker {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, endpoint: &Endpoint) -> Result<Self> {
        endpoint.admit(endpoint.credential(&parts.headers)?, parts).await.map(Self)
    }
}

impl Endpoint {
    /// The service, unless it is down for maintenance.
    pub(in crate::api) fn open_service(&self) -> Result<&Service> {
        let service = &self.0.service;
        let is_closed =
            service.in_maintenance() && !(service.keeps_checks() && CHECKS.contains(&self.0.operation.as_str()));
        if is_closed { Err(Error::Maintenance) } else { Ok(service) }
    }

    fn credential(&self, headers: &HeaderMap) -> Result<Credential> {
        let service = self.open_service()?;
        let presented = header(headers, "authorization").and_then(|value| value.split_once(' '));
        match presented.map(|(scheme, text)| (scheme, text.trim())) {
            Some((scheme, text)) if scheme.eq_ignore_ascii_case("bearer") => secrets::api_key(text)
                .or_else(|| secrets::service_key(text))
                .map_or_else(|| service.verify_token(text), Ok),
            Some((scheme, text)) if scheme.eq_ignore_ascii_case("basic") => basic(service, text),
            _ => Err(refused("Send a token in the Authorization header: Bearer TOKEN.")),
        }
    }

    async fn admit(&self, credential: Credential, parts: &Parts) -> Result<Caller> {
        let requested = RequestedOrg::Named { org_id: &org_id(parts), home: header(&parts.headers, "x-org-id") };
        let caller = self.0.service.authenticate(credential, requested).await?;
        self.spend(|| match caller.credential().user() {
            Some(user) => format!("user {} {}", user.org_id, user.user_id),
            None => format!("key {}", caller.credential().key_id().unwrap_or_default()),
        })
        .await?;
        Ok(caller)
    }

    /// Counts this request against the route's rate limit, if it has one.
    pub(in crate::api) async fn spend(&self, whose: impl FnOnce() -> String) -> Result<()> {
        let Some(limit) = self.0.per_minute else { return Ok(()) };
        Box::pin(self.0.service.throttle(&format!("api {} {}", self.0.operation, whose()), 1, limit.into())).await
    }
}

pub fn refused(message: &str) -> Error {
    Error::Unauthenticated(message.into())
}

/// An empty header counts as absent.
pub fn header<'a>(headers: &'a HeaderMap, name: &'static str) -> Option<&'a str> {
    headers.get(name)?.to_str().ok().filter(|value| !value.is_empty())
}

/// Read from the path itself, so that a fault in a later segment cannot come before a 401.
pub fn org_id(parts: &Parts) -> Cow<'_, str> {
    percent_decode_str(parts.uri.path().split('/').nth(2).unwrap_or_default()).decode_utf8_lossy()
}

fn basic(service: &Service, encoded: &str) -> Result<Credential> {
    let malformed = || refused("Basic credentials have ORG_USERID as the user name and that user's token as password.");
    let decoded = BASE64_STANDARD.decode(encoded).map_err(|_| malformed())?;
    // A user's id may have colons, and a token has none.
    let (name, token) = str::from_utf8(&decoded).ok().and_then(|text| text.rsplit_once(':')).ok_or_else(malformed)?;
    let credential = service.verify_token(token)?;
    match credential.user() {
        Some(user) if name.split_once('_') == Some((&user.org_id, &user.user_id)) => Ok(credential),
        _ => Err(malformed()),
    }
}
