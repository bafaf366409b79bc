//! From a view to an HTML response.

use axum::http::StatusCode;
use axum::http::header::CONTENT_SECURITY_POLICY;
use axum::response::{Html, IntoResponse, Response};
use leptos::config::LeptosOptions;
use leptos::nonce::{Nonce, provide_nonce};
use leptos::prelude::*;

use super::assets::{BUNDLE, STYLES};
use super::islands::enhance::Enhancements;
use super::islands::icon::{self, icon};

const FAVICON: &str = "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='2 2 20 20'%3E\
    %3Cpath fill='%234f46e5' d='M12 3l7 3v5c0 5-3 8.5-7 10-4-1.5-7-5-7-10V6z'/%3E%3C/svg%3E";

pub struct Document {
    pub html: String,
    nonce: String,
}

impl Document {
    /// The page is whole when this returns: everything was loaded before.
    pub fn new(title: &str, has_islands: bool, body: AnyView) -> Self {
        let owner = Owner::new();
        let document = owner.with(|| {
            provide_nonce();
            let scripts = BUNDLE.filter(|_| has_islands).map(|hash| {
                let options =
                    LeptosOptions::builder().output_name("remit").site_pkg_dir(format!("assets/{hash}")).build();
                view! { <HydrationScripts options islands=true /> }
            });
            let page = view! {
                <html lang="en">
                    <head>
                        <meta charset="utf-8" />
                        <meta name="viewport" content="width=device-width, initial-scale=1" />
                        <title>{format!("{title} · Remit")}</title>
                        <link rel="icon" href=FAVICON />
                        <link rel="stylesheet" href=STYLES />
                        {scripts}
                    </head>
                    <body>{body}{has_islands.then(|| view! { <Enhancements /> })}</body>
                </html>
            };
            let nonce = use_context::<Nonce>().map(|nonce| nonce.to_string()).unwrap_or_default();
            Self { html: format!("<!DOCTYPE html>{}", page.to_html()), nonce }
        });
        owner.unset_with_forced_cleanup();
        document
    }

    /// For those who are not signed in: one card in the middle.
    pub fn plain(title: &str, content: impl IntoView + 'static) -> Self {
        let body = view! {
            <main class="plain">
                <p class="brand">{icon(icon::ROLES)}"Remit"</p>
                <div class="card stack">
                    <h1>{title.to_owned()}</h1>
                    {content.into_any()}
                </div>
            </main>
        };
        Self::new(title, false, body.into_any())
    }

    pub fn respond(self, status: StatusCode) -> Response {
        self.respond_with(status, |html| html)
    }

    /// `body` may turn the text into a stream.
    pub fn respond_with<B: IntoResponse>(self, status: StatusCode, body: impl FnOnce(String) -> B) -> Response {
        let policy = format!(
            "default-src 'none'; script-src 'self' 'nonce-{}' 'wasm-unsafe-eval'; style-src 'self'; img-src data:; \
             connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
            self.nonce
        );
        (status, [(CONTENT_SECURITY_POLICY, policy)], Html(body(self.html))).into_response()
    }
}
