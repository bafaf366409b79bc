//! Setting a user's attributes.

use super::require_revision;
use crate::model::Result;
use crate::model::audit::{Event, Target, kind};
use crate::model::error::Faults;
use crate::model::user::User;
use crate::model::user_attribute::{AttributeEdit, edited, in_words};
use crate::service::assignments::effects::Tally;
use crate::service::authority::edit::AttributesChange;
use crate::service::authority::judge::Passage;
use crate::service::authority::{Authority, Edit, judge};
use crate::service::change::Change;
use crate::service::not_found::no_such_user;
use crate::service::{Caller, Effects, Service};

impl Service {
    /// Gives the user as they are now. `if_revision` is the revision that the caller last saw.
    pub async fn set_attributes(
        &self,
        caller: &Caller,
        id: &str,
        edit: &AttributeEdit,
        if_revision: Option<i64>,
    ) -> Result<User> {
        let mut change = self.begin(caller, kind::SET_ATTRIBUTES, Target::user_id(id)).await?;
        let result = async {
            let before = change.user(id).await?;
            let planned = planned(&change.caller, before, edit)?;
            require_revision(&planned.before, if_revision)?;
            if !planned.names().is_empty() {
                apply(&mut change, std::slice::from_ref(&planned), &|_| {}).await?;
            }
            Ok(planned.after)
        }
        .await;
        change.finish(result).await
    }

    /// Fails as setting them would. Gives the user as they would be.
    pub async fn preview_attributes(&self, caller: &Caller, id: &str, edit: &AttributeEdit) -> Result<(User, Effects)> {
        caller.require_reach()?;
        let mut db = self.store.reader();
        let before = db.user(&caller.org().id, id).await?.ok_or_else(|| no_such_user(id))?;
        let changes = [planned(caller, before, edit)?];
        judge(&mut db, self.now(), Authority::Role(caller), Edit::Attributes(&changes)).await?;
        let [AttributesChange { before, after }] = changes;
        let afterwards = |creator: &mut User| {
            if creator.reference() == after.reference() {
                creator.attributes.clone_from(&after.attributes);
            }
        };
        let mut tally = Tally::new(caller, caller.definition());
        tally.add(&before, &after);
        let effects = tally.effects(self, self.keys_stopped(caller, caller.org_snapshot(), &afterwards).await?).await?;
        Ok((after, effects))
    }
}

fn planned(caller: &Caller, before: User, edit: &AttributeEdit) -> Result<AttributesChange> {
    let mut faults = Faults::default();
    let attributes = edited(&before.attributes, edit, &caller.definition().catalog, "", &mut faults);
    faults.finish()?;
    // Asking for what is already so takes the same rights as changing it, or it would confirm a guess.
    caller.require_setting(&before, &Vec::from_iter(edit.keys().map(String::as_str)))?;
    Ok(AttributesChange { after: User { attributes, ..before.clone() }, before })
}

/// Judges and writes. `progress` hears how many users are done.
pub(in crate::service) async fn apply(
    change: &mut Change,
    changes: &[AttributesChange],
    progress: &(dyn Fn(usize) + Sync),
) -> Result<()> {
    let passages = Vec::from_iter(changes.iter().map(|change| Passage::between(&change.before, &change.after)));
    let within_guardrails = change.without_offences(&passages).await?.map(|users| {
        let all =
            changes.iter().zip(users).map(|(wanted, after)| AttributesChange { before: wanted.before.clone(), after });
        Vec::from_iter(all.filter(|change| change.before != change.after))
    });
    let changes = within_guardrails.as_deref().unwrap_or(changes);
    if changes.is_empty() {
        return Ok(());
    }
    change.make_in_strides(Edit::Attributes(changes), |row| Ok(vec![event(&changes[row])]), progress).await
}

pub(in crate::service) fn event(change: &AttributesChange) -> Event {
    let (user, names) = (&change.before, change.names());
    let [before, after] = [user, &change.after].map(|side| in_words(&side.attributes, &names).join("\n"));
    let summary = format!("Set the {} of {}.", names.join(", "), user.label());
    Event::new(kind::SET_ATTRIBUTES, Target::user(user), summary).between(before, after)
}
