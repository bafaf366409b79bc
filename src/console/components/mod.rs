//! Components that several subjects draw. Those without a `cfg` also run in the browser.

pub mod access;
#[cfg(feature = "ssr")]
pub mod assign_form;
pub mod combobox;
#[cfg(feature = "ssr")]
pub mod conditions;
#[cfg(feature = "ssr")]
pub mod effects;
#[cfg(feature = "ssr")]
pub mod ends;
#[cfg(feature = "ssr")]
pub mod fields;
#[cfg(feature = "ssr")]
pub mod form;
#[cfg(feature = "ssr")]
pub mod frame;
pub mod grants;
pub mod icon;
#[cfg(feature = "ssr")]
pub mod lists;
#[cfg(feature = "ssr")]
pub mod mentions;
pub mod notice;
pub mod options;
#[cfg(feature = "ssr")]
pub mod people;
#[cfg(feature = "ssr")]
pub mod permissions;
#[cfg(feature = "ssr")]
pub mod renaming;
pub mod replay;
#[cfg(feature = "ssr")]
pub mod roles;
#[cfg(feature = "ssr")]
pub mod set_up;
#[cfg(feature = "ssr")]
pub mod suggested;
#[cfg(feature = "ssr")]
pub mod times;

use leptos::prelude::*;

/// As `map` and `collect_view`, but of one type for every list, which keeps the compiler's work small.
pub fn each<T, V: IntoView + 'static>(items: impl IntoIterator<Item = T>, mut draw: impl FnMut(T) -> V) -> AnyView {
    items.into_iter().map(|item| draw(item).into_any()).collect::<Vec<_>>().into_any()
}
