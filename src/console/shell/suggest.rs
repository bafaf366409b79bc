//! Offers what the search page finds under a field, as one types. `components::suggested` draws the markup.
//!
//! - `data-suggest="address"` on a field: the page to ask, with `q=` at its end.
//! - `data-opens-search` on a link: it opens the dialog `#search`, as Ctrl+K, Cmd+K and "/" do.

use leptos::prelude::*;

#[island]
pub fn Suggestions() -> impl IntoView {
    #[cfg(feature = "hydrate")]
    live::listen();
}

#[cfg(feature = "hydrate")]
mod live {
    use std::sync::atomic::{AtomicU32, Ordering};

    use leptos::ev::{self, KeyboardEvent, MouseEvent};
    use leptos::prelude::*;
    use leptos::task::spawn_local;
    use wasm_bindgen::JsCast;
    use web_sys::{Element, Event, HtmlDialogElement, HtmlElement, HtmlInputElement, js_sys};

    use crate::console::browser::{self, around, by_id, find_all};

    const PAUSE_IN_TYPING: std::time::Duration = std::time::Duration::from_millis(80);
    const FIELD: &str = "[data-suggest]";
    const MARKED: &str = "aria-activedescendant";

    /// Only the answer to the latest request is shown.
    static LATEST: AtomicU32 = AtomicU32::new(0);

    pub fn listen() {
        window_event_listener(ev::input, |event| _ = on_input(&event));
        window_event_listener(ev::click, |event| _ = on_click(&event));
        window_event_listener(ev::keydown, |event| _ = on_shortcut(&event).or_else(|| on_key(&event)));
        window_event_listener(ev::focusout, |event| _ = Field::of(&event).filter(Field::fills_form).map(Field::close));
        // The field keeps the focus, or its list would be gone before the click.
        window_event_listener(ev::mousedown, |event| _ = around(&event, ".suggested").map(|_| event.prevent_default()));
        for field in find_all(FIELD).into_iter().map(Field) {
            let _ = field.0.remove_attribute("list");
            let list = format!("{}-list", field.0.id());
            let marks = [
                ("role", "combobox"),
                ("aria-autocomplete", "list"),
                ("aria-expanded", "false"),
                ("aria-controls", list.as_str()),
            ];
            marks.into_iter().for_each(|(name, value)| set(&field.0, name, value));
        }
    }

    fn set(element: &Element, name: &str, value: &str) {
        let _ = element.set_attribute(name, value);
    }

    /// Whatever was asked before is no longer wanted.
    fn next_turn() -> u32 {
        LATEST.fetch_add(1, Ordering::Relaxed) + 1
    }

    fn is_latest(turn: u32) -> bool {
        LATEST.load(Ordering::Relaxed) == turn
    }

    struct Field(HtmlInputElement);

    impl Field {
        fn of(event: &Event) -> Option<Self> {
            Some(Self(around(event, FIELD)?.unchecked_into()))
        }

        /// Otherwise it is the dialog's, whose options are followed as links.
        fn fills_form(&self) -> bool {
            self.0.has_attribute("name")
        }

        fn options(&self) -> Vec<HtmlElement> {
            find_all(&format!("#{}-list a", self.0.id()))
        }

        fn marked(&self) -> Option<usize> {
            let id = self.0.get_attribute(MARKED)?;
            self.options().iter().position(|option| option.id() == id)
        }

        fn mark(&self, marked: Option<usize>) {
            let _ = self.0.remove_attribute(MARKED);
            for (position, option) in self.options().iter().enumerate() {
                let is_marked = marked == Some(position);
                set(option, "aria-selected", if is_marked { "true" } else { "false" });
                if is_marked {
                    set(&self.0, MARKED, &option.id());
                    browser::reveal(&option.id());
                }
            }
        }

        /// `html` is the server's own, in which names are escaped.
        fn show(&self, html: &str, note: &str) -> Option<()> {
            let id = self.0.id();
            by_id(&format!("{id}-list"))?.set_inner_html(html);
            by_id(&format!("{id}-remark"))?.set_text_content(Some(note));
            let options = self.options();
            for (position, option) in options.iter().enumerate() {
                option.set_id(&format!("{id}-option-{position}"));
                set(option, "role", "option");
                set(option, "tabindex", "-1");
            }
            set(&self.0, "aria-expanded", if options.is_empty() { "false" } else { "true" });
            self.mark(None);
            Some(())
        }

        fn close(self) {
            next_turn();
            self.show("", "");
        }

