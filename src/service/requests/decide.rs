//! Approving, rejecting and withdrawing a request.

use jiff::Timestamp;

use super::{ListedRequest, no_such_request, require_new};
use crate::auth::{Credential, secrets};
use crate::model::audit::{Event, Target, kind};
use crate::model::clock::after;
use crate::model::holding::Holdable;
use crate::model::rank::ComparisonContext;
use crate::model::request::{AccessRequest, ApprovedRole, RequestPolicy, RequestState, RequestStep};
use crate::model::role::{FrontendView, Role, Version};
use crate::model::user::User;
use crate::model::{Error, Result, names};
use crate::policy::{Action, Grant, Policy};
use crate::service::assignments::holdings;
use crate::service::authority::edit::{Edit, Governance, HoldingsChange};
use crate::service::authority::held_access::within_budget;
use crate::service::authority::{Authority, judge};
use crate::service::{Arc, Caller, Service};
use crate::store::Db;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    /// With the request's revision that the caller saw, if they say.
    Approve(Option<i64>),
    Reject,
    Withdraw,
}

/// The assignment that a request comes to if it is approved now.
pub(super) struct Giving<'a> {
    policy: &'a RequestPolicy,
    what: &'a Holdable,
    pub change: HoldingsChange,
    now: Timestamp,
}

impl<'a> Giving<'a> {
    pub fn of(
        request: &AccessRequest,
        policy: &'a RequestPolicy,
        what: &'a Holdable,
        requester: &User,
        now: Timestamp,
    ) -> Self {
        let (end, mut user) =
            (policy.limited(request.duration).map(|duration| after(now, duration)), requester.clone());
        // What they hold for longer already is not cut short.
        let held = requester.holding(what, now).and_then(|held| held.expires_at);
        user.give(what, end.map(|end| held.map_or(end, |held| end.max(held))));
        Self { policy, what, change: HoldingsChange { before: requester.clone(), after: user }, now }
    }

    /// Whether `approver` could make it themself.
    pub async fn require_of(&self, db: &mut Db, approver: &Caller) -> Result<()> {
        let requester = &self.change.before;
        approver.require_approving(self.policy, self.what, requester)?;
        if !requester.active || !self.policy.admits_requester(requester, self.now) {
            let message = format!("{} may no longer request {}.", requester.label(), self.what.in_words());
            return Err(Error::Conflict(message));
        }
        require_new(requester, self.what, self.now)?;
        let edit = Edit::Holdings(std::slice::from_ref(&self.change));
        judge(db, self.now, Authority::Role(approver), edit).await.map(drop)
    }
}

/// It has 48 bits, which every JSON reader keeps, and is never 0.
pub(super) fn revision_of(roles: &[ApprovedRole]) -> i64 {
    i64::from_str_radix(&secrets::hash(&format!("{roles:?}"))[..12], 16).unwrap_or_default().max(1)
}

impl Caller {
    /// The roles that come with `what`, as they are now.
    pub(super) fn approved_roles(&self, what: &Holdable) -> Vec<ApprovedRole> {
        let approved = |role: &Arc<Role>| ApprovedRole {
            key: role.key.clone(),
            versions: [role].into_iter().chain(role.base()).map(|each| each.id.clone()).collect(),
            max_duration: if let Holdable::Group(group) = what { group.eligible.get(&role.key).copied() } else { None },
        };
        self.definition().roles_in(what).into_iter().map(approved).collect()
    }

    /// Whether `what` gives more than it did: by an Allow, by the admin view, by a role that stays on for longer, or by
    /// a Deny that no longer limits the holder's other roles. If that cannot be told, it does.
    async fn has_widened(&self, db: &mut Db, what: &Holdable, then: &[ApprovedRole]) -> Result<bool> {
        let now = self.approved_roles(what);
        if now == then {
            return Ok(false);
        }
        let ids = Vec::from_iter(then.iter().chain(&now).flat_map(|role| role.versions.clone()));
        let versions = db.versions_by_id(&self.org().id, &ids, Timestamp::UNIX_EPOCH).await?;
        let version = |id: &String| versions.iter().find(|version: &&Version| version.id == *id);
        if !ids.iter().all(|id| version(id).is_some()) {
            return Ok(true);
        }
        let grants = |role: &ApprovedRole| -> Vec<Grant> {
            role.versions.iter().filter_map(version).flat_map(|each| each.substance.grants.clone()).collect()
        };
        let is_admin = |role: &ApprovedRole| {
            role.versions.first().and_then(version).is_some_and(|it| it.substance.frontend_view == FrontendView::Admin)
        };
        let exceeds = |more: Vec<Grant>, less: Vec<Grant>| {
            let (more, less) = (Policy::new(more), Policy::new(less));
            let search =
                |context: ComparisonContext| Ok(context.comparer().find_uncovered((&more).into(), (&less).into())?);
            !matches!(within_budget(self.comparison_context(), search), Ok(None))
        };
        let is_wider = |role: &ApprovedRole| {
            then.iter().find(|old| old.key == role.key).is_none_or(|old| {
                let is_longer = old.max_duration.is_some_and(|most| role.max_duration.is_none_or(|now| now > most));
                is_longer || (is_admin(role) && !is_admin(old)) || exceeds(grants(role), grants(old))
            })
        };
        let left_by_denies = |roles: &[ApprovedRole]| {
            let standing = roles.iter().filter(|role| role.max_duration.is_none()).flat_map(grants);
            Vec::from_iter(
                standing.filter(|grant| grant.action == Action::Deny).chain([Grant::new(Action::Allow, "*")]),
            )
        };
        Ok(now.iter().any(is_wider) || exceeds(left_by_denies(&now), left_by_denies(then)))
    }
}

