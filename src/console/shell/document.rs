//! The HTML document.

use leptos::config::LeptosOptions;
use leptos::prelude::*;

use super::enhance::Enhancements;
use super::reload::ReloadOnRestart;
use super::suggest::Suggestions;
use crate::console::address::{href, use_base_path};

/// The bundles' folders, if this binary has them. Only the editor's pages load the larger one.
const BUNDLE: Option<&str> = option_env!("REMIT_BUNDLE_HASH");
const BUNDLE_WITH_EDITOR: Option<&str> = option_env!("REMIT_EDITOR_HASH");

/// The address of the styles, or of a file in `public/`.
pub fn asset(name: &str) -> String {
    href(&format!("/assets/{}/{name}", env!("REMIT_STATIC_HASH")))
}

#[component]
pub fn Document(
    title: String,
    has_islands: bool,
    #[prop(optional)] has_editor: bool,
    children: Children,
) -> impl IntoView {
    let bundle = if has_editor { BUNDLE_WITH_EDITOR } else { BUNDLE };
    let scripts = bundle.filter(|_| has_islands).map(|hash| {
        let options = LeptosOptions::builder().output_name("remit").site_pkg_dir(format!("assets/{hash}")).build();
        view! { <HydrationScripts options islands=true root=use_base_path().unwrap_or_default() /> }
    });
    let times = has_islands.then(|| view! { <script type="module" src=asset("times.js")></script> });
    view! {
        <!DOCTYPE html>
        <html lang="en" data-base=href("")>
            <head>
                <meta charset="utf-8" />
                <meta name="viewport" content="width=device-width, initial-scale=1" />
                <title>{format!("{title} · Remit")}</title>
                <link rel="icon" href=asset("icon.svg") />
                <link rel="stylesheet" href=asset("remit.css") />
                {scripts}
                {times}
                <ReloadOnRestart />
            </head>
            <body>{children()}{has_islands.then(|| view! { <Suggestions /><Enhancements /> })}</body>
        </html>
    }
}

#[component]
pub fn Logo() -> impl IntoView {
    view! { <img src=asset("logo.svg") alt="" width="30" height="30" /> }
}
