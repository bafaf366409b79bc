//! What the paged lists share.

use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::model::paging::{Continued, PageRequest};
use crate::model::words::quoted;
use crate::model::{Error, Page, Result, Window};

const LARGEST_PAGE: usize = 100;

#[derive(Serialize, ToSchema)]
pub struct Continuation {
    has_more: bool,
    /// Send it back, with the same filters, for the next page. Null on the last.
    #[schema(required)]
    continuation_token: Option<i64>,
}

impl Continuation {
    pub fn at(continuation_token: Option<i64>) -> Self {
        Self { has_more: continuation_token.is_some(), continuation_token }
    }

    pub fn within<T>(window: Window, page: &Page<T>) -> Self {
        Self::at(page.has_more.then(|| window.offset.saturating_add(page.items.len()).try_into().ok()).flatten())
    }

    pub fn of<T>(page: &Continued<T>) -> Self {
        Self::at(page.next.and_then(|token| token.try_into().ok()))
    }
}

/// The query of a list that has no filters.
#[derive(Default, Deserialize, IntoParams)]
#[serde(default)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    #[param(maximum = 100, default = 100)]
    limit: Option<usize>,
    continuation_token: Option<usize>,
}

impl Paging {
    /// For a list that is short, and is paged by position.
    pub fn window(&self) -> Result<Window> {
        self.request().map(|PageRequest { token, limit }| Window { offset: token, limit })
    }

    pub fn request(&self) -> Result<PageRequest> {
        request(self.limit, self.continuation_token)
    }
}

pub fn request(limit: Option<usize>, continuation_token: Option<usize>) -> Result<PageRequest> {
    match limit.unwrap_or(LARGEST_PAGE) {
        limit @ ..=LARGEST_PAGE => Ok(PageRequest { token: continuation_token.unwrap_or_default(), limit }),
        _ => Err(Error::invalid("limit", format!("A page holds at most {LARGEST_PAGE}."))),
    }
}

/// Reads `+field` and `-field` into each order with whether it descends. A field may stand for no order at all.
pub fn sort<T: Copy + PartialEq>(written: &[String], fields: &[(&str, Option<T>)]) -> Result<Vec<(T, bool)>> {
    let mut orders: Vec<(T, bool)> = Vec::new();
    for text in written {
        // A plus sign that was not percent-encoded arrives as a space.
        let name = text.strip_prefix(['+', ' ', '-']).unwrap_or(text);
        let Some((_, order)) = fields.iter().find(|(field, _)| *field == name) else {
            let known: Vec<&str> = fields.iter().filter(|(_, order)| order.is_some()).map(|(name, _)| *name).collect();
            return Err(Error::invalid("sort_by", format!("{} is not one of {}.", quoted(name), known.join(", "))));
        };
        let order = order.filter(|order| orders.iter().all(|(earlier, _)| earlier != order));
        orders.extend(order.map(|order| (order, text.starts_with('-'))));
    }
    Ok(orders)
}
