//! The editor's signals, and what its buttons do to them.

use leptos::prelude::*;

use super::calls::{Answer, review_draft, save_draft};
use super::draft::Draft;
use super::guardrail::draft::EXEMPT_OFFERED;
use super::judgement::{Judgement, Setting};
#[cfg(feature = "hydrate")]
use crate::console::{address::href, browser};

/// The id of the place where the server's answer shows.
pub const ANSWER: &str = "answer";

#[derive(Clone, Copy)]
pub struct State {
    pub setting: StoredValue<Setting>,
    pub draft: RwSignal<Draft>,
    pub answer: RwSignal<Option<Answer>>,
    pub judgement: Memo<Judgement>,
    pub is_guardrail: bool,
    /// Whether scripts run.
    pub live: RwSignal<bool>,
    pub is_waiting: RwSignal<bool>,
}

/// One item of a list in `whole`. A memo would wake all its readers at every key, to ask whether the item has changed.
pub fn follow<W, T>(whole: impl With<Value = W> + 'static, list: fn(&W) -> &[T], position: usize) -> ReadSignal<T>
where
    W: 'static,
    T: Clone + Default + PartialEq + Send + Sync + 'static,
{
    let (item, set_item) =
        signal(untrack(|| whole.with(|whole| list(whole).get(position).cloned().unwrap_or_default())));
    Effect::new(move || {
        whole.with(|whole| {
            if let Some(changed) = list(whole).get(position).filter(|now| *item.read_untracked() != **now) {
                set_item.set(changed.clone());
            }
        });
    });
    item
}

impl State {
    pub fn new(setting: Setting, draft: Draft, answer: Option<Answer>) -> Self {
        let (mine, is_guardrail) = (setting.compile_mine(), draft.guardrail.is_some());
        let (setting, draft) = (StoredValue::new(setting), RwSignal::new(draft));
        // Typing a name or trying a request changes nothing that is judged.
        let substance = Memo::new_owning(move |known: Option<Draft>| {
            let draft = draft.read();
            match known {
                Some(known)
                    if (&known.grants, &known.json, &known.base, known.view, known.first_set_len())
                        == (&draft.grants, &draft.json, &draft.base, draft.view, draft.first_set_len()) =>
                {
                    (known, false)
                }
                _ => (draft.clone(), true),
            }
        });
        let judgement =
            Memo::new_with_compare(move |_| setting.read_value().judge(&substance.read(), &mine), |_, _| true);
        let (answer, live, is_waiting) = (RwSignal::new(answer), RwSignal::new(false), RwSignal::new(false));
        Self { setting, draft, answer, judgement, is_guardrail, live, is_waiting }
    }

    /// A part of the draft, which wakes its readers only when that part changes.
    pub fn part<T>(self, read: impl Fn(&Draft) -> T + Send + Sync + 'static) -> Memo<T>
    where
        T: PartialEq + Send + Sync + 'static,
    {
        Memo::new(move |_| read(&self.draft.read()))
    }

    pub fn set(self, name: &str, value: &str) {
        self.draft.update(|draft| draft.fill([(name, value)]));
    }

    pub fn press(self, button: &str) {
        if let "review" | "save" = button {
            return self.send(button == "save");
        }
        let was_reviewing = self.answer.read().as_ref().is_some_and(Answer::is_review);
        let pressed = self.draft.write().press(button, &self.setting.read_value().catalog);
        match pressed {
            Ok(_) if button.starts_with(EXEMPT_OFFERED) => self.send(false),
            Ok(next) => self.show(None, next.or(was_reviewing.then(|| "review".into()))),
            Err(error) => self.show(Some(Answer::Refused(error)), Some(ANSWER.into())),
        }
    }

    fn send(self, is_final: bool) {
        if self.is_waiting.get() {
            return;
        }
        self.is_waiting.set(true);
        let sent = self.draft.get();
        leptos::task::spawn_local(async move {
            let call = if is_final { save_draft(sent.clone()).await } else { review_draft(sent.clone()).await };
            self.is_waiting.set(false);
            match call.unwrap_or_else(Answer::Refused) {
                // What is saved must be what was reviewed.
                answer if answer.is_review() && *self.draft.read_untracked() != sent => self.send(false),
                answer => {
                    if let Answer::Overtaken(overtaken) = &answer {
                        self.draft.write().seen = Some(overtaken.now);
                    }
                    self.show(Some(answer), Some(ANSWER.into()));
                }
            }
        });
    }

    #[cfg_attr(feature = "ssr", expect(unused_variables))]
    fn show(self, answer: Option<Answer>, focus: Option<String>) {
        self.answer.set(answer);
        #[cfg(feature = "hydrate")]
        match (&*self.answer.read_untracked(), focus) {
            (Some(Answer::Saved(address)), _) => browser::go_to(&href(address)),
            (_, Some(id)) => browser::focus_soon(id),
            _ => {}
        }
    }

    /// Takes over from the plain form, with whatever was typed into it while the script was loading.
    #[cfg(feature = "hydrate")]
    pub fn come_alive(self) {
        let typed = browser::form_pairs("editor");
        Effect::new(move || {
            self.draft.write().fill(typed.iter().map(|(name, value)| (name.as_str(), value.as_str())));
            self.live.set(true);
        });
        window_event_listener(leptos::ev::beforeunload, move |event| {
            let is_saved = matches!(*self.answer.read(), Some(Answer::Saved(_)));
            if !is_saved && self.setting.read_value().is_changed(&self.draft.read()) {
                event.prevent_default();
            }
        });
    }
}
