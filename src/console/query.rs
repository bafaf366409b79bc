//! A page's parameters and a form's fields, read into structs.

use leptos::prelude::ReadUntracked;
use leptos_router::hooks::use_params_map;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use url::form_urlencoded;

use super::address::use_address;
use crate::model::paging::PageRequest;
use crate::model::{Error, Result, Window, names};

pub fn read<T: DeserializeOwned>(pairs: &[(String, String)]) -> Result<T> {
    let unreadable = |cause| Error::BadRequest(format!("This request could not be read: {cause}."));
    serde_html_form::from_str(&encoded(pairs)?).map_err(unreadable)
}

fn encoded(pairs: &[(String, String)]) -> Result<String> {
    if pairs.iter().any(|(name, value)| name.contains('\0') || value.contains('\0')) {
        return Err(Error::invalid("", "Text cannot contain a NUL character."));
    }
    Ok(form_urlencoded::Serializer::new(String::new()).extend_pairs(pairs).finish())
}

pub fn use_query<T: DeserializeOwned>() -> Result<T> {
    read(use_address().query())
}

/// A parameter of the route, decoded.
pub fn use_param(name: &str) -> String {
    use_params_map().read_untracked().get(name).unwrap_or_default()
}

/// A number that anyone can edit in the address, so other text counts as none.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
pub struct Number(pub Option<i64>);

impl From<String> for Number {
    fn from(text: String) -> Self {
        Self(text.parse().ok())
    }
}

impl From<Number> for String {
    fn from(number: Number) -> Self {
        number.0.map(|number| number.to_string()).unwrap_or_default()
    }
}

impl Number {
    /// The stretch of a list on this page, counting pages from 1.
    pub fn window(self, limit: usize) -> Window {
        let page = self.0.and_then(|page| u32::try_from(page).ok()).unwrap_or(1);
        Window { offset: (page.max(1) as usize - 1) * limit, limit }
    }

    /// For a list whose "Next" leads on by a continuation token, which is larger than any page's number.
    pub fn request(self, limit: usize) -> PageRequest {
        let token = self.0.filter(|&number| number > u32::MAX.into()).and_then(|token| token.try_into().ok());
        PageRequest { token: token.unwrap_or(self.window(limit).offset), limit }
    }
}

/// Trimmed, and `None` if nothing is left.
pub fn filled(text: &str) -> Option<&str> {
    Some(text.trim()).filter(|text| !text.is_empty())
}

/// Whether a search for `wanted` finds a text, whatever its case and accents.
pub fn search(wanted: &str) -> impl Fn(&str) -> bool + use<> {
    let wanted = names::search_key(wanted);
    move |text| {
        let text = if wanted.is_empty() { String::new() } else { names::search_key(text) };
        wanted.split_whitespace().all(|word| text.contains(word))
    }
}
