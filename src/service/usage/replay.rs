//! Asking recorded questions again, as things are and as a change would leave them.

use std::cmp::Reverse;

use jiff::Timestamp;

use super::Scope;
use crate::model::definition::Definition;
use crate::model::holding::Holders;
use crate::model::org::Org;
use crate::model::paging::SortValue;
use crate::model::replay::{Replay, ReplayExample, ReplayProgress, Replayed};
use crate::model::role_set::allow_together;
use crate::model::temporary::TemporaryGrant;
use crate::model::usage::{Answer, Asked, KEPT_DAYS, Recorded, day_of};
use crate::model::user::{User, UserQuery};
use crate::model::words::number;
use crate::model::{Error, Result};
use crate::policy::{Filter, Grant, Holder, Policy};
use crate::service::authority::edit::Redefinition;
use crate::service::authority::held_access::as_holder;
use crate::service::roles::draft::{Draft, RoleEdit};
use crate::service::user_pages::UserPages;
use crate::service::{Arc, Caller, Service};

const USUAL_DAYS: usize = 30;
const EXAMPLES: usize = 10;
/// With more permissions than this, reading every question is quicker than picking theirs.
const PICKED: usize = 500;

/// A change of roles or groups, with whom and what it can touch.
struct Scenario<'a> {
    next: &'a Definition,
    holders: Holders,
    permissions: Vec<String>,
}

impl<'a> Scenario<'a> {
    fn of(caller: &Caller, edit: &'a Redefinition) -> Self {
        let (mut holders, mut moved) = (Holders::default(), Vec::<&Grant>::new());
        for (before, after) in edit.roles.iter().filter_map(|change| change.before.as_ref().zip(change.after.as_ref()))
        {
            moved.extend(before.grants().filter(|grant| after.grants().all(|other| other != *grant)));
            moved.extend(after.grants().filter(|grant| before.grants().all(|other| other != *grant)));
            holders = holders
                .merged(caller.org_snapshot().holders_of(edit.after.heirs(after).chain([after]).map(Arc::as_ref)));
        }
        for change in &edit.groups {
            moved.extend(
                change.taken(caller.definition()).chain(change.given(&edit.after)).flat_map(|role| role.grants()),
            );
            holders.group_ids.extend(change.before.iter().map(|group| group.id.clone()));
        }
        let names = caller.definition().catalog.names().iter();
        let permissions =
            names.filter(|name| moved.iter().any(|grant| grant.pattern().matches(name))).cloned().collect();
        Self { next: &edit.after, holders, permissions }
    }
}

/// One person's access on one side of a change.
struct Access {
    holder: Holder,
    is_active: bool,
    in_effect: Vec<Arc<Policy>>,
    /// Their eligible roles that are off.
    dormant: Vec<Arc<Policy>>,
}

impl Access {
    fn of(org: &Org, definition: &Definition, user: &User, temporary: &[TemporaryGrant], now: Timestamp) -> Self {
        let mut held = definition.still_held_by(user, now);
        // Nothing adds to the owners' role or limits it.
        held.truncate(if held.first().is_some_and(|primary| primary.role.is_owner()) { 1 } else { usize::MAX });
        let policies =
            |is_on: bool| held.iter().filter(move |it| it.is_in_effect() == is_on).map(|it| it.role.policy().clone());
        let temporary = temporary.iter().map(|each| Arc::new(Policy::new(vec![each.grant.clone()])));
        let (in_effect, dormant) = (policies(true).chain(temporary).collect(), policies(false).collect());
        Self { holder: as_holder(org, user), is_active: user.active, in_effect, dormant }
    }

    fn policies(&self) -> impl Iterator<Item = &Policy> {
        self.in_effect.iter().map(Arc::as_ref)
    }

    fn allows(&self, recorded: &Recorded) -> bool {
        self.is_active && allow_together(self.policies(), &(&self.holder).into(), &recorded.request)
    }

    /// With any one of their eligible roles turned on.
    fn could_allow(&self, recorded: &Recorded) -> bool {
        let with = |role: &Arc<Policy>| {
            allow_together(self.policies().chain([&**role]), &(&self.holder).into(), &recorded.request)
        };
        self.is_active && self.dormant.iter().any(with)
    }

    fn filter(&self, permission: &str) -> Filter {
        let (policy, holder) = (Policy::about(permission, self.policies()), &self.holder);
        if self.is_active { policy.filter(holder, permission, &holder.org_id) } else { Filter::Never }
    }
}

