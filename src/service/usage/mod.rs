//! What applications have asked: switching the record on, reading it, and saying how far it can be trusted.

mod narrow;
pub mod recorder;
mod replay;
pub mod survey;
mod trim;
pub mod unused;

use std::collections::BTreeSet;

use foldhash::HashMap;
use jiff::Timestamp;

use crate::model::audit::{Event, Target, kind};
use crate::model::built_in::{GET_USAGE, MODIFY_ORG};
use crate::model::error::{Fault, Faults};
use crate::model::limits::UNRECORDED_ATTRIBUTES;
use crate::model::org::Org;
use crate::model::usage::{Asked, Coverage, KEPT_DAYS, UsageSettings, day_of, start_of};
use crate::model::words::{counted, quoted, some_of};
use crate::model::{Error, Result};
use crate::service::authority::edit::{Edit, Governance};
use crate::service::{ActionTarget, Caller, Service, run_blocking};
use crate::store::Db;

const QUESTIONS_AT_ONCE: usize = 10_000;

impl Caller {
    /// What reading the usage of the whole organization needs.
    pub fn require_usage(&self) -> Result<()> {
        self.require(GET_USAGE, ActionTarget::ORG)?;
        self.require_recording()
    }

    fn require_recording(&self) -> Result<()> {
        let off = || Error::Conflict("Usage is not being recorded. An owner can turn that on under Usage.".into());
        self.org().usage.since.map(drop).ok_or_else(off)
    }

    /// For whoever may read usage or switch it.
    pub fn usage_settings(&self) -> Result<&UsageSettings> {
        if !self.may(MODIFY_ORG, ActionTarget::ORG) {
            self.require_at_all(GET_USAGE)?;
        }
        Ok(&self.org().usage)
    }
}

/// Which of some users' questions to read.
#[derive(Clone, Copy)]
struct Scope<'a> {
    org_id: &'a str,
    /// Empty for any.
    permissions: &'a [String],
    first_day: i64,
}

impl<'a> Scope<'a> {
    fn all(org_id: &'a str, now: Timestamp) -> Self {
        Self { org_id, permissions: &[], first_day: day_of(now) - KEPT_DAYS + 1 }
    }

    /// `visit` gets each with its user's position in `user_ids`, one user after another.
    async fn each_question(
        self,
        db: &mut Db,
        user_ids: &[&str],
        mut visit: impl FnMut(usize, Asked) + Send,
    ) -> Result<()> {
        let positions: HashMap<&str, usize> =
            user_ids.iter().enumerate().map(|(position, &id)| (id, position)).collect();
        let mut sorted = Vec::from_iter(positions.keys().copied());
        sorted.sort_unstable();
        let (mut rest, mut after) = (sorted.as_slice(), None);
        while !rest.is_empty() {
            // A page may end within one user's questions, who is then finished alone.
            let (ids, since) = (if after.is_some() { &rest[..1] } else { rest }, start_of(self.first_day));
            let page = db.questions((self.org_id, ids), (self.permissions, since), after, QUESTIONS_AT_ONCE).await?;
            let last = page.last().filter(|_| page.len() == QUESTIONS_AT_ONCE);
            after = last.map(|last| last.digest);
            rest = &rest[last.map_or(ids.len(), |last| rest.partition_point(|id| *id < last.user_id.as_str()))..];
            run_blocking(|| {
                for asked in page {
                    if let Some(&position) = positions.get(asked.user_id.as_str()) {
                        visit(position, asked);
                    }
                }
            });
        }
        Ok(())
    }
}

impl Service {
    /// What is `None` stays as it is. Turning it off erases all that was recorded, and marking an attribute erases the
    /// questions that have a value for it.
    pub async fn set_usage(
        &self,
        caller: &Caller,
        enabled: Option<bool>,
        unrecorded: Option<&[String]>,
    ) -> Result<UsageSettings> {
        let edit = |before: &UsageSettings, caller: &Caller, now: Timestamp| {
            let since = if enabled.unwrap_or(before.since.is_some()) { before.since.or(Some(now)) } else { None };
            let unrecorded = unrecorded.map_or(Ok(before.unrecorded.clone()), |names| checked_names(names, caller))?;
            Ok(UsageSettings { since, unrecorded, is_made_up: before.is_made_up && since.is_some() })
        };
        self.change_usage(caller, edit).await
    }

