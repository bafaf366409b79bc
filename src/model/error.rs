//! Every way in which a request can fail, with a message for the person who made it.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::words::{nearest, quoted};
use crate::policy::{TooComplex, Witness};

pub type Result<T, E = Error> = std::result::Result<T, E>;

#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
pub enum Error {
    #[error("{}", summary(.0))]
    Invalid(Vec<FieldError>),
    #[error("{0}")]
    TooLarge(String),
    #[error("{0}")]
    Unauthenticated(String),
    #[error("{0}")]
    Forbidden(String),
    #[error("{message}")]
    NotOutranked {
        message: String,
        /// The browser shows only the message, and its bundle is smaller without the code that reads this.
        #[cfg_attr(feature = "hydrate", serde(skip))]
        witness: Option<Box<Witness>>,
    },
    #[error("These roles are too complex to compare, so nothing was changed. Use fewer overlapping conditions.")]
    TooComplex,
    #[error("{0}")]
    NotFound(String),
    #[error("{0}")]
    BadRequest(String),
    #[error("{0}")]
    Conflict(String),
    /// Someone would newly break a guardrail.
    #[error("{message}")]
    Guardrail {
        message: String,
        #[cfg_attr(feature = "hydrate", serde(skip))]
        breach: Box<super::guardrail::Breach>,
    },
    /// The person invited is a deactivated user, whom the caller may see.
    #[error("{message}")]
    Deactivated { message: String, user_id: String },
    /// Someone else changed the thing after the caller read it.
    #[error("{0}")]
    Stale(String),
    #[error("Too many requests. Try again in {retry_after} seconds.")]
    RateLimited { retry_after: u64 },
    #[error("Remit is down for maintenance. Try again shortly.")]
    Maintenance,
    /// The cause is for the log, not for the caller.
    #[error("The service is not available right now. Try again shortly.")]
    Unavailable(String),
    #[error("Something went wrong on the server.")]
    Internal(String),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct FieldError {
    /// A path such as `permission_grants[2].conditions.region`.
    pub field: String,
    pub message: String,
    /// The known name that is nearest to an unknown one. The message offers it too.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub suggestion: Option<String>,
}

impl FieldError {
    pub fn new(field: impl Into<String>, fault: impl Into<Fault>) -> Self {
        let fault = fault.into();
        Self { field: field.into(), message: fault.to_string(), suggestion: fault.suggestion }
    }
}

/// What is wrong with one value, and what may have been meant.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fault {
    pub cause: String,
    pub suggestion: Option<String>,
}

impl Fault {
    /// For a name that is none of `known`.
    pub fn unknown<'a>(cause: String, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        Self { cause, suggestion: nearest(name, known).map(Into::into) }
    }
}

impl<T: Into<String>> From<T> for Fault {
    fn from(cause: T) -> Self {
        Self { cause: cause.into(), suggestion: None }
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match &self.suggestion {
            Some(name) => write!(f, "{} Did you mean {}?", self.cause, quoted(name)),
            None => f.write_str(&self.cause),
        }
    }
}

fn summary(errors: &[FieldError]) -> String {
    let line = |error: &FieldError| match error.field.as_str() {
        "" => error.message.clone(),
        field => format!("{field}: {}", error.message),
    };
    errors.iter().map(line).collect::<Vec<_>>().join(" ")
}

impl Error {
    pub fn invalid(field: impl Into<String>, fault: impl Into<Fault>) -> Self {
        Self::Invalid(vec![FieldError::new(field, fault)])
    }

    pub fn fields(&self) -> &[FieldError] {
        match self {
            Self::Invalid(errors) => errors,
            _ => &[],
        }
    }
}

#[cfg(feature = "ssr")]
impl Error {
    pub fn internal(cause: impl ToString) -> Self {
        Self::Internal(cause.to_string())
    }

    /// The HTTP status, and the code that the API gives with it.
    pub fn status_and_code(&self) -> (u16, &'static str) {
        match self {
            Self::BadRequest(_) => (400, "bad_request"),
            Self::Unauthenticated(_) => (401, "unauthenticated"),
            Self::Forbidden(_) => (403, "forbidden"),
            Self::NotOutranked { .. } => (403, "not_outranked"),
            Self::NotFound(_) => (404, "not_found"),
            Self::Conflict(_) | Self::Deactivated { .. } => (409, "conflict"),
            Self::Guardrail { .. } => (409, "guardrail"),
            Self::Stale(_) => (412, "precondition_failed"),
            Self::TooLarge(_) => (413, "too_large"),
            Self::Invalid(_) => (422, "invalid"),
            Self::TooComplex => (422, "too_complex"),
            Self::RateLimited { .. } => (429, "rate_limited"),
            Self::Internal(_) => (500, "internal"),
            Self::Maintenance => (503, "maintenance"),
            Self::Unavailable(_) => (503, "unavailable"),
        }
    }

    /// Whether a well-formed write was turned down, which the audit log records.
    pub fn is_refusal(&self) -> bool {
        *self == Self::TooComplex || matches!(self.status_and_code().0, 400 | 403 | 409 | 412)
    }

    /// What the caller is not told, for the operator's log.
    pub fn hidden_cause(&self) -> Option<&str> {
        match self {
            Self::Unavailable(cause) | Self::Internal(cause) => Some(cause),
            _ => None,
        }
    }
}

impl From<TooComplex> for Error {
    fn from(_: TooComplex) -> Self {
        Self::TooComplex
    }
}

/// Gathers the faults of one input, so that a person can mend them all at once.
#[derive(Default)]
pub struct Faults(Vec<FieldError>);

impl Faults {
    pub fn add(&mut self, field: impl Into<String>, fault: impl Into<Fault>) {
        self.push(FieldError::new(field, fault));
    }

    pub fn push(&mut self, error: FieldError) {
        if !self.is_full() {
            self.0.push(error);
        }
    }

    /// The checked value, or a default once the fault is noted.
    pub fn check<T: Default>(&mut self, field: &str, result: Result<T, String>) -> T {
        result.map_err(|message| self.add(field, message)).unwrap_or_default()
    }

    pub fn is_full(&self) -> bool {
        self.0.len() >= super::limits::ERRORS_PER_ANSWER
    }

    pub fn finish(self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(Error::Invalid(self.0)) }
    }
}