        /// `None` if a later request has taken its place.
        async fn ask(&self, text: &str, marks_first: bool) -> Option<()> {
            let (turn, address) = (next_turn(), self.0.get_attribute("data-suggest")?);
            let query = String::from(js_sys::encode_uri_component(text));
            let page = browser::fetch_page(&format!("{address}{query}")).await;
            is_latest(turn).then_some(())?;
            let part = |id: &str| page.as_ref()?.get_element_by_id(id);
            let Some(found) = part("found") else {
                return self.show("", "The search did not answer. Reload the page.");
            };
            let note = part("found-remark").and_then(|note| note.text_content()).unwrap_or_default();
            self.show(&found.inner_html(), &note);
            self.mark(marks_first.then_some(0));
            let is_typed_out = match self.options().as_slice() {
                [only] => only.get_attribute("data-value").as_deref() == Some(text),
                _ => false,
            };
            if is_typed_out && self.fills_form() { self.show("", "") } else { Some(()) }
        }

        fn offer_all(self, marks_first: bool) {
            spawn_local(async move { self.ask("", marks_first).await.unwrap_or_default() });
        }

        fn press_marked(&self) -> Option<()> {
            self.options().get(self.marked()?)?.click();
            Some(())
        }
    }

    fn on_input(event: &Event) -> Option<()> {
        // One that is not trusted is our own, after a pick.
        let (field, turn) = (Field::of(event).filter(|_| event.is_trusted())?, next_turn());
        field.mark(None);
        let unless_superseded = move || {
            if is_latest(turn) {
                let text = field.0.value();
                spawn_local(async move { field.ask(&text, !text.trim().is_empty()).await.unwrap_or_default() });
            }
        };
        _ = set_timeout(unless_superseded, PAUSE_IN_TYPING);
        Some(())
    }

    fn dialog() -> Option<HtmlDialogElement> {
        by_id("search")?.dyn_into().ok()
    }

    fn open_search() -> Option<()> {
        let (dialog, field) = (dialog().filter(|dialog| !dialog.open())?, Field(by_id("sought")?.unchecked_into()));
        field.0.set_value("");
        field.show("", "");
        dialog.show_modal().ok()?;
        field.offer_all(false);
        Some(())
    }

    fn on_click(event: &MouseEvent) -> Option<()> {
        let is_plain = !(event.ctrl_key() || event.meta_key() || event.shift_key() || event.alt_key());
        if is_plain && around(event, "[data-opens-search]").is_some() {
            event.prevent_default();
            return open_search();
        }
        if let Some(field) = Field::of(event) {
            return (field.fills_form() && field.options().is_empty()).then(|| field.offer_all(false));
        }
        if around(event, "#search").is_some() {
            // Its content covers all of the dialog but the backdrop.
            return dialog().filter(|_| around(event, "#search > div").is_none()).map(|dialog| dialog.close());
        }
        let value = around(event, ".suggested a")?.get_attribute("data-value")?;
        let field = Field(around(event, ".combobox")?.query_selector(FIELD).ok()??.unchecked_into());
        event.prevent_default();
        field.0.set_value(&value);
        let typed = Event::new("input").ok()?;
        typed.init_event_with_bubbles("input", true);
        field.0.dispatch_event(&typed).ok()?;
        field.close();
        Some(())
    }

    /// `None` if the key is not one of the search's.
    fn on_shortcut(event: &KeyboardEvent) -> Option<()> {
        let has_modifier = event.ctrl_key() || event.meta_key();
        let is_shortcut = match event.key().as_str() {
            "k" | "K" => has_modifier && !event.shift_key() && !event.alt_key(),
            "/" => !has_modifier && around(event, "input:not([type=checkbox]), textarea, select").is_none(),
            _ => false,
        };
        dialog().filter(|_| is_shortcut)?;
        event.prevent_default();
        open_search();
        Some(())
    }

    fn on_key(event: &KeyboardEvent) -> Option<()> {
        let field = Field::of(event).filter(|_| !event.is_composing())?;
        match (event.key().as_str(), field.marked(), field.options().len()) {
            ("ArrowDown" | "ArrowUp", _, 0) if field.fills_form() => field.offer_all(true),
            ("ArrowDown", marked, count @ 1..) => field.mark(Some(marked.map_or(0, |at| (at + 1) % count))),
            ("ArrowUp", marked, count @ 1..) => field.mark(Some((marked.unwrap_or(0) + count - 1) % count)),
            ("Enter", Some(_), _) => field.press_marked()?,
            // Pressed before the answer came, so it means the first of what is typed now.
            ("Enter", None, _) if !field.fills_form() => spawn_local(async move {
                let text = field.0.value();
                if !text.trim().is_empty() && field.ask(&text, true).await.is_some() {
                    field.press_marked();
                }
            }),
            ("Escape", ..) => {
                // The browser closes the dialog itself.
                field.close();
                return None;
            }
            _ => return None,
        }
        event.prevent_default();
        Some(())
    }
}
