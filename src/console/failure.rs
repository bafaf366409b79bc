//! Errors on their way from a server function or a handler to the person who asked.

use leptos::server_fn::codec::JsonEncoding;
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};

use crate::model::Error;

impl FromServerFnError for Error {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        match error {
            ServerFnErrorErr::Args(cause) | ServerFnErrorErr::MissingArg(cause) => Self::BadRequest(cause),
            // On the server this is the request; in the browser it is an answer that is not ours, such as a proxy's.
            ServerFnErrorErr::Deserialization(cause) if cfg!(feature = "ssr") => Self::BadRequest(cause),
            _ => Self::Unavailable(String::new()),
        }
    }

    #[cfg(feature = "ssr")]
    fn status_code(&self) -> axum::http::StatusCode {
        status(self)
    }
}

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use axum::http::StatusCode;
    use axum::response::{IntoResponse, Response};
    use leptos_axum::ResponseOptions;

    use crate::model::Error;

    pub type Reply = Result<Response, Failure>;

    /// A handler's error. The layers around it draw the page, since they know who is looking.
    #[derive(Clone, Debug)]
    pub struct Failure(pub Error);

    impl From<Error> for Failure {
        fn from(error: Error) -> Self {
            Self(error)
        }
    }

    impl IntoResponse for Failure {
        fn into_response(self) -> Response {
            (status(&self.0), axum::Extension(self)).into_response()
        }
    }

    pub fn status(error: &Error) -> StatusCode {
        StatusCode::from_u16(error.status_and_code().0).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR)
    }

    /// Gives the page that is being drawn the error's status.
    pub fn set_status(error: &Error) {
        leptos::prelude::with_context(|response: &ResponseOptions| response.set_status(status(error)));
    }

    /// Moves the hidden cause to the log.
    pub fn for_the_caller(error: Error) -> Error {
        if let Some(cause) = error.hidden_cause().filter(|cause| !cause.is_empty()) {
            tracing::error!(cause, "a console request failed");
        }
        match error {
            Error::Unavailable(_) => Error::Unavailable(String::new()),
            Error::Internal(_) => Error::Internal(String::new()),
            other => other,
        }
    }

    pub fn too_large() -> Error {
        Error::TooLarge("This is more than the form takes. Nothing was changed.".into())
    }

    pub fn only_takes_a_form() -> Error {
        Error::NotFound("This address only takes a form. Go back and send it again.".into())
    }
}
