//! A file for each screen. A handler loads through `service` and then draws; a form that fails is drawn again.

pub mod assign;
pub mod assign_many;
pub mod audit;
pub mod check;
pub mod delete_role;
pub mod editor;
pub mod history;
pub mod import;
pub mod invite;
pub mod keys;
pub mod matrix;
pub mod me;
pub mod new_role;
pub mod permission;
pub mod permissions;
pub mod ranking;
pub mod role;
pub mod roles;
pub mod roles_file;
pub mod set_password;
pub mod set_up;
pub mod settings;
pub mod sign_in;
pub mod temporary;
pub mod user;
pub mod user_actions;
pub mod users;

/// What nearly every page needs.
mod common {
    pub use axum::extract::Path;
    pub use axum::http::StatusCode;
    pub use axum::response::{IntoResponse, Redirect, Response};
    pub use leptos::prelude::{
        AnyView, AriaAttributes, ClassAttribute, CustomAttribute, ElementChild, GlobalAttributes, IntoAny, IntoView,
        view,
    };

    pub use crate::console::failure::Reply;
    pub use crate::console::fields::{Fields, role_href, user_href};
    pub(super) use crate::console::form::{self, Form, Input};
    pub use crate::console::islands::icon::{self, icon};
    pub use crate::console::islands::parts::{self, Tone, each, notice};
    pub use crate::console::viewer::Viewer;
    pub use crate::console::widgets::*;
    pub use crate::model::built_in::*;
    pub use crate::model::words::{counted, number, quoted};
    pub use crate::model::{Error, Result};
    pub use crate::service::{ActionTarget, Caller};
}
