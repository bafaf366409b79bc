//! The two frames that a page can have.

use leptos::prelude::*;

use super::document::{Document, Logo};
use super::navigation::SideBar;
use super::visiting::{VisitingBanner, tab_title};
use crate::console::address::{Address, use_address};
use crate::console::components::assign_form::AssignForm;
use crate::console::components::form::Submit;
use crate::console::components::notice::{Notice, Tone};
use crate::console::components::times::WithTimes;
use crate::console::session::{Flash, Undo};
use crate::console::viewer::use_viewer;

/// The page above.
pub struct Parent {
    title: String,
    address: Address,
}

impl<T: Into<String>, A: Into<Address>> From<(T, A)> for Parent {
    fn from((title, address): (T, A)) -> Self {
        Self { title: title.into(), address: address.into() }
    }
}

/// For those who are signed in.
#[component]
pub fn Page(
    #[prop(into)] title: String,
    #[prop(optional, into)] intro: String,
    #[prop(optional, into)] under: Option<Parent>,
    #[prop(optional)] actions: Option<AnyView>,
    /// For the answer to a posted form: where Reload and Back lead, instead of posting it again.
    #[prop(optional, into)]
    revisit: Option<Address>,
    #[prop(optional)] has_editor: bool,
    children: Children,
) -> impl IntoView {
    let parent = under.map(|Parent { title, address }| {
        view! {
            <a class="parent" href=address.href()>
                {title}
            </a>
        }
    });
    let intro = (!intro.is_empty()).then(|| view! { <p>{intro}</p> });
    let (heading, title) = (title.clone(), tab_title(title));
    view! {
        <Document title has_islands=true has_editor>
            <div class="app">
                <SideBar />
                <main id="main">
                    <VisitingBanner />
                    <div class="head" data-revisit=revisit.map(|address| address.href())>
                        <div>{parent}<h1>{heading}</h1>{intro}</div>
                        <div class="actions">{actions}</div>
                    </div>
                    <div id="flash" role="status">
                        <FlashMessage />
                    </div>
                    {children()}
                </main>
            </div>
        </Document>
    }
}

#[component]
fn FlashMessage() -> impl IntoView {
    use_context::<Option<Flash>>().flatten().map(|Flash { text, undo }| {
        let is_here = |undo: &Undo| use_viewer().is_ok_and(|viewer| viewer.caller.org().id == undo.org_id);
        let undo = undo.filter(is_here).map(|Undo { user_id, role_name, revision, .. }| {
            view! {
                <AssignForm user_id role_name revision back=use_address()>
                    <Submit kind="small" label="Undo" />
                </AssignForm>
            }
        });
        view! {
            <Notice tone=Tone::Good>
                <span><WithTimes text /></span>
                {undo}
            </Notice>
        }
    })
}

/// For those who are not signed in: one card in the middle.
#[component]
pub fn PlainPage(title: &'static str, children: Children) -> impl IntoView {
    view! {
        <Document title=title.into() has_islands=false>
            <main class="plain">
                <p class="brand">
                    <Logo />
                    "Remit"
                </p>
                <div class="card stack">
                    <h1>{title}</h1>
                    {children()}
                </div>
            </main>
        </Document>
    }
}
