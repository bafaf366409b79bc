//! The one JSON form of every error.

use axum::Json;
use axum::http::header::{RETRY_AFTER, WWW_AUTHENTICATE};
use axum::http::{HeaderValue, Method, StatusCode};
use axum::response::{IntoResponse, Response};
use serde::Serialize;
use utoipa::ToSchema;

use crate::model::guardrail::Breach;
use crate::model::{Error, FieldError};
use crate::policy::Witness;

/// What a client is told to wait when nobody knows how long an outage will last.
const OUTAGE_RETRY_SECONDS: u64 = 30;

#[derive(Default, Serialize, ToSchema)]
#[schema(as = Error)]
pub struct ErrorBody {
    /// For programs, such as `not_outranked`.
    code: &'static str,
    /// For people. Its wording can change.
    message: String,
    /// Each field at fault, when the code is `invalid`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    errors: Vec<FieldError>,
    /// On a refusal for rank, a request that the other role allows and the caller's does not.
    #[serde(skip_serializing_if = "Option::is_none")]
    witness: Option<Witness>,
    /// On an invitation for someone who is deactivated, their id, if the caller may see them.
    #[serde(skip_serializing_if = "Option::is_none")]
    deactivated_user_id: Option<String>,
    /// When the code is `guardrail`, its name.
    #[serde(skip_serializing_if = "Option::is_none")]
    guardrail: Option<String>,
    /// With it, someone who would break it, if the caller may see them.
    #[serde(skip_serializing_if = "Option::is_none")]
    user_id: Option<String>,
    /// With that, for each of its sets a request that they could be allowed.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    witnesses: Vec<Witness>,
}

impl From<Error> for ErrorBody {
    fn from(error: Error) -> Self {
        let plain = Self { code: error.status_and_code().1, message: error.to_string(), ..Self::default() };
        match error {
            Error::Invalid(errors) => Self { errors, ..plain },
            Error::NotOutranked { witness, .. } => Self { witness: witness.map(|witness| *witness), ..plain },
            Error::Deactivated { user_id, .. } => Self { deactivated_user_id: Some(user_id), ..plain },
            Error::Guardrail { breach, .. } => {
                let Breach { guardrail, user_id, witnesses } = *breach;
                Self { guardrail: Some(guardrail), user_id, witnesses, ..plain }
            }
            _ => plain,
        }
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        if let Some(cause) = self.hidden_cause() {
            tracing::error!(cause, "a request failed");
        }
        let status = StatusCode::from_u16(self.status_and_code().0).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let header = match self {
            Self::Unauthenticated(_) => Some([(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer realm=\"remit\""))]),
            Self::RateLimited { retry_after } => Some([(RETRY_AFTER, retry_after.into())]),
            Self::Maintenance | Self::Unavailable(_) => Some([(RETRY_AFTER, OUTAGE_RETRY_SECONDS.into())]),
            _ => None,
        };
        (status, header, Json(ErrorBody::from(self))).into_response()
    }
}

pub async fn not_found() -> Response {
    Error::NotFound("There is no such route. /docs lists them all.".into()).into_response()
}

pub async fn method_not_allowed(method: Method) -> Response {
    let message = format!("This route does not take {method}. The Allow header lists what it takes.");
    let body = ErrorBody { code: "method_not_allowed", message, ..ErrorBody::default() };
    (StatusCode::METHOD_NOT_ALLOWED, Json(body)).into_response()
}
