//! Giving roles, groups and attributes from a spreadsheet, and inviting the people in it.

mod lists;
mod lookup;
mod plan;
mod reading;
mod report;
mod rows;

use foldhash::{HashMap, HashSet};

use self::plan::{Plan, plan};
pub use self::report::{ImportReport, ImportRow, ListAction, ListChange, RowOutcome};
use super::assignments::effects::Tally;
use super::assignments::{self, holdings};
use super::change::Change;
use super::users::{attributes, invite};
use super::{Caller, Service};
use crate::model::audit::{Event, Target, kind};
use crate::model::user::User;
use crate::model::words::counted;
use crate::model::{Error, Result};
use crate::sheet::Reading;

impl Service {
    pub async fn preview_import(&self, caller: &Caller, reading: &Reading) -> Result<ImportReport> {
        caller.require_importing(&reading.lists, reading.attributes, reading.invite)?;
        let (rows, plan) = plan(&mut self.store.reader(), self.now(), caller, reading).await?;
        let afterwards = |creator: &mut User| {
            if let Some(change) = plan.holdings.iter().find(|change| change.after.id == creator.id) {
                creator.clone_from(&change.after);
            } else if let Some((_, role)) = plan.moves.iter().find(|(user, _)| user.id == creator.id) {
                creator.role_key.clone_from(&role.key);
            }
            if let Some(change) = plan.attributes.iter().find(|change| change.after.id == creator.id) {
                creator.attributes.clone_from(&change.after.attributes);
            }
        };
        let stopped_keys = self.keys_stopped(caller, caller.org_snapshot(), &afterwards).await?;
        let moved = plan.attributes.iter().map(|change| &change.before).chain(plan.moves.iter().map(|(user, _)| user));
        let changed = moved.chain(plan.holdings.iter().map(|change| &change.before));
        let (mut tally, mut seen) = (Tally::new(caller, caller.definition()), HashSet::default());
        for account in changed.filter(|user| user.is_service_account() && seen.insert(user.id.clone())) {
            let mut next = account.clone();
            afterwards(&mut next);
            tally.add(account, &next);
        }
        let empowered_keys = tally.effects(self, Vec::new()).await?.empowered_keys;
        Ok(ImportReport { applied: false, rows, notes: reading.notes.clone(), stopped_keys, empowered_keys })
    }

    /// All or nothing: with any bad row, the report says `applied: false`. `if_shown` is the fingerprint of the
    /// preview that the caller saw. `progress` hears done and total, from the moment that every row has passed.
    pub async fn import(
        &self,
        caller: &Caller,
        reading: &Reading,
        if_shown: Option<&str>,
        progress: &(dyn Fn(usize, usize) + Sync),
    ) -> Result<ImportReport> {
        let target = Target::org(&caller.org().id);
        let mut change = self.begin(caller, kind::ASSIGN_ROLE, target.clone()).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            caller.require_importing(&reading.lists, reading.attributes, reading.invite)?;
            let (rows, plan) = plan(change.db(), now, &caller, reading).await?;
            let mut report = ImportReport {
                applied: false,
                rows,
                notes: reading.notes.clone(),
                stopped_keys: Vec::new(),
                empowered_keys: Vec::new(),
            };
            // Sent a second time, it finds its work done.
            let is_done = report.count(RowOutcome::Unchanged) == report.rows.len();
            if !is_done && if_shown.is_some_and(|shown| shown != report.fingerprint()) {
                return Err(Error::Stale("Someone changed these users or roles after the preview.".into()));
            }
            if let Some(breach) = plan.breach {
                return Err(breach);
            }
            if let Some(first) = report.rows.iter().find(|row| row.outcome == RowOutcome::Error) {
                let (bad, cause) = (counted(report.count(RowOutcome::Error), "bad row"), first.message.as_deref());
                let summary = format!("An import had {bad}. Line {}: {}", first.line, cause.unwrap_or_default());
                change.record(Event { refused: true, ..Event::new(kind::ASSIGN_ROLE, target, summary) });
                return Ok(report);
            }
            let ids: HashMap<&str, &String> = plan.invited.iter().map(|new| (&*new.user.email, &new.user.id)).collect();
            for row in report.rows.iter_mut().filter(|row| row.invited) {
                row.user_id = ids.get(row.email.as_str()).copied().cloned();
            }
            apply(&mut change, plan, progress).await.map(|()| ImportReport { applied: true, ..report })
        }
        .await;
        change.finish(result).await
    }
}

async fn apply(change: &mut Change, plan: Plan, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<()> {
    change.cleared = plan.cleared;
    let invited = plan.invited.len();
    let set = invited + plan.attributes.len();
    let moved = set + plan.moves.len();
    let total = moved + plan.holdings.len();
    progress(0, total);
    invite::add(change, &plan.invited, &|done| progress(done, total)).await?;
    attributes::apply(change, &plan.attributes, &|done| progress(invited + done, total)).await?;
    assignments::apply(change, plan.moves, &|done| progress(set + done, total)).await?;
    holdings::apply(change, &plan.holdings, &|done| progress(moved + done, total)).await
}
