//! Request bodies, read within a limit and refused with the field at fault.

use std::borrow::Cow;

use axum::body::HttpBody;
use axum::extract::{FromRequest, Request};
use axum::http::HeaderName;
use axum::http::header::{CACHE_CONTROL, EXPECT};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use jiff::SignedDuration;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::credentials::header;
use super::parameters::no_nul;
use crate::model::duration::IsoDuration;
use crate::model::limits::JSON_BODY_BYTES;
use crate::model::{Error, Result, json};
use crate::sheet::BOM;

/// Many clients read no answer until they have sent everything, so a body that is too large is read and dropped,
/// up to this size.
const DRAINED_BYTES: usize = 64 << 20;

/// For an answer that holds a secret.
pub const NO_STORE: [(HeaderName, &str); 1] = [(CACHE_CONTROL, "no-store")];

pub async fn read(request: Request, limit: usize) -> Result<Vec<u8>> {
    let too_large = || Error::TooLarge(format!("The body is larger than the limit of {} MiB.", limit >> 20));
    let declared = usize::try_from(request.body().size_hint().lower()).unwrap_or(usize::MAX);
    if declared > DRAINED_BYTES || (declared > limit && request.headers().contains_key(EXPECT)) {
        return Err(too_large());
    }
    let (mut chunks, mut bytes, mut length) = (request.into_body().into_data_stream(), Vec::new(), 0);
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(|_| Error::invalid("", "The body broke off before its end."))?;
        length += chunk.len();
        match length {
            _ if length.max(declared) <= limit => bytes.extend_from_slice(&chunk),
            ..=DRAINED_BYTES => {}
            _ => break,
        }
    }
    if length > limit { Err(too_large()) } else { Ok(bytes) }
}

/// A body that is fit to be read as a JSON object, for a handler that borrows from it.
pub struct JsonText(String);

impl JsonText {
    pub async fn of(request: Request) -> Result<Self> {
        let is_json = header(request.headers(), "content-type").is_none_or(names_json);
        let mut bytes = read(request, JSON_BODY_BYTES).await?;
        if !is_json {
            return Err(wrong_content_type());
        }
        // Windows tools put a byte order mark in front.
        if bytes.starts_with(BOM) {
            bytes.drain(..BOM.len());
        }
        let other_encoding = |_| Error::invalid("", "The body must be JSON in UTF-8, and this is in another encoding.");
        let text = String::from_utf8(bytes).map_err(other_encoding)?;
        // Serde would also fill a struct from a list, by position.
        if !text.trim_ascii_start().starts_with('{') {
            return Err(Error::invalid("", "The body must be a JSON object."));
        }
        if text.contains(r"\u0000") {
            no_nul_in(&json::parse(text.as_bytes())?, &mut String::new())?;
        }
        Ok(Self(match json::with_plain_integers(&text) {
            Cow::Owned(plain) => plain,
            Cow::Borrowed(_) => text,
        }))
    }

    pub fn parse<'a, T: Deserialize<'a>>(&'a self) -> Result<T> {
        json::parse_plain(&self.0)
    }
}

pub struct Json<T>(pub T);

impl<T: DeserializeOwned, S: Send + Sync> FromRequest<S> for Json<T> {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        JsonText::of(request).await?.parse().map(Self)
    }
}

/// For a route whose fields are all optional: no body is as good as `{}`.
pub struct OptionalJson<T>(pub T);

impl<T: DeserializeOwned + Default, S: Send + Sync> FromRequest<S> for OptionalJson<T> {
    type Rejection = Error;

    async fn from_request(request: Request, state: &S) -> Result<Self> {
        match request.body().size_hint().exact() {
            Some(0) => Ok(Self(T::default())),
            _ => Json::from_request(request, state).await.map(|Json(fields)| Self(fields)),
        }
    }
}

impl<T: Serialize> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        axum::Json(self.0).into_response()
    }
}

fn names_json(content_type: &str) -> bool {
    content_type.split(';').next().is_some_and(|essence| essence.trim().eq_ignore_ascii_case("application/json"))
}

pub fn wrong_content_type() -> Error {
    Error::invalid("", "Send the body as JSON, with the header Content-Type: application/json.")
}

fn no_nul_in(value: &Value, path: &mut String) -> Result<()> {
    let parent = path.len();
    match value {
        Value::String(text) => no_nul(path, text),
        Value::Array(items) => items.iter().enumerate().try_for_each(|(index, item)| {
            path.replace_range(parent.., &format!("[{index}]"));
            no_nul_in(item, path)
        }),
        Value::Object(fields) => fields.iter().try_for_each(|(name, item)| {
            no_nul(&path[..parent], name)?;
            path.replace_range(parent.., &format!("{}{name}", if parent == 0 { "" } else { "." }));
            no_nul_in(item, path)
        }),
        _ => Ok(()),
    }
}

/// For a field in which null is not the same as leaving it out.
pub fn present<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// For a field that the OpenAPI document describes in its own way.
pub fn duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<SignedDuration, D::Error> {
    Ok(IsoDuration::deserialize(deserializer)?.0)
}

/// As [`duration`]; a null is none.
pub fn optional_duration<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<SignedDuration>, D::Error> {
    Ok(Option::<IsoDuration>::deserialize(deserializer)?.map(|written| written.0))
}