impl Service {
    /// The positions of the request's approvals whose givers could make the assignment now, one for each of them.
    /// `db` is a transaction that has written nothing yet.
    pub(super) async fn approvals_that_count(
        &self,
        db: &mut Db,
        caller: &Caller,
        request: &AccessRequest,
        giving: &Giving<'_>,
    ) -> Result<Vec<usize>> {
        let mut counting = Vec::new();
        for (position, step) in request.steps.iter().enumerate() {
            let is_repeated = request.steps[position + 1..].iter().any(|later| later.by == step.by);
            if is_repeated || caller.has_widened(db, giving.what, &step.roles).await? {
                continue;
            }
            let credential = Credential::OnBehalfOf { user: step.by.clone(), key_id: None };
            let verdict = match self.identify(db, &credential, Some(&caller.org().id), None).await {
                Ok(approver) => giving.require_of(db, &approver).await,
                Err(error) => Err(error),
            };
            match verdict {
                Ok(()) => counting.push(position),
                Err(error) if error.hidden_cause().is_some() => return Err(error),
                Err(_) => {}
            }
        }
        Ok(counting)
    }

    /// Gives the request as it then is.
    pub async fn decide_request(
        &self,
        caller: &Caller,
        id: &str,
        verdict: Verdict,
        comment: &str,
    ) -> Result<ListedRequest> {
        let comment = names::description(comment).map_err(|cause| Error::invalid("comment", cause))?;
        let (kind, state, verb) = match verdict {
            Verdict::Approve(_) => (kind::APPROVE_REQUEST, RequestState::Approved, "Approved"),
            Verdict::Reject => (kind::REJECT_REQUEST, RequestState::Rejected, "Rejected"),
            Verdict::Withdraw => (kind::WITHDRAW_REQUEST, RequestState::Withdrawn, "Withdrew"),
        };
        let mut change = self.begin(caller, kind, Target::user_id("")).await?;
        let (caller, now) = (change.caller.clone(), change.audited.now);
        let result = async {
            let (org_id, me) = (&caller.org().id, &caller.me()?.user);
            let mut request = change.db().access_request(org_id, id).await?.ok_or_else(|| no_such_request(id))?;
            let requester = change.user(&request.user_id).await?;
            let terms =
                change.db().request_policy(org_id, &request.key).await?.zip(caller.definition().holdable(&request.key));
            let (policy, what) =
                terms.filter(|_| request.state_at(now) == RequestState::Pending).ok_or_else(|| over(&request, now))?;
            let giving = Giving::of(&request, &policy, &what, &requester, now);
            let (mut roles, mut missing) = (Vec::new(), 0);
            if let Verdict::Approve(seen) = verdict {
                giving.require_of(change.db(), &caller).await?;
                roles = caller.approved_roles(&what);
                if seen.is_some_and(|seen| seen != revision_of(&roles)) {
                    return Err(Error::Stale(format!(
                        "Someone has changed {} meanwhile. Look at it again.",
                        what.in_words()
                    )));
                }
                let counting = self.approvals_that_count(change.db(), &caller, &request, &giving).await?;
                let (own, others): (Vec<usize>, Vec<usize>) =
                    counting.iter().partition(|&&at| request.steps[at].by == me.reference());
                missing = policy.approvals.saturating_sub(others.len() + 1);
                if missing > 0 && !own.is_empty() {
                    return Err(Error::Conflict(
                        "You have approved this already. The second approval is someone else's.".into(),
                    ));
                }
            }
            let (by, label) = (me.reference(), me.label().into());
            request.steps.push(RequestStep { verdict: state, by, label, at: now, comment: comment.clone(), roles });
            request.state = if missing == 0 { state } else { RequestState::Pending };
            let is_given = request.state == RequestState::Approved;
            request.expires_at =
                giving.change.after.holding(&what, now).filter(|_| is_given).and_then(|held| held.expires_at);
            change.make(Edit::Governance(Governance::Request { request: &request, requester: &requester })).await?;

            let (who, name) = (requester.label(), what.in_words());
            let waits = if missing > 0 { " It needs one more approval." } else { "" };
            let summary = format!("{verb} the request of {who} for {name}.{waits} {comment}");
            change.record(Event::new(kind, Target::user(&requester), summary.trim_end()).between("", &request.id));
            if is_given {
                holdings::apply(&mut change, std::slice::from_ref(&giving.change), &|_| {}).await?;
            }
            self.mail_requester(&mut change, &request, &requester).await?;
            Ok(caller.listed(request, &requester, Some(&policy)))
        }
        .await;
        change.finish(result).await
    }
}

fn over(request: &AccessRequest, now: Timestamp) -> Error {
    let how = match request.state_at(now) {
        RequestState::Approved => "has been approved already",
        RequestState::Rejected => "has been rejected",
        RequestState::Withdrawn => "has been withdrawn",
        RequestState::Pending | RequestState::Lapsed => "has lapsed",
    };
    Error::Conflict(format!("This request {how}."))
}
