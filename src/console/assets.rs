//! The styles and the browser bundle. They are inside the binary, compressed, under names that change with them.

use axum::Router;
use axum::http::HeaderMap;
use axum::http::header::{
    ACCEPT_ENCODING, CACHE_CONTROL, CONTENT_ENCODING, CONTENT_TYPE, VARY, X_CONTENT_TYPE_OPTIONS,
};
use axum::response::{IntoResponse, Response};
use axum::routing::get;

use crate::service::Service;

pub const STYLES: &str = concat!("/assets/", env!("REMIT_STYLE_HASH"), "/remit.css");

/// The bundle's folder, if this binary has one.
pub const BUNDLE: Option<&str> = option_env!("REMIT_BUNDLE_HASH");

struct Asset {
    content_type: &'static str,
    plain: &'static [u8],
    /// The smallest first.
    compressed: [(&'static str, &'static [u8]); 2],
}

macro_rules! asset {
    ($name:literal, $content_type:literal) => {{
        static ASSET: Asset = Asset {
            content_type: $content_type,
            plain: include_bytes!(concat!(env!("OUT_DIR"), "/", $name)),
            compressed: [
                ("br", include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".br"))),
                ("gzip", include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".gz"))),
            ],
        };
        get(async |headers: HeaderMap| ASSET.response(&headers))
    }};
}

pub fn router() -> Router<Service> {
    let router = Router::new().route(STYLES, asset!("remit.css", "text/css; charset=utf-8"));
    #[cfg(has_wasm)]
    let router = router
        .route(concat!("/assets/", env!("REMIT_BUNDLE_HASH"), "/remit.js"), asset!("remit.js", "text/javascript"))
        .route(
            concat!("/assets/", env!("REMIT_BUNDLE_HASH"), "/remit_bg.wasm"),
            asset!("remit.wasm", "application/wasm"),
        );
    router
}

impl Asset {
    fn response(&self, headers: &HeaderMap) -> Response {
        let accepted = headers.get(ACCEPT_ENCODING).and_then(|value| value.to_str().ok()).unwrap_or_default();
        let accepts = |encoding: &str| {
            accepted.split(',').any(|item| {
                let (name, weight) = item.split_once(';').unwrap_or((item, ""));
                name.trim() == encoding && weight.trim().trim_start_matches("q=").parse() != Ok(0.0)
            })
        };
        let common = [
            (CONTENT_TYPE, self.content_type),
            (CACHE_CONTROL, "public, max-age=31536000, immutable"),
            (VARY, "accept-encoding"),
            (X_CONTENT_TYPE_OPTIONS, "nosniff"),
        ];
        match self.compressed.into_iter().find(|(encoding, _)| accepts(encoding)) {
            Some((encoding, bytes)) => (common, [(CONTENT_ENCODING, encoding)], bytes).into_response(),
            None => (common, self.plain).into_response(),
        }
    }
}
