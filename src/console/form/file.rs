//! An uploaded file.

use axum::body::Bytes;
use base64::prelude::*;
use serde::{Deserialize, Serialize};

/// As a hidden field it goes from its preview to the next step, on whichever server gets that.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct File(pub Bytes);

/// A form with a file input named `file`.
pub trait HasFile {
    const MOST_BYTES: usize;

    fn set_file(&mut self, file: File);
}

impl TryFrom<String> for File {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        BASE64_URL_SAFE_NO_PAD.decode(text).map(|bytes| Self(bytes.into())).map_err(|_| "the file did not arrive whole")
    }
}

impl From<File> for String {
    fn from(file: File) -> Self {
        BASE64_URL_SAFE_NO_PAD.encode(file.0)
    }
}
