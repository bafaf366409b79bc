//! Makes plain links and forms quicker, by attributes in the page. Everything works without it.
//!
//! - `data-live="ids"` on a GET form or one of its fields: typing reloads those regions.
//! - `data-soft` on a link: it reloads the results in place. With `data-dismiss`, so do Escape and a click beside it.
//! - `data-assign` on a form: it assigns through the server function.
//! - `data-copy="id"` on a button, and `data-select-all` on a checkbox.
//! - `data-revisit="address"` on any element: the page takes that address, so that no form is posted twice.

use leptos::prelude::*;

#[island]
pub fn Enhancements() -> impl IntoView {
    #[cfg(feature = "hydrate")]
    live::listen();
}

#[cfg(feature = "hydrate")]
mod live {
    use std::sync::atomic::{AtomicU32, Ordering};

    use leptos::ev::{self, KeyboardEvent, MouseEvent, SubmitEvent};
    use leptos::prelude::*;
    use leptos::task::spawn_local;
    use wasm_bindgen::{JsCast, JsValue};
    use wasm_bindgen_futures::JsFuture;
    use web_sys::{Element, Event, HtmlElement, HtmlInputElement};

    use crate::console::address::href;
    use crate::console::browser::{self, around, by_id, find, find_all, focus};
    use crate::console::pages::assignments::one::assign_role;
    use crate::model::Error;

    const PAUSE_IN_TYPING: std::time::Duration = std::time::Duration::from_millis(80);
    const PICKER: &str = "picker";
    const DISMISS: &str = "a[data-dismiss]";
    const TICKS: &str = "tbody [type=checkbox]";
    const RESULTS: &str = "flash results";

    /// Only the answer to the latest request is shown.
    static LATEST: AtomicU32 = AtomicU32::new(0);

    pub fn listen() {
        window_event_listener(ev::input, |event| _ = on_input(&event));
        window_event_listener(ev::click, |event| _ = on_click(&event));
        window_event_listener(ev::submit, |event| _ = on_submit(&event));
        window_event_listener(ev::keydown, |event| _ = on_key(&event));
        if let Some(root) = document().document_element() {
            let _ = root.set_attribute("data-scripts", "on");
        }
        find("[data-revisit]").and_then(|marked| take_address(&marked.get_attribute("data-revisit")?));
        // What was typed while the script was loading.
        let typed = document().active_element().and_then(|field| field.dyn_into::<HtmlInputElement>().ok());
        typed.filter(|field| field.value() != field.default_value()).and_then(|field| search(&field));
    }

    async fn swap(url: &str, regions: &str) -> Option<()> {
        let number = LATEST.fetch_add(1, Ordering::Relaxed) + 1;
        let page = browser::fetch_page(url).await;
        if LATEST.load(Ordering::Relaxed) != number {
            return None;
        }
        let pair = |id: &str| Some((by_id(id)?, page.as_ref()?.get_element_by_id(id)?));
        let Some(pairs) = regions.split(' ').map(pair).collect::<Option<Vec<_>>>() else {
            browser::go_to(url);
            return None;
        };
        let ticked = find_all("input[form=bulk]:checked");
        // The regions themselves stay, so that screen readers announce their new content.
        pairs.iter().for_each(|(region, fresh)| region.set_inner_html(&fresh.inner_html()));
        keep(&ticked);
        // Not a step of its own: Back must never lead to a confirmation that is already spent.
        take_address(url)
    }

    fn take_address(url: &str) -> Option<()> {
        window().history().ok()?.replace_state_with_url(&JsValue::NULL, "", Some(url)).ok()
    }

    /// Ticks the same users in the new results. Those who are not among them stay ticked above the list.
    fn keep(ticked: &[HtmlInputElement]) -> Option<()> {
        let (elsewhere, rows) = (by_id("ticked")?, find_all::<HtmlInputElement>(TICKS));
        elsewhere.set_text_content(None);
        for tick in ticked {
            if let Some(row) = rows.iter().find(|row| row.id() == tick.id()) {
                row.set_checked(true);
                continue;
            }
            let label = document().create_element("label").ok()?;
            label.set_text_content(tick.get_attribute("data-name").as_deref());
            label.insert_before(tick, label.first_child().as_ref()).ok()?;
            elsewhere.append_child(&label).ok()?;
        }
        Some(())
    }