    async fn change_usage(
        &self,
        caller: &Caller,
        edit: impl FnOnce(&UsageSettings, &Caller, Timestamp) -> Result<UsageSettings>,
    ) -> Result<UsageSettings> {
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::SET_USAGE, target.clone()).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            caller.require(MODIFY_ORG, ActionTarget::ORG)?;
            let (before, after) = (&caller.org().usage, edit(&caller.org().usage, &caller, now)?);
            if *before != after {
                change.make(Edit::Governance(Governance::Usage(&after))).await?;
                let summary = match (before.since, after.since) {
                    (None, Some(_)) => "Turned on the recording of usage.",
                    (Some(_), None) => "Turned off the recording of usage, and erased what was recorded.",
                    _ => "Changed which attributes are never recorded.",
                };
                let names = |settings: &UsageSettings| {
                    Vec::from_iter(settings.unrecorded.iter().map(|name| format!("Never {name}")))
                };
                change.record(
                    Event::new(kind::SET_USAGE, target, summary)
                        .between(names(before).join("\n"), names(&after).join("\n")),
                );
            }
            Ok(after)
        }
        .await;
        change.finish(result).await
    }

    /// Of all that is kept. `None` if usage is off, or the caller may not see it.
    pub async fn coverage_for(&self, caller: &Caller) -> Result<Option<Coverage>> {
        match caller.require_usage() {
            Ok(()) => self.coverage(caller.org(), KEPT_DAYS).await.map(Some),
            Err(_) => Ok(None),
        }
    }

    /// Of the last `days`, today included.
    pub(super) async fn coverage(&self, org: &Org, days: i64) -> Result<Coverage> {
        let (mut db, first_day, mut gaps) = (self.store.reader(), day_of(self.now()) - days + 1, Vec::new());
        let date = |time: Timestamp| time.strftime("%Y-%m-%d").to_string();
        gaps.extend(org.usage.is_made_up.then(|| "This usage is made up for the demo.".to_owned()));
        if let Some(since) = org.usage.since.filter(|&since| since > start_of(first_day)) {
            gaps.push(format!(
                "Recording began on {}, so what is asked more rarely than that does not show.",
                date(since)
            ));
        }
        let dropped: i64 = db.usage_days(&org.id, first_day).await?.iter().map(|(_, checks)| checks.dropped).sum();
        if let Ok(dropped @ 1..) = usize::try_from(dropped) {
            gaps.push(format!("{} came too fast or too large to be recorded.", counted(dropped, "request")));
        }
        let forgotten = db.usage_size(&org.id).await?.map(|size| size.forgotten_until);
        if let Some(until) = forgotten.filter(|&until| until >= start_of(first_day)) {
            let cause = "for lack of room or because an attribute ceased to be recorded";
            gaps.push(format!("Some questions from {} and before were erased, {cause}.", date(until)));
        }
        if !org.usage.unrecorded.is_empty() {
            gaps.push(format!("The values of {} are never recorded.", some_of(&org.usage.unrecorded)));
        }
        Ok(Coverage { days, is_complete: gaps.is_empty(), gaps })
    }
}

/// One that is marked already may have left the catalog since.
fn checked_names(names: &[String], caller: &Caller) -> Result<Vec<String>> {
    let (mut faults, catalog) = (Faults::default(), caller.catalog()?);
    let known = catalog.permissions().iter().flat_map(|permission| permission.attribute_names());
    let known = BTreeSet::from_iter(known.chain(caller.org().usage.unrecorded.iter().map(String::as_str)));
    if names.len() > UNRECORDED_ATTRIBUTES {
        faults.add("unrecorded_attributes", format!("At most {UNRECORDED_ATTRIBUTES} attributes can be left out."));
    }
    for (at, name) in
        names.iter().enumerate().take(UNRECORDED_ATTRIBUTES).filter(|(_, name)| !known.contains(name.as_str()))
    {
        let cause = format!("No permission has an attribute {}.", quoted(name));
        faults.add(format!("unrecorded_attributes[{at}]"), Fault::unknown(cause, name, known.iter().copied()));
    }
    faults.finish().map(|()| BTreeSet::from_iter(names).into_iter().cloned().collect())
}
