//! Who may turn a role on, make it requestable, ask, approve, review, and switch usage.

use jiff::Timestamp;

use super::unthinkable;
use crate::model::built_in::{MODIFY_GROUP, MODIFY_ORG, MODIFY_REVIEWS, MODIFY_ROLE};
use crate::model::duration::span;
use crate::model::holding::Holdable;
use crate::model::request::{AccessRequest, RequestPolicy, RequestState};
use crate::model::review::{Review, ReviewItem};
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::Filter;
use crate::service::authority::caller::Caller;
use crate::service::authority::edit::Governance;
use crate::service::authority::permission::ActionTarget;
use crate::store::Db;

pub async fn require_edit(db: &mut Db, now: Timestamp, caller: &Caller, edit: Governance<'_>) -> Result<()> {
    match edit {
        Governance::Activations { before, after } => require_activations(caller, before, after, now),
        Governance::RequestPolicy(what, _) => caller.require_setting_policy(what),
        Governance::Request { request, requester } => require_request(db, now, caller, request, requester).await,
        // Its items name everyone who holds what it is about.
        Governance::OpenReview(..) if caller.visible_users() != Filter::Always => Err(Error::Forbidden(
            "A review lists every holder, so it is opened by someone who may see all users.".into(),
        )),
        Governance::OpenReview(..) | Governance::Review(_) => caller.require(MODIFY_REVIEWS, ActionTarget::ORG),
        Governance::Decisions(review, items) => {
            items.iter().try_for_each(|item| caller.require_reviewing(review, item))
        }
        Governance::Usage(_) => caller.require(MODIFY_ORG, ActionTarget::ORG),
    }
}

/// It needs no rank: the role was judged when they were made eligible.
fn require_activations(caller: &Caller, before: &User, after: &User, now: Timestamp) -> Result<()> {
    if !caller.is(before) || caller.0.key.is_some() {
        return Err(Error::Forbidden("Only its holder turns a role on or off, and not through an API key.".into()));
    }
    let held = caller.definition().held_by(before, now)?;
    for new in after.activations.iter().filter(|each| !before.activations.contains(each)) {
        let most = held.iter().filter(|each| each.role.key == new.role_key).filter_map(|each| each.max_duration).max();
        let most = most.ok_or_else(|| Error::Forbidden("You are not eligible for this role.".into()))?;
        if new.started_at.duration_until(new.ends_at) > most {
            return Err(Error::invalid("duration", format!("This role stays on for at most {}.", span(most))));
        }
    }
    Ok(())
}

async fn require_request(
    db: &mut Db,
    now: Timestamp,
    caller: &Caller,
    request: &AccessRequest,
    requester: &User,
) -> Result<()> {
    let policy = db.request_policy(&caller.org().id, &request.key).await?;
    let (policy, what) = policy.zip(caller.definition().holdable(&request.key)).ok_or_else(unthinkable)?;
    match request.steps.last().map(|step| step.verdict) {
        None | Some(RequestState::Withdrawn) if !caller.is(requester) => {
            Err(Error::Forbidden("Only the person who needs it makes a request, or withdraws it.".into()))
        }
        None if !policy.admits_requester(requester, now) => {
            Err(Error::Forbidden(format!("You are not among those who may request {}.", what.in_words())))
        }
        None | Some(RequestState::Withdrawn) => Ok(()),
        Some(_) => caller.require_approving(&policy, &what, requester),
    }
}

impl Caller {
    pub fn require_setting_policy(&self, what: &Holdable) -> Result<()> {
        match what {
            Holdable::Role(role) => self.require(MODIFY_ROLE, ActionTarget::role(&role.name))?,
            Holdable::Group(group) => self.require(MODIFY_GROUP, ActionTarget::group(&group.name))?,
        }
        self.require_rank_over_all_of(what)
    }

    /// What deciding a request needs. What its Denies do, and the guardrails, are judged with the assignment.
    pub(in crate::service) fn require_approving(
        &self,
        policy: &RequestPolicy,
        what: &Holdable,
        requester: &User,
    ) -> Result<()> {
        let me = self.in_person("decide a request")?;
        if self.is(requester) {
            return Err(Error::Forbidden("Nobody decides their own request.".into()));
        }
        if !policy.admits_approver(me, self.now()) {
            return Err(Error::Forbidden(format!("You are not among the approvers of {}.", what.in_words())));
        }
        self.require_giving(requester, what)
    }

    /// What keeping needs. Removing is also judged as the caller's own change.
    pub fn require_reviewing(&self, review: &Review, item: &ReviewItem) -> Result<()> {
        let me = self.in_person("decide in a review")?;
        if me.org_id != self.org().id || !review.has_reviewer(&me.id) {
            return Err(Error::Forbidden("You are not a reviewer of this review.".into()));
        }
        if me.id == item.user_id {
            return Err(Error::Forbidden("Nobody reviews their own access. Another reviewer must decide this.".into()));
        }
        Ok(())
    }
}
