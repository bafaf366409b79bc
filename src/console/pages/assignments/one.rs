//! Giving one user a role: in place for a script, and as a form without one.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;

use crate::model::Error;

/// `revision` is the user's, as the page showed them.
#[server(prefix = "/fn", endpoint = "assign_role", input = Json)]
pub async fn assign_role(user_id: String, role_name: String, revision: i64) -> Result<(), Error> {
    let next = give(user_id, role_name, revision, "/".into()).await;
    next.map_err(crate::console::failure::for_the_caller)?.announce().await;
    Ok(())
}

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use leptos::prelude::*;
    use leptos::server_fn::codec::Json;
    use serde::{Deserialize, Serialize};

    use crate::console::address::Address;
    use crate::console::form::outcome::{Next, Outcome};
    use crate::console::query::Number;
    use crate::console::session::{Flash, Undo};
    use crate::console::viewer::{Viewer, use_viewer};
    use crate::model::words::quoted;
    use crate::model::{Error, Result};
    use crate::service::Assignment;

    #[derive(Clone, Debug, Default, Serialize, Deserialize)]
    #[serde(default)]
    pub struct AssignmentForm {
        user: String,
        role: String,
        revision: Number,
        pub back: String,
    }

    #[server(input = Json)]
    pub async fn confirm_assignment(form: AssignmentForm) -> Result<Outcome, Error> {
        let revision = form.revision.0.ok_or_else(|| Error::invalid("revision", "Reload the page and try again."))?;
        give(form.user, form.role, revision, Address::local_or_home(&form.back)).await.map(Outcome::Next)
    }

    pub(super) async fn give(user_id: String, role_name: String, revision: i64, back: Address) -> Result<Next> {
        let Viewer { service, caller, .. } = &use_viewer()?;
        let assignment = Assignment { user_id, role_name, if_revision: Some(revision) };
        let (before, role) = service.assign(caller, &assignment).await?;
        let who = if caller.sees_user(&before) { before.display_name() } else { "The user".into() };
        let has_undo = before.role_key != role.key && caller.sees_user(&before) && !caller.is(&before);
        let undo = Undo {
            org_id: before.org_id,
            user_id: before.id,
            role_name: before.role_name,
            revision: before.revision + 1,
        };
        let flash =
            Flash { text: format!("{who} now has the role {}.", quoted(&role.name)), undo: has_undo.then_some(undo) };
        Ok(Next { flash: Some(flash), ..Next::to(back) })
    }
}
