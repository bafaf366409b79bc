//! Line icons on a 24-unit grid.

use leptos::prelude::*;

pub const ALLOW: &str = "M5 12.5l4.5 4.5L19 7.5";
pub const DENY: &str = "M12 4a8 8 0 100 16 8 8 0 000-16zM6.4 6.4l11.2 11.2";
pub const PLUS: &str = "M12 5v14M5 12h14";
pub const MINUS: &str = "M5 12h14";
pub const CLOSE: &str = "M6 6l12 12M18 6L6 18";
pub const INFO: &str = "M12 3a9 9 0 100 18 9 9 0 000-18zM12 11v5M12 8v.01";
pub const WARNING: &str = "M12 4l9 16H3zM12 10v4M12 17v.01";

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    pub const ROLES: &str = "M12 3l7 3v5c0 5-3 8.5-7 10-4-1.5-7-5-7-10V6z";
    pub const USERS: &str =
        "M9 4a3.5 3.5 0 100 7 3.5 3.5 0 000-7zM3 20a6 6 0 0112 0M16 4.5a3.5 3.5 0 010 6.2M18 14.8a6 6 0 013 5.2";
    pub const GROUP: &str = "M12 3.5a3 3 0 100 6 3 3 0 000-6zM6 14a3 3 0 100 6 3 3 0 000-6z\
        M18 14a3 3 0 100 6 3 3 0 000-6zM10.4 9.2l-3 5M13.6 9.2l3 5M9 17h6";
    pub const USER: &str = "M12 4a4 4 0 100 8 4 4 0 000-8zM5 21a7 6 0 0114 0";
    pub const SEARCH: &str = "M11 4a7 7 0 100 14 7 7 0 000-14zM16 16l5 5";
    pub const COMPARE: &str = "M4 4h16v16H4zM4 10h16M10 4v16";
    pub const LIST: &str = "M9 6h11M9 12h11M9 18h11M4.5 6v.01M4.5 12v.01M4.5 18v.01";
    pub const KEY: &str = "M8 11a4.5 4.5 0 100 9 4.5 4.5 0 000-9zM11.2 12.3L20 3.5M16.5 7l3 3";
    pub const CLOCK: &str = "M12 3a9 9 0 100 18 9 9 0 000-18zM12 7v5l3 2";
    pub const SETTINGS: &str = "M4 7h16M4 17h16M9 4v6M15 14v6";
    pub const CHART: &str = "M4 4v16h16M9 16v-4M13 16V8M17 16v-6";
    pub const BARRIER: &str = "M3 7h18v6H3zM6 13v7M18 13v7M10 7l-4 6M17 7l-4 6";
    pub const PULSE: &str = "M3 12h4l3-7 4 14 3-7h4";
    pub const CHECKLIST: &str = "M4 7l2 2 3-4M4 16l2 2 3-4M13 7h7M13 16h7";
    pub const INBOX: &str = "M4 13l2-8h12l2 8v6H4zM4 13h5l1 2h4l1-2h5";
    pub const FILE: &str = "M6 3h8l5 5v13H6zM14 3v5h5M9.5 13h6M9.5 17h6";
    pub const BUILDING: &str = "M3 20h18M5 20V4h9v16M14 10h5v10M8.5 8h2M8.5 12h2M8.5 16h2";
    pub const MENU: &str = "M4 7h16M4 12h16M4 17h16";
    pub const DOWN: &str = "M7 10l5 5 5-5";
    pub const LOCK: &str = "M6 11h12v9H6zM8.5 11V8a3.5 3.5 0 017 0v3";
    pub const HALF: &str = "M12 5a7 7 0 100 14 7 7 0 000-14zM12 5v14M12 9h6M12 12h7M12 15h6";
}

#[component]
pub fn Icon(path: &'static str) -> impl IntoView {
    view! {
        <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
            <path d=path />
        </svg>
    }
}
