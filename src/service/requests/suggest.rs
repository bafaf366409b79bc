//! What someone may request, and the least of it that would allow what they were refused.

use jiff::SignedDuration;

use super::require_new;
use crate::model::holding::{HeldRole, Holdable};
use crate::model::rank::ComparisonContext;
use crate::model::request::RequestPolicy;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::{Policy, Relation, Request, fold};
use crate::service::authority::held_access::within_budget;
use crate::service::authority::judge::{Passage, offences};
use crate::service::roles::overview::Extent;
use crate::service::{Caller, Question, Service, UserAccess, run_blocking};

/// Each is compared with every other.
const COMPARED: usize = 50;

#[derive(Clone, Debug)]
pub struct Offer {
    pub what: Holdable,
    pub max_duration: Option<SignedDuration>,
}

/// An offer that would allow the request, and what it allows in this user's hands.
struct Candidate {
    offer: Offer,
    user: User,
    policy: Policy,
    /// By the permissions of the catalog that it allows, those without conditions twice.
    size: usize,
}

impl Service {
    /// By name: all that the caller may request, and does not hold for good.
    pub async fn offers(&self, caller: &Caller) -> Result<Vec<Offer>> {
        self.offers_to(caller, caller.insider()?).await
    }

    async fn offers_to(&self, caller: &Caller, user: &User) -> Result<Vec<Offer>> {
        let (policies, now) = (self.store.reader().request_policies(&caller.org().id).await?, self.now());
        let offer = |policy: &RequestPolicy| {
            let what = caller.definition().holdable(&policy.key)?;
            let is_open = user.active && policy.admits_requester(user, now) && require_new(user, &what, now).is_ok();
            is_open.then_some(Offer { what, max_duration: policy.max_duration })
        };
        let mut offers = Vec::from_iter(policies.iter().filter_map(offer));
        offers.sort_by_cached_key(|offer| fold(offer.what.name()));
        Ok(offers)
    }

    /// Least access first, without any that outranks another or would break a guardrail. Nothing for someone who is
    /// allowed already. `user` is an id or an email; without one it is the caller.
    pub async fn suggest(&self, caller: &Caller, user: Option<&str>, question: &Question) -> Result<Vec<Offer>> {
        let request = caller.request(self.completed(caller, question).await?.as_ref())?;
        let asked = self.asked_about(caller, user).await?;
        let access = asked.as_deref().map_or_else(|| caller.insider().and_then(|_| caller.me()), Ok)?;
        if access.allows(&request) {
            return Ok(Vec::new());
        }
        let offers = self.offers_to(caller, &access.user).await?;
        let fitting = |offer| candidate(caller, access, offer, &request).transpose();
        let mut candidates = run_blocking(|| offers.into_iter().filter_map(fitting).collect::<Result<Vec<_>>>())?;
        candidates.sort_by_key(|candidate| candidate.size);
        candidates.truncate(COMPARED);

        let passages = Vec::from_iter(candidates.iter().map(|each| Passage::between(&access.user, &each.user)));
        let found = offences(&mut self.store.reader(), self.now(), caller, &passages, usize::MAX).await?;
        let breaks =
            |at: usize| found.iter().any(|(other, error)| *other == at && matches!(error, Error::Guardrail { .. }));
        let candidates = Vec::from_iter(candidates.iter().enumerate().filter(|(at, _)| !breaks(*at)).map(|it| it.1));
        let outranks = |more: &Candidate, less: &Candidate| {
            let compare = |context: ComparisonContext| {
                Ok(context.comparer().compare((&more.policy).into(), (&less.policy).into())?)
            };
            within_budget(caller.comparison_context(), compare).is_ok_and(|found| found.relation == Relation::Greater)
        };
        let least = candidates.iter().filter(|each| !candidates.iter().any(|other| outranks(each, other)));
        Ok(run_blocking(|| least.map(|candidate| candidate.offer.clone()).collect()))
    }
}

fn candidate(caller: &Caller, access: &UserAccess, offer: Offer, request: &Request) -> Result<Option<Candidate>> {
    let roles = caller.definition().roles_in(&offer.what);
    if !roles.iter().any(|role| role.policy().allows(&access.held.holder, request)) {
        return Ok(None);
    }
    let mut user = access.user.clone();
    user.give(&offer.what, offer.max_duration.map(|most| caller.now() + most));
    if !UserAccess::new(caller.org_snapshot(), user.clone(), access.temporary.clone(), caller.now())?.allows(request) {
        return Ok(None);
    }
    let policy =
        Policy::new(roles.iter().flat_map(|role| role.grants()).filter_map(|it| it.bound(&user.attributes)).collect());
    let weight = |extent: Extent| match extent {
        Extent::Always => 2,
        Extent::Conditional => 1,
        Extent::Never => 0,
    };
    let size = caller.extents(&policy).map_or(usize::MAX, |extents| extents.into_iter().map(weight).sum());
    Ok(Some(Candidate { offer, user, policy, size }))
}

impl Service {
    /// The caller's eligible roles that are off, and that would allow it.
    pub async fn eligible_roles_for<'a>(&self, caller: &'a Caller, question: &Question) -> Result<Vec<&'a HeldRole>> {
        let request = &caller.request(self.completed(caller, question).await?.as_ref())?;
        let would_allow = |held: &&HeldRole| {
            let policy = held.role.policy();
            let own = &caller.0.held;
            held.active_until.is_none()
                && policy.allows(&own.holder, request)
                && !own.roles.denies(&own.holder, request)
        };
        Ok(caller.eligible_roles().into_iter().filter(would_allow).collect())
    }
}