#[derive(Clone, Copy)]
enum Shift {
    Denied,
    Allowed,
    Uncertain,
}

/// What the change does to a question. `None` if nothing.
fn shift([before, after]: &[Access; 2], asked: &Asked) -> Option<Shift> {
    let recorded = &asked.read(&before.holder.org_id);
    let mut grants = before.policies().chain(after.policies()).flat_map(Policy::grants);
    if asked.answer == Answer::Filter || (!recorded.is_whole() && grants.any(|grant| recorded.leaves_open(grant))) {
        return match [before, after].map(|side| side.filter(&asked.permission_name)) {
            [old, new] if old == new => None,
            [Filter::Always, Filter::Never] => Some(Shift::Denied),
            [Filter::Never, Filter::Always] => Some(Shift::Allowed),
            [_, Filter::Never] if asked.answer == Answer::Filter => Some(Shift::Denied),
            [Filter::Never, _] if asked.answer == Answer::Filter => Some(Shift::Allowed),
            _ => Some(Shift::Uncertain),
        };
    }
    match (before.allows(recorded), after.allows(recorded)) {
        (true, false) => Some(Shift::Denied),
        (false, true) => Some(Shift::Allowed),
        (false, false) if before.could_allow(recorded) != after.could_allow(recorded) => Some(Shift::Uncertain),
        _ => None,
    }
}

impl Service {
    /// What editing a role would have done in the last `days`, or without them the usual 30.
    pub async fn replay(
        &self,
        caller: &Caller,
        role_name: &str,
        edit: &RoleEdit,
        days: Option<usize>,
    ) -> Result<Replay> {
        let edit = drafted(caller, role_name, edit)?;
        let (scenario, days) = (Scenario::of(caller, &edit), days.unwrap_or(USUAL_DAYS));
        if !(1..=KEPT_DAYS as usize).contains(&days) {
            return Err(Error::invalid(
                "days",
                format!("Usage is kept for {KEPT_DAYS} days, so give from 1 to {KEPT_DAYS}."),
            ));
        }
        self.replay_whole(caller, &scenario, days).await
    }

    /// The same a part at a time. It keeps nothing, so any server can do the next part.
    pub async fn replay_further(
        &self,
        caller: &Caller,
        role_name: &str,
        edit: &RoleEdit,
        progress: Option<ReplayProgress>,
    ) -> Result<ReplayProgress> {
        let edit = drafted(caller, role_name, edit)?;
        let scenario = Scenario::of(caller, &edit);
        let mut progress = match progress {
            Some(progress) => progress,
            None => self.begin_replay(caller, &scenario, USUAL_DAYS).await?,
        };
        self.replay_part(caller, &scenario, &mut progress).await.map(|()| progress)
    }

    /// `None` if it changes nobody's access, or the caller may not see usage.
    pub(in crate::service) async fn replay_plan(&self, caller: &Caller, edit: &Redefinition) -> Result<Option<Replay>> {
        let scenario = Scenario::of(caller, edit);
        match caller.require_usage().is_ok() && !scenario.permissions.is_empty() {
            true => self.replay_whole(caller, &scenario, USUAL_DAYS).await.map(Some),
            false => Ok(None),
        }
    }

    /// For a preview: `people` before and after, who are the first of `all` that the change reaches.
    pub(in crate::service) async fn replay_people(
        &self,
        caller: &Caller,
        next: &Definition,
        people: &[[User; 2]],
        all: usize,
    ) -> Result<Replay> {
        let mut replay = self.empty_replay(caller, USUAL_DAYS).await?;
        let pairs = Vec::from_iter(people.iter().map(<[User; 2]>::each_ref));
        self.add_to_replay(caller, (next, &[]), &pairs, &mut replay).await?;
        if all > people.len() {
            replay.gaps.push(format!(
                "Only the first {} of {} people were replayed.",
                number(people.len()),
                number(all)
            ));
        }
        Ok(replay)
    }

    async fn empty_replay(&self, caller: &Caller, days: usize) -> Result<Replay> {
        Ok(Replay { days, gaps: self.coverage(caller.org(), days as i64).await?.gaps, ..Replay::default() })
    }

    async fn begin_replay(&self, caller: &Caller, scenario: &Scenario<'_>, days: usize) -> Result<ReplayProgress> {
        let (so_far, people) =
            (self.empty_replay(caller, days).await?, self.store.reader().estimate(&scenario.holders).await?);
        Ok(ReplayProgress { so_far, people, ..ReplayProgress::default() })
    }

