//! A posted form, as it arrives.

use axum::body::Bytes;
use axum::extract::multipart::MultipartError;
use axum::extract::{FromRequest, FromRequestParts, Multipart, RawPathParams, Request};
use axum::http::StatusCode;
use serde::de::DeserializeOwned;
use url::form_urlencoded;

use super::file::{File, HasFile};
use crate::console::context::RequestContext;
use crate::console::failure::{Failure, too_large};
use crate::console::query;
use crate::model::{Error, Result};
use crate::service::Service;

/// More than the largest role's form has.
const MOST_FIELDS: usize = 100_000;

pub struct Submission {
    pub context: RequestContext,
    pub fields: Vec<(String, String)>,
    /// The route's parameters, which a form's struct has as fields too.
    params: Vec<(String, String)>,
}

impl Submission {
    pub fn values<F: DeserializeOwned>(&self) -> Result<F> {
        let own = self.fields.iter().filter(|(name, _)| self.params.iter().all(|(param, _)| param != name));
        query::read(&own.chain(&self.params).cloned().collect::<Vec<_>>())
    }

    pub fn without_params(self) -> Self {
        Self { params: Vec::new(), ..self }
    }

    pub fn field(&self, name: &str) -> Option<&str> {
        self.fields.iter().find(|field| field.0 == name).map(|field| field.1.as_str())
    }
}

impl FromRequest<Service> for Submission {
    type Rejection = Failure;

    async fn from_request(request: Request, service: &Service) -> Result<Self, Failure> {
        let (mut parts, body) = request.into_parts();
        let context = RequestContext::new(service, &parts);
        let params = RawPathParams::from_request_parts(&mut parts, service).await;
        let params = params.map_err(|_| Error::NotFound("There is no page at this address.".into()))?;
        let params = params.iter().map(|(name, value)| (name.into(), value.into())).collect();
        let body = Bytes::from_request(Request::from_parts(parts, body), service).await;
        let body = body.map_err(|rejection| unreadable(rejection.status()))?;
        let fields: Vec<_> = form_urlencoded::parse(&body).into_owned().take(MOST_FIELDS + 1).collect();
        if fields.len() > MOST_FIELDS { Err(too_large().into()) } else { Ok(Self { context, fields, params }) }
    }
}

fn unreadable(status: StatusCode) -> Error {
    match status {
        StatusCode::PAYLOAD_TOO_LARGE => too_large(),
        _ => Error::BadRequest("The form did not arrive whole. Send it again.".into()),
    }
}

pub async fn read_upload<F: DeserializeOwned + HasFile>(mut upload: Multipart) -> Result<F> {
    let failed = |error: MultipartError| match error.status() {
        StatusCode::PAYLOAD_TOO_LARGE => {
            Error::TooLarge(format!("A file can have at most {} MiB.", F::MOST_BYTES >> 20))
        }
        other => unreadable(other),
    };
    let (mut file, mut fields) = (File::default(), Vec::new());
    while let Some(field) = upload.next_field().await.map_err(failed)? {
        match field.name().unwrap_or_default().to_owned() {
            name if name == "file" => file = File(field.bytes().await.map_err(failed)?),
            name => fields.push((name, field.text().await.map_err(failed)?)),
        }
    }
    let mut values: F = query::read(&fields)?;
    values.set_file(file);
    Ok(values)
}
