//! The fields of a query or a form, and addresses made of them.

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, FromRequestParts, Multipart, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use base64::prelude::*;
use leptos::prelude::*;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use url::form_urlencoded;

use super::failure::{Failure, too_large};
use super::islands::parts::each;
use crate::model::{Error, Result, Window, names};

const PAGE: &str = "page";
/// More than the largest role's form has.
const MOST_FIELDS: usize = 100_000;

/// A missing field reads as empty, so that a page decides what that means.
#[derive(Clone, Debug, Default)]
pub struct Fields(Vec<(String, String)>);

impl Fields {
    pub fn parse(encoded: &[u8]) -> Result<Self> {
        let pairs: Vec<(String, String)> = form_urlencoded::parse(encoded).into_owned().take(MOST_FIELDS + 1).collect();
        if pairs.iter().any(|(name, value)| name.contains('\0') || value.contains('\0')) {
            return Err(Error::invalid("", "Text cannot contain a NUL character."));
        }
        if pairs.len() > MOST_FIELDS { Err(too_large()) } else { Ok(Self(pairs)) }
    }

    pub fn of<const N: usize>(pairs: [(&str, &str); N]) -> Self {
        pairs.into_iter().fold(Self::default(), |fields, (name, value)| fields.with(name, value))
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.pairs().filter(move |pair| pair.0 == name).map(|pair| pair.1)
    }

    pub fn get(&self, name: &str) -> &str {
        self.all(name).next().unwrap_or_default()
    }

    pub fn has(&self, name: &str) -> bool {
        self.all(name).next().is_some()
    }

    /// Trimmed, and `None` if nothing is left.
    pub fn filled(&self, name: &str) -> Option<&str> {
        Some(self.get(name).trim()).filter(|text| !text.is_empty())
    }

    /// Whether the search in the field `name` finds `text`, whatever its case and accents.
    pub fn search(&self, name: &str) -> impl Fn(&str) -> bool + use<> {
        let wanted = names::search_key(self.get(name));
        move |text| {
            let text = if wanted.is_empty() { String::new() } else { names::search_key(text) };
            wanted.split_whitespace().all(|word| text.contains(word))
        }
    }

    /// An empty value removes the field.
    pub fn with(&self, name: &str, value: impl ToString) -> Self {
        let (mut fields, value) = (self.without(&[name]), value.to_string());
        fields.0.extend((!value.is_empty()).then(|| (name.into(), value)));
        fields
    }

    pub fn without(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| !names.contains(&name.as_str())).cloned().collect())
    }

    pub fn only(&self, names: &[&str]) -> Self {
        Self(self.0.iter().filter(|(name, _)| names.contains(&name.as_str())).cloned().collect())
    }

    pub fn href(&self, path: &str) -> String {
        let filled = self.pairs().filter(|(_, value)| !value.is_empty());
        match form_urlencoded::Serializer::new(String::new()).extend_pairs(filled).finish() {
            query if query.is_empty() => path.into(),
            query => format!("{path}?{query}"),
        }
    }

    /// The stretch of a list that the field `name` asks for, counting pages from 1.
    pub fn window_by(&self, name: &str, limit: usize) -> Window {
        let page: u32 = self.get(name).parse().unwrap_or(1);
        Window { offset: (page.max(1) as usize - 1) * limit, limit }
    }

    pub fn window(&self, limit: usize) -> Window {
        self.window_by(PAGE, limit)
    }

    /// For a form to send along.
    pub fn hidden(&self) -> AnyView {
        each(self.0.clone(), |(name, value)| view! { <input type="hidden" name=name value=value /> }.into_any())
    }
}

impl<S: Send + Sync> FromRequest<S> for Fields {
    type Rejection = Failure;

    async fn from_request(request: Request, state: &S) -> Result<Self, Failure> {
        let body = Bytes::from_request(request, state).await.map_err(|rejection| unreadable(rejection.status()))?;
        Ok(Self::parse(&body)?)
    }
}

fn unreadable(status: StatusCode) -> Error {
    match status {
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        _ => Error::BadRequest("The form did not arrive whole. Send it again.".into()),
    }
}

/// The fields in the address.
pub struct Query(pub Fields);

impl<S: Send + Sync> FromRequestParts<S> for Query {
    type Rejection = Failure;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Failure> {
        Ok(Self(Fields::parse(parts.uri.query().unwrap_or_default().as_bytes())?))
    }
}

/// A form with a file: the file, and the other fields.
pub async fn upload(mut form: Multipart, limit_bytes: usize) -> Result<(Bytes, Fields)> {
    let failed = |error: MultipartError| match error.status() {
        StatusCode::PAYLOAD_TOO_LARGE => Error::TooLarge(format!("A file can have at most {} MiB.", limit_bytes >> 20)),
        other => unreadable(other),
    };
    let (mut file, mut fields) = (Bytes::new(), Fields::default());
    while let Some(field) = form.next_field().await.map_err(failed)? {
        match field.name().unwrap_or_default().to_owned() {
            name if name == "file" => file = field.bytes().await.map_err(failed)?,
            name => fields.0.push((name, field.text().await.map_err(failed)?)),
        }
    }
    Ok((file, fields))
}

/// A file as a hidden field, which takes it from its preview to the next step on whichever server gets that.
pub fn carry(file: &[u8]) -> Fields {
    Fields::default().with("file", BASE64_URL_SAFE_NO_PAD.encode(file))
}

pub fn carried(fields: &Fields) -> Result<Vec<u8>> {
    BASE64_URL_SAFE_NO_PAD.decode(fields.get("file")).map_err(|_| unreadable(StatusCode::BAD_REQUEST))
}

/// `name` as one part of a path.
pub fn segment(name: &str) -> String {
    const KEPT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.').remove(b':');
    utf8_percent_encode(name, KEPT).to_string()
}

pub fn role_href(name: &str) -> String {
    format!("/roles/{}", segment(name))
}

pub fn user_href(id: &str) -> String {
    format!("/users/{}", segment(id))
}

/// `wanted` if it is a path on this server, so that no redirect leads to another site.
pub fn local_or_home(wanted: &str) -> &str {
    let is_plain = wanted.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
    if is_plain && wanted.starts_with('/') && !wanted.starts_with("//") { wanted } else { "/" }
}
