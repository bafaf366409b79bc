//! Reviewing, replaying and saving a draft: the server functions that the island calls.

use leptos::prelude::*;
use leptos::server_fn::codec::Json;
use serde::{Deserialize, Serialize};

use super::draft::{Draft, Seen};
use super::guardrail::draft::GuardrailReview;
use crate::model::Error;
use crate::model::rank::AccessChange;
use crate::model::replay::ReplayProgress;
use crate::model::role::RolePreview;

/// What the server said to a draft.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Answer {
    RolePreview(RolePreview),
    /// The same with its replay, for a browser without scripts.
    Replayed(RolePreview, Box<Result<ReplayProgress, Error>>),
    GuardrailReview(GuardrailReview),
    /// With the address of what was saved.
    Saved(String),
    Overtaken(Overtaken),
    Refused(Error),
}

impl Answer {
    pub fn is_review(&self) -> bool {
        matches!(self, Self::RolePreview(_) | Self::Replayed(..) | Self::GuardrailReview(_))
    }
}

/// Someone else's save in between.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overtaken {
    pub summary: String,
    pub access: AccessChange,
    pub notes: Vec<String>,
    /// What the draft is to replace from here on.
    pub now: Seen,
}

#[server(prefix = "/fn", endpoint = "review_draft", input = Json)]
pub async fn review_draft(draft: Draft) -> Result<Answer, Error> {
    review(&draft).await.map_err(crate::console::failure::for_the_caller)
}

/// The next part of the replay, or without `progress` the first.
#[server(prefix = "/fn", endpoint = "replay_draft", input = Json)]
pub async fn replay_draft(draft: Draft, progress: Option<ReplayProgress>) -> Result<ReplayProgress, Error> {
    replay(&draft, progress).await.map_err(crate::console::failure::for_the_caller)
}

