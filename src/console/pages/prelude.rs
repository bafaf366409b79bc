//! What nearly every page needs.

pub use leptos::prelude::*;
pub use leptos::server_fn::codec::Json;
pub use serde::{Deserialize, Serialize};

pub use crate::console::address::{Address, href, use_address};
pub use crate::console::components::access::*;
pub use crate::console::components::each;
pub use crate::console::components::effects::*;
pub use crate::console::components::ends::*;
pub use crate::console::components::fields::*;
pub use crate::console::components::form::*;
pub use crate::console::components::frame::*;
pub use crate::console::components::grants::*;
pub use crate::console::components::icon::{self, Icon};
pub use crate::console::components::lists::*;
pub use crate::console::components::mentions::*;
pub use crate::console::components::notice::*;
pub use crate::console::components::options::*;
pub use crate::console::components::people::*;
pub use crate::console::components::permissions::*;
pub use crate::console::components::roles::*;
pub use crate::console::components::times::*;
pub use crate::console::form::outcome::{Next, Outcome};
pub use crate::console::form::posted::{
    NoFields, Refusal, rename_fields, use_form, use_outcome, use_sent, use_sent_or_query,
};
pub use crate::console::query::{Number, filled, search, use_param, use_query};
pub use crate::console::shell::page::{Page, PlainPage};
pub use crate::console::shell::render::whole_page;
pub use crate::console::viewer::{Viewer, use_service, use_viewer};
pub use crate::model::built_in::*;
pub use crate::model::duration::{roughly, span};
pub use crate::model::words::{counted, number, quoted};
pub use crate::model::{Error, Result};
pub use crate::service::{ActionTarget, Caller};
