//! The server functions. Each shares its work with the form that does the same without scripts.

use leptos::prelude::*;
use leptos::server_fn::codec::{Json, JsonEncoding};
use leptos::server_fn::error::{FromServerFnError, ServerFnErrorErr};

use super::editor::{Answer, Draft};
#[cfg(feature = "ssr")]
use crate::console::{calls::answer, pages};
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
        crate::console::failure::status(self)
    }
}

#[server(prefix = "/fn", endpoint = "review_draft", input = Json)]
pub async fn review_draft(draft: Draft) -> Result<Answer, Error> {
    answer(async |viewer| pages::editor::review(&viewer, &draft).await).await
}

#[server(prefix = "/fn", endpoint = "save_draft", input = Json)]
pub async fn save_draft(draft: Draft) -> Result<Answer, Error> {
    answer(async |viewer| pages::editor::save(&viewer, &draft).await).await
}

/// `revision` is the user's, as the page showed them.
#[server(prefix = "/fn", endpoint = "assign_role", input = Json)]
pub async fn assign_role(user_id: String, role_name: String, revision: i64) -> Result<(), Error> {
    answer(async |viewer| pages::assign::give(&viewer, user_id, role_name, revision).await).await
}
