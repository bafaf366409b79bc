//! Parameters in the path and the query.

use axum::extract::{FromRequestParts, RawPathParams};
use axum::http::header::IF_MATCH;
use axum::http::request::Parts;
use jiff::Timestamp;
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer};
use utoipa::openapi::path::{Parameter, ParameterBuilder, ParameterIn};
use utoipa::{IntoParams, PartialSchema};

use crate::model::clock::end_of;
use crate::model::words::{clipped, quoted};
use crate::model::{Error, Result, names};

/// The last parameter of the path, decoded.
pub struct Named(pub String);

impl<S: Send + Sync> FromRequestParts<S> for Named {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        last_of_path(parts, state).await.map(|[last]| Self(last))
    }
}

/// The last two parameters of the path, decoded.
pub struct NamedWithin(pub String, pub String);

impl<S: Send + Sync> FromRequestParts<S> for NamedWithin {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self> {
        last_of_path(parts, state).await.map(|[outer, inner]| Self(outer, inner))
    }
}

async fn last_of_path<const COUNT: usize>(parts: &mut Parts, state: &(impl Send + Sync)) -> Result<[String; COUNT]> {
    let not_text = |_| Error::invalid("", "The path is not percent-encoded UTF-8.");
    let parameters = RawPathParams::from_request_parts(parts, state).await.map_err(not_text)?;
    let all: Vec<(&str, &str)> = parameters.iter().collect();
    let last = all.last_chunk::<COUNT>().ok_or_else(|| Error::internal("a path with too few parameters"))?;
    last.iter().try_for_each(|(name, value)| no_nul(name, value))?;
    Ok(last.map(|(_, value)| value.into()))
}

/// A list is a parameter that repeats.
pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let query = parts.uri.query().unwrap_or_default().as_bytes();
        url::form_urlencoded::parse(query).try_for_each(|(name, value)| no_nul(&name, &value))?;
        serde_path_to_error::deserialize(serde_html_form::Deserializer::from_bytes(query)).map(Self).map_err(|error| {
            let (path, cause) = (error.path().to_string(), error.inner().to_string());
            let named = cause.split('`').nth(1).filter(|_| path == ".");
            Error::invalid(named.unwrap_or(&path), format!("{}.", clipped(cause.trim_end_matches('.'), 300)))
        })
    }
}

pub fn no_nul(field: &str, text: &str) -> Result<()> {
    names::at_most(text, usize::MAX).map_err(|message| Error::invalid(field, message))
}

/// RFC 3339, or a date for its last moment in UTC.
pub fn moment(field: &str, text: &str) -> Result<Timestamp> {
    // A plus sign that was not percent-encoded arrives as a space.
    let time = text.parse().ok().or_else(|| text.replace(' ', "+").parse().ok()).or_else(|| end_of(text));
    time.ok_or_else(|| {
        Error::invalid(field, "Write a time such as 2026-03-31T12:00:00Z, or a date such as 2026-03-31.")
    })
}

pub fn object_ids(field: &str, ids: &[String]) -> Result<()> {
    ids.iter().try_for_each(|id| names::object_id(id).map(drop)).map_err(|message| Error::invalid(field, message))
}

/// A boolean as any language's client writes it.
pub fn flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<bool, D::Error> {
    optional_flag(deserializer)?.ok_or_else(|| D::Error::custom("Write true or false"))
}

/// As [`flag`]; some clients send a null as an empty value.
pub fn optional_flag<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<bool>, D::Error> {
    match String::deserialize(deserializer)?.to_ascii_lowercase().as_str() {
        "" => Ok(None),
        "true" | "1" => Ok(Some(true)),
        "false" | "0" => Ok(Some(false)),
        other => Err(D::Error::custom(format!("{} is neither true nor false", quoted(other)))),
    }
}

/// The revision that the caller last saw, if they say.
pub struct IfMatch(pub Option<i64>);

impl<S: Sync> FromRequestParts<S> for IfMatch {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self> {
        let value = parts.headers.get(IF_MATCH).map(|value| value.to_str().unwrap_or_default());
        // No revision is 0, so any other value matches nothing.
        let revision = |value: &str| value.trim_matches('"').parse().unwrap_or(0);
        Ok(Self(value.filter(|value| *value != "*").map(revision)))
    }
}

impl IntoParams for IfMatch {
    fn into_params(_: impl Fn() -> Option<ParameterIn>) -> Vec<Parameter> {
        let header = ParameterBuilder::new().name("If-Match").parameter_in(ParameterIn::Header);
        vec![header.description(Some("The `revision` last seen, in quotes")).schema(Some(String::schema())).build()]
    }
}