#[server(prefix = "/fn", endpoint = "save_draft", input = Json)]
pub async fn save_draft(draft: Draft) -> Result<Answer, Error> {
    Ok(match save(&draft).await.map_err(crate::console::failure::for_the_caller)? {
        Saving::Done(next) => Answer::Saved(next.announce().await),
        Saving::Overtaken(overtaken) => Answer::Overtaken(overtaken),
    })
}

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use super::{Answer, Overtaken};
    use crate::console::address::Address;
    use crate::console::form::outcome::Next;
    use crate::console::pages::roles::differences;
    use crate::console::pages::roles::editor::draft::{Draft, HIDDEN_BASE, IS_BASE, Seen};
    use crate::console::pages::roles::editor::guardrail::{self, draft::GuardrailDraft};
    use crate::console::viewer::{Viewer, use_viewer};
    use crate::model::replay::ReplayProgress;
    use crate::model::words::quoted;
    use crate::model::{Error, Result};
    use crate::service::{Base, Caller, NewRole, RequestedOrg, RoleEdit};

    pub enum Saving {
        Done(Next),
        Overtaken(Overtaken),
    }

    enum Wish {
        Create(NewRole),
        Modify(RoleEdit),
    }

    fn wish(caller: &Caller, draft: &Draft) -> Result<Wish> {
        draft.check_size()?;
        let (grants, description) = (draft.finished_grants(caller.catalog()?)?, draft.description.clone());
        let base = match draft.base.as_str() {
            HIDDEN_BASE | IS_BASE => None,
            "" => Some(None),
            name => Some(Some(Base::Named(name.into()))),
        };
        Ok(match draft.seen {
            None => Wish::Create(NewRole {
                name: draft.name.clone(),
                description,
                grants,
                frontend_view: draft.view,
                is_base_role: draft.base == IS_BASE,
                base: base.flatten(),
            }),
            Some(seen) => Wish::Modify(RoleEdit {
                description: Some(description),
                grants: Some(grants),
                frontend_view: Some(draft.view),
                base,
                if_revision: Some(seen.revision),
            }),
        })
    }

    /// All that a new role can conflict with is another's name.
    fn at_the_name(error: Error) -> Error {
        if let Error::Conflict(message) = error { Error::invalid("role_name", message) } else { error }
    }

    pub(super) async fn replay(draft: &Draft, progress: Option<ReplayProgress>) -> Result<ReplayProgress> {
        let Viewer { service, caller, .. } = &use_viewer()?;
        caller.role(&draft.name)?;
        let Wish::Modify(edit) = wish(caller, draft)? else {
            return Err(Error::BadRequest("Nobody holds a new role, so there is nothing to replay.".into()));
        };
        service.replay_further(caller, &draft.name, &edit, progress).await
    }

    pub(super) async fn review(draft: &Draft) -> Result<Answer> {
        if let Some(part) = &draft.guardrail {
            return match guardrail::calls::review(draft, part).await {
                Err(Error::Stale(_)) => overtaken_guardrail(part).await.map(Answer::Overtaken),
                other => other.map(Answer::GuardrailReview),
            };
        }
        let Viewer { service, caller, .. } = &use_viewer()?;
        let preview = match wish(caller, draft)? {
            Wish::Create(new) => service.review_new_role(caller, &new).await.map_err(at_the_name),
            Wish::Modify(edit) => service.review_edit(caller, &draft.name, &edit).await,
        };
        match preview {
            Err(Error::Stale(_)) => overtaken(draft).await.map(Answer::Overtaken),
            other => other.map(Answer::RolePreview),
        }
    }

    pub async fn save(draft: &Draft) -> Result<Saving> {
        if let Some(part) = &draft.guardrail {
            return match guardrail::calls::save(draft, part).await {
                Err(Error::Stale(_)) => overtaken_guardrail(part).await.map(Saving::Overtaken),
                other => other.map(Saving::Done),
            };
        }
        let Viewer { service, caller, .. } = &use_viewer()?;
        let saved = match wish(caller, draft)? {
            Wish::Create(new) => service.create_role(caller, new).await.map_err(at_the_name),
            Wish::Modify(edit) => service.modify_role(caller, &draft.name, edit).await,
        };
        let role = match saved {
            Err(Error::Stale(_)) => return overtaken(draft).await.map(Saving::Overtaken),
            other => other?,
        };
        let text = match draft.seen {
            None => format!("Created {}.", quoted(&role.name)),
            Some(seen) if seen.version == role.version => {
                format!("Saved. {} is still at version {}.", quoted(&role.name), role.version)
            }
            Some(_) => format!("Saved. Everyone with {} is now on version {}.", quoted(&role.name), role.version),
        };
        let address = if caller.sees_role(&role) { Address::role(&role.name) } else { "/roles".into() };
        Ok(Saving::Done(Next::to(address).saying(text)))
    }

    /// The other save may have come after this request began.
    async fn caller_by_now() -> Result<Caller> {
        let Viewer { service, caller, .. } = &use_viewer()?;
        service.authenticate(caller.credential().clone(), RequestedOrg::Own).await
    }

    async fn overtaken_guardrail(draft: &GuardrailDraft) -> Result<Overtaken> {
        let caller = caller_by_now().await?;
        let stored = caller.guardrail(&draft.stored_name)?;
        Ok(Overtaken {
            summary: "Someone else changed this guardrail while you were editing.".into(),
            access: Default::default(),
            notes: guardrail::calls::in_words(&caller.written(stored)),
            now: Seen { revision: stored.revision, version: 0 },
        })
    }

    async fn overtaken(draft: &Draft) -> Result<Overtaken> {
        let (service, caller) = (use_viewer()?.service, &caller_by_now().await?);
        let (role, history) = (caller.role(&draft.name)?, service.history(caller, &draft.name).await?);
        let version = |number: i64| history.iter().find(|version| version.number == number);
        let (mut summary, mut access, mut notes) =
            ("Someone else changed this role while you were editing.".into(), Default::default(), Vec::new());
        if let (Some(mine), Some(theirs)) = (draft.seen.and_then(|seen| version(seen.version)), version(role.version))
            && mine.id != theirs.id
        {
            summary = format!("{} saved version {} while you were editing.", theirs.author.label, theirs.number);
            access = caller.access_change(&caller.policy_of(mine), &caller.policy_of(theirs))?;
            notes = differences::in_words(caller, mine, theirs);
        }
        if role.description != draft.description {
            notes.push(format!("The description is now {}.", quoted(&role.description)));
        }
        Ok(Overtaken { summary, access, notes, now: Seen { revision: role.revision, version: role.version } })
    }
}