    /// Afterwards the focus goes where the new content asks, or else to the element with the id `opener`.
    async fn visit(url: String, opener: Option<String>) {
        if swap(&url, RESULTS).await.is_some() {
            focus(find("#results [autofocus]").or_else(|| by_id(&opener?)));
            browser::reveal(PICKER);
        }
    }

    /// Afterwards, since a click listener cannot be entered while it runs.
    fn press(selector: &str) -> Option<()> {
        let link = find(selector)?;
        spawn_local(async move { link.unchecked_ref::<HtmlElement>().click() });
        Some(())
    }

    /// The address that a GET form stands for now.
    fn address(form: &Element) -> Option<String> {
        Some(format!("{}?{}", form.get_attribute("action")?, String::from(browser::form_fields(form)?.to_string())))
    }

    fn search(field: &Element) -> Option<()> {
        let regions = field.closest("[data-live]").ok()??.get_attribute("data-live")?;
        let url = address(&field.closest("form").ok()??)?;
        let number = LATEST.fetch_add(1, Ordering::Relaxed) + 1;
        let unless_superseded = move || {
            if LATEST.load(Ordering::Relaxed) == number {
                spawn_local(async move { swap(&url, &regions).await.unwrap_or_default() });
            }
        };
        _ = set_timeout(unless_superseded, PAUSE_IN_TYPING);
        Some(())
    }

    fn on_input(event: &Event) -> Option<()> {
        let Some(all) = around(event, "[data-select-all]") else { return search(&around(event, "*")?) };
        let is_checked = all.unchecked_ref::<HtmlInputElement>().checked();
        find_all::<HtmlInputElement>(TICKS).iter().for_each(|each| each.set_checked(is_checked));
        Some(())
    }

    fn on_click(event: &MouseEvent) -> Option<()> {
        if let Some(button) = around(event, "[data-copy]") {
            return copy(button);
        }
        if around(event, "#picker, a, button, input, select, label, summary").is_none() {
            return press(DISMISS);
        }
        let is_plain = !(event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key());
        let link = around(event, "a[data-soft]").filter(|_| is_plain)?;
        event.prevent_default();
        spawn_local(visit(link.get_attribute("href")?, link.get_attribute("data-soft")));
        Some(())
    }

    fn copy(button: Element) -> Option<()> {
        let source = by_id(&button.get_attribute("data-copy")?)?;
        window().get_selection().ok()??.select_all_children(&source).ok()?;
        // Over plain HTTP there is no clipboard, so the text is left selected.
        let written = window().is_secure_context().then(|| {
            JsFuture::from(window().navigator().clipboard().write_text(&source.text_content().unwrap_or_default()))
        });
        spawn_local(async move {
            let is_copied = match written {
                Some(written) => written.await.is_ok(),
                None => false,
            };
            button.set_text_content(Some(if is_copied { "Copied" } else { "Press Ctrl+C" }));
        });
        Some(())
    }

    fn on_key(event: &KeyboardEvent) -> Option<()> {
        (event.key() == "Escape").then(|| press(DISMISS))?
    }

    /// Enter in the picker's search takes the role, if only one fits.
    fn choose(search: &Element) -> Option<()> {
        let url = address(search)?;
        spawn_local(async move {
            if swap(&url, "choices").await.is_some() && find_all::<Element>("#choices a").len() == 1 {
                press("#choices a");
            }
        });
        Some(())
    }

    fn on_submit(event: &SubmitEvent) -> Option<()> {
        if let Some(search) = around(event, "form[data-live=choices]") {
            event.prevent_default();
            return choose(&search);
        }
        let form = around(event, "form[data-assign]")?;
        let (fields, button) = (browser::form_fields(&form)?, event.submitter()?);
        let (user_id, role_name, back) = (fields.get("user")?, fields.get("role")?, href(&fields.get("back")?));
        let revision = fields.get("revision")?.parse().ok()?;
        event.prevent_default();
        button.set_attribute("disabled", "").ok()?;
        spawn_local(async move {
            match assign_role(user_id, role_name, revision).await {
                Ok(()) => visit(back, form.get_attribute("data-assign")).await,
                // The server leads from there to the sign-in page, and back again.
                Err(Error::Unauthenticated(_)) => browser::go_to(&back),
                Err(error) => {
                    let _ = button.remove_attribute("disabled");
                    if let Ok(Some(alert)) = form.query_selector("[role=alert]") {
                        alert.set_text_content(Some(&error.to_string()));
                    }
                }
            }
        });
        Some(())
    }
}