    async fn replay_whole(&self, caller: &Caller, scenario: &Scenario<'_>, days: usize) -> Result<Replay> {
        let mut progress = self.begin_replay(caller, scenario, days).await?;
        while !progress.is_done {
            self.replay_part(caller, scenario, &mut progress).await?;
        }
        Ok(progress.so_far)
    }

    async fn replay_part(&self, caller: &Caller, scenario: &Scenario<'_>, progress: &mut ReplayProgress) -> Result<()> {
        progress.is_done = true;
        if scenario.permissions.is_empty() || scenario.holders.is_empty() {
            return Ok(());
        }
        let after = progress.after.take().map(|email| vec![SortValue::Text(email)]);
        let query = UserQuery { holders: Some(scenario.holders.clone()), after, ..UserQuery::default() };
        let mut pages = UserPages::of(&caller.org().id, query, Filter::Always, self.now());
        let users = pages.next(&mut self.store.reader()).await?.unwrap_or_default();
        let permissions = if scenario.permissions.len() <= PICKED { &scenario.permissions[..] } else { &[] };
        let pairs = Vec::from_iter(users.iter().map(|user| [user, user]));
        self.add_to_replay(caller, (scenario.next, permissions), &pairs, &mut progress.so_far).await?;
        progress.people_done = progress.people_done.saturating_add(users.len());
        progress.people =
            if pages.is_done() { progress.people_done } else { progress.people.max(progress.people_done) };
        (progress.after, progress.is_done) = (users.last().map(|user| user.email.clone()), pages.is_done());
        Ok(())
    }

    async fn add_to_replay(
        &self,
        caller: &Caller,
        (next, permissions): (&Definition, &[String]),
        people: &[[&User; 2]],
        replay: &mut Replay,
    ) -> Result<()> {
        if people.is_empty() {
            return Ok(());
        }
        let (org, now, mut db) = (caller.org(), self.now(), self.store.reader());
        let ids = Vec::from_iter(people.iter().map(|[user, _]| user.id.as_str()));
        let temporary = db.live_grants_by_user(&org.id, ids.iter().map(|&id| id.into()).collect(), now).await?;
        let scope = Scope {
            org_id: &org.id,
            permissions,
            first_day: day_of(now) + 1 - replay.days.min(KEPT_DAYS as usize) as i64,
        };
        // The person whose questions these are, and which shifts they have been counted for.
        let mut current: Option<(usize, [Access; 2], [bool; 3])> = None;
        let visit = |position: usize, asked: Asked| {
            let [before, after] = people[position];
            current.take_if(|(other, ..)| *other != position);
            let (_, sides, is_counted) = current.get_or_insert_with(|| {
                let temporary = temporary.get(&before.id).map_or(&[][..], Vec::as_slice);
                let sides = [(caller.definition(), before), (next, after)]
                    .map(|(of, user)| Access::of(org, of, user, temporary, now));
                (position, sides, [false; 3])
            });
            let Some(shift) = shift(sides, &asked) else { return };
            let Replayed { requests: all, users, examples } = match shift {
                Shift::Denied => &mut replay.newly_denied,
                Shift::Allowed => &mut replay.newly_allowed,
                Shift::Uncertain => &mut replay.uncertain,
            };
            let requests = asked.hits_since(scope.first_day);
            *all = all.saturating_add(requests);
            *users = users.saturating_add(usize::from(!std::mem::replace(&mut is_counted[shift as usize], true)));
            if examples.get(EXAMPLES - 1).is_none_or(|least| least.requests < requests) && caller.sees_user(before) {
                let (attributes, user) = (asked.values(), before.label().into());
                examples.push(ReplayExample {
                    user_id: asked.user_id,
                    user,
                    permission_name: asked.permission_name,
                    attributes,
                    requests,
                });
                examples.sort_by_key(|example| Reverse(example.requests));
                examples.truncate(EXAMPLES);
            }
        };
        scope.each_question(&mut db, &ids, visit).await
    }
}

/// It is not judged: a draft may be replayed before it is one that the caller could save.
fn drafted(caller: &Caller, role_name: &str, edit: &RoleEdit) -> Result<Redefinition> {
    caller.require_usage()?;
    caller.role(role_name)?;
    let mut draft = Draft::new(caller);
    draft.modify(role_name, edit).map(|()| draft.finish())
}
