//! Turning an eligible role on, and off again.

use jiff::{SignedDuration, Timestamp};

use crate::model::audit::{Event, Target, kind};
use crate::model::clock::after;
use crate::model::holding::{Activation, HeldRole};
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result, names};
use crate::policy::fold;
use crate::service::authority::edit::{Edit, Governance};
use crate::service::authority::{Authority, judge};
use crate::service::sign_in::second_step::Confirmation;
use crate::service::{Caller, Service};

#[derive(Clone, Debug, Default)]
pub struct NewActivation {
    pub role_name: String,
    /// Without one, the longest that they may have.
    pub duration: Option<SignedDuration>,
    pub justification: String,
    pub confirmation: Confirmation,
}

impl Caller {
    /// Each of the caller's eligible roles once, on the best terms that they have it.
    pub fn eligible_roles(&self) -> Vec<&HeldRole> {
        let own = self.me().ok().filter(|me| me.user.org_id == self.org().id);
        let mut eligible = Vec::from_iter(own.iter().flat_map(|me| &me.roles).filter(|held| held.is_eligible()));
        eligible.sort_by_key(|held| (&held.role.folded_name, std::cmp::Reverse((held.max_duration, held.end()))));
        eligible.dedup_by_key(|held| &held.role.key);
        eligible
    }

    pub fn eligible_role(&self, name: &str) -> Result<&HeldRole> {
        let (folded, all) = (fold(name), self.eligible_roles());
        let found = all.into_iter().find(|held| held.role.folded_name == folded);
        found.ok_or_else(|| Error::NotFound(format!("You are not eligible for a role named {}.", quoted(name))))
    }
}

/// The caller with the role on from `now`.
fn activated(caller: &Caller, new: &NewActivation, now: Timestamp) -> Result<(User, Timestamp)> {
    let (held, mut user) = (caller.eligible_role(&new.role_name)?, caller.me()?.user.clone());
    let duration = new.duration.or(held.max_duration).filter(|duration| duration.is_positive());
    let ends_at = after(now, duration.ok_or_else(|| Error::invalid("duration", "It lasts more than no time."))?);
    user.activations.retain(|each| now < each.ends_at && each.role_key != held.role.key);
    user.activations.push(Activation { role_key: held.role.key.clone(), started_at: now, ends_at });
    Ok((user, ends_at.min(held.end())))
}

impl Service {
    /// Gives when it ends. Turning it on again sets a new end.
    pub async fn activate(&self, caller: &Caller, new: &NewActivation) -> Result<Timestamp> {
        let justification =
            names::justification(&new.justification).map_err(|cause| Error::invalid("justification", cause))?;
        // First, so that a code is not spent on what would be refused.
        let (before, now) = (&caller.me()?.user, self.now());
        let edit = Governance::Activations { before, after: &activated(caller, new, now)?.0 };
        let judged =
            judge(&mut self.store.reader(), now, Authority::Role(caller), Edit::Governance(edit)).await.map(drop);
        let means = if judged.is_ok() { self.confirm(before, &new.confirmation).await? } else { None };
        let confirmed = means.map(|means| format!(", confirmed with {means}"));

        let mut change = self.begin(caller, kind::ACTIVATE_ROLE, Target::user(before)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            // Here, so that the refusal is logged.
            judged?;
            let (before, (after, end)) = (&caller.me()?.user, activated(&caller, new, now)?);
            change.make(Edit::Governance(Governance::Activations { before, after: &after })).await?;
            let name = &caller.eligible_role(&new.role_name)?.role.name;
            let summary = format!("Turned on {}{}: {justification}", quoted(name), confirmed.unwrap_or_default());
            let event = Event::new(kind::ACTIVATE_ROLE, Target::user(before), summary);
            change.record(event.between("", format!("{name}, until {end:.0}")));
            Ok(end)
        }
        .await;
        change.finish(result).await
    }

    pub async fn end_activation(&self, caller: &Caller, role_name: &str) -> Result<()> {
        let mut change = self.begin(caller, kind::DEACTIVATE_ROLE, Target::user(&caller.me()?.user)).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let (before, held) = (&caller.me()?.user, caller.eligible_role(role_name)?);
            let name = &held.role.name;
            let end =
                held.active_until.ok_or_else(|| Error::NotFound(format!("{} is not turned on.", quoted(name))))?;
            let mut after = before.clone();
            after.activations.retain(|each| now < each.ends_at && each.role_key != held.role.key);
            change.make(Edit::Governance(Governance::Activations { before, after: &after })).await?;
            let event =
                Event::new(kind::DEACTIVATE_ROLE, Target::user(before), format!("Turned off {}.", quoted(name)));
            change.record(event.between(format!("{name}, until {end:.0}"), ""));
            Ok(())
        }
        .await;
        change.finish(result).await
    }
}
