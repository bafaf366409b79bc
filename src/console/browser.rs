//! The browser's own interfaces, in the few forms that the islands need.

use leptos::prelude::*;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    Document, DomParser, Element, Event, FormData, HtmlElement, HtmlFormElement, Response, ScrollIntoViewOptions,
    ScrollLogicalPosition, SupportedType, UrlSearchParams, js_sys,
};

use super::address::href;

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    leptos::server_fn::client::set_server_url(href("").leak());
    leptos::mount::hydrate_islands();
}

pub fn by_id(id: &str) -> Option<Element> {
    document().get_element_by_id(id)
}

pub fn find(selector: &str) -> Option<Element> {
    document().query_selector(selector).ok()?
}

pub fn find_all<T: JsCast>(selector: &str) -> Vec<T> {
    let Ok(nodes) = document().query_selector_all(selector) else { return Vec::new() };
    (0..nodes.length()).filter_map(|index| nodes.get(index)?.dyn_into().ok()).collect()
}

/// The event's target, or the nearest element around it, that fits the selector.
pub fn around(event: &Event, selector: &str) -> Option<Element> {
    event.target()?.dyn_into::<Element>().ok()?.closest(selector).ok()?
}

pub fn focus(element: Option<Element>) {
    if let Some(element) = element {
        let _ = element.unchecked_ref::<HtmlElement>().focus();
    }
}

/// Once the view has caught up with the state.
pub fn focus_soon(id: String) {
    leptos::task::spawn_local(async move {
        // One turn for the signals that follow the draft, one for their effects, and one for those that these start.
        for _ in 0..3 {
            leptos::task::tick().await;
        }
        focus(by_id(&id));
    });
}

pub fn reveal(id: &str) {
    let options = ScrollIntoViewOptions::new();
    options.set_block(ScrollLogicalPosition::Nearest);
    by_id(id).inspect(|element| element.scroll_into_view_with_scroll_into_view_options(&options));
}

pub fn form_fields(form: &Element) -> Option<UrlSearchParams> {
    let data = FormData::new_with_form(form.dyn_ref::<HtmlFormElement>()?).ok()?;
    UrlSearchParams::new_with_str_sequence_sequence(&data).ok()
}

pub fn form_pairs(id: &str) -> Vec<(String, String)> {
    let pair = |entry: js_sys::Array| Some((entry.get(0).as_string()?, entry.get(1).as_string()?));
    let entries = by_id(id).and_then(|form| form_fields(&form)).into_iter().flat_map(|fields| fields.entries());
    entries.filter_map(|entry| pair(entry.ok()?.unchecked_into())).collect()
}

/// `None` if the server could not be reached, or sent us elsewhere.
pub async fn fetch_page(url: &str) -> Option<Document> {
    let response: Response = JsFuture::from(window().fetch_with_str(url)).await.ok()?.unchecked_into();
    let html = JsFuture::from(response.text().ok()?).await.ok()?.as_string().filter(|_| !response.redirected())?;
    DomParser::new().ok()?.parse_from_string(&html, SupportedType::TextHtml).ok()
}

pub fn go_to(url: &str) {
    let _ = window().location().set_href(url);
}
