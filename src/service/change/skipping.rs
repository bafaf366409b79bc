//! A directory or a sign-in cannot be asked to choose, so what would break a guardrail is left out and reported, and
//! the rest goes through.

use std::borrow::Cow;

use super::Change;
use crate::model::audit::{Event, Target, kind};
use crate::model::definition::Definition;
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::service::authority::judge::{Passage, offences};

/// The subject under which the overview finds them.
pub const SKIPPED: &str = "guardrails";
/// The audit log has the rest.
const NOTED: usize = 20;

/// One thing that a passage adds: its name in a sentence, and how it is added.
type Addition<'a> = (String, Box<dyn Fn(&mut User) + Send + Sync + 'a>);

impl Change {
    /// Whether a provisioner must leave this out. `what` is its name in a sentence.
    pub async fn skips(&mut self, before: Option<&User>, after: &User, what: &str) -> Result<bool> {
        let (caller, passage) = (self.caller.clone(), Passage { before, after: Cow::Borrowed(after) });
        let Some(by) = caller.provisioner() else { return Ok(false) };
        let now = self.audited.now;
        let Some((_, error)) = offences(self.db(), now, &caller, &[passage], 1).await?.pop() else { return Ok(false) };
        if !matches!(error, Error::Guardrail { .. }) {
            return Err(error);
        }
        let summary = format!("Skipped {what} for {}, which {} asked for. {error}", after.label(), by.in_words());
        self.record(Event { refused: true, ..Event::new(kind::SKIP_ADDITION, Target::user(after), &summary) });
        self.skipped.extend((self.skipped.len() < NOTED).then_some(summary));
        Ok(true)
    }

    /// Each user as far as the guardrails let a provisioner take them. `None` if that is all the way for everyone.
    pub async fn without_offences(&mut self, passages: &[Passage<'_>]) -> Result<Option<Vec<User>>> {
        let (caller, now) = (self.caller.clone(), self.audited.now);
        if caller.provisioner().is_none() {
            return Ok(None);
        }
        let offending = offences(self.db(), now, &caller, passages, usize::MAX).await?;
        if offending.is_empty() {
            return Ok(None);
        }
        let mut users = Vec::from_iter(passages.iter().map(|passage| User::clone(&passage.after)));
        for (position, _) in offending {
            let passage = &passages[position];
            let Some(before) = passage.before else { continue };
            let mut user = passage.removals_alone().unwrap_or_else(|| before.clone());
            for (what, add) in additions(&user.clone(), &passage.after, caller.definition()) {
                let mut next = user.clone();
                add(&mut next);
                if !self.skips(Some(before), &next, &what).await? {
                    user = next;
                }
            }
            users[position] = user;
        }
        Ok(Some(users))
    }
}

fn additions<'a>(from: &User, to: &'a User, definition: &Definition) -> Vec<Addition<'a>> {
    let mut all: Vec<Addition> = Vec::new();
    for (name, value) in to.attributes.iter().filter(|(name, _)| !from.attributes.contains_key(*name)) {
        let add = move |user: &mut User| drop(user.attributes.insert(name.clone(), value.clone()));
        all.push((format!("the {name} {}", quoted(&value.texts().join(", "))), Box::new(add)));
    }
    for membership in to.groups.iter().filter(|membership| !from.groups.contains(membership)) {
        let Some(group) = definition.holdable(&membership.key) else { continue };
        all.push((group.in_words(), Box::new(move |user: &mut User| user.give(&group, membership.expires_at))));
    }
    all
}
