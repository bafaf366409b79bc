//! A user, with all that decides what they may do.

use std::sync::Arc;

use jiff::Timestamp;

use super::place::{Place, no_such_org};
use super::{Caller, Service, heavy};
use crate::model::org::Org;
use crate::model::rank::{Arena, Rank, Standing};
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::model::{Error, Result};
use crate::policy::{Budget, Holder, Policy, Request, Scope, Side};
use crate::store::Db;

/// A role in someone's hands.
#[derive(Clone, Debug)]
pub struct Power {
    pub role: Arc<Role>,
    /// The role's grants, then any temporary ones.
    pub policy: Arc<Policy>,
    pub holder: Holder,
}

impl Power {
    pub fn new(role: &Arc<Role>, holder: Holder) -> Self {
        Self { role: role.clone(), policy: role.policy().clone(), holder }
    }

    /// Temporary grants never count here.
    pub fn standing<'a>(&'a self, arena: Arena<'a>) -> Standing<'a> {
        let is_at_home = self.holder.org_id == arena.scope.org_id;
        let role = Side { policy: self.role.policy(), holder: (!is_at_home).then_some(&self.holder) };
        let arena = Arena { scope: Scope { all_orgs: arena.scope.all_orgs && is_at_home, ..arena.scope }, ..arena };
        Standing { arena, role, is_owner: self.role.is_owner() }
    }

    pub fn rank_over(&self, arena: Arena, other: &Policy) -> Result<Rank> {
        within_budget(arena, |arena| self.standing(arena).against(other))
    }
}

/// Nearly every comparison is over in microseconds; only one that is not moves off the request's thread.
pub(super) fn within_budget<T>(arena: Arena, compare: impl Fn(Arena) -> Result<T>) -> Result<T> {
    match compare(Arena { budget: Budget(50_000), ..arena }) {
        Err(Error::TooComplex) => heavy(|| compare(arena)),
        settled => settled,
    }
}

pub(super) fn holder(org: &Org, user_id: &str, email: &str) -> Holder {
    Holder { org_id: org.id.clone(), user_id: user_id.into(), email: email.into(), in_operator: org.is_operator }
}

/// A holder whom no request names: stored text has no NUL.
pub(super) fn nobody(org: &Org) -> Holder {
    holder(org, "\0", "\0@")
}

#[derive(Clone, Debug)]
pub struct Subject {
    pub user: User,
    /// Those that have not ended, soonest first.
    pub temporary: Vec<TemporaryGrant>,
    pub power: Power,
    org_revision: i64,
}

impl Subject {
    pub(super) fn new(place: &Place, user: User, temporary: Vec<TemporaryGrant>) -> Result<Self> {
        let mut power = Power::new(place.definition.keyed(&user.role_key)?, holder(&place.org, &user.id, &user.email));
        if !temporary.is_empty() {
            let grants = power.policy.grants().iter().chain(temporary.iter().map(|each| &each.grant));
            power.policy = Arc::new(Policy::new(grants.cloned().collect()));
        }
        Ok(Self { user, temporary, power, org_revision: place.org.revision })
    }

    pub(super) async fn load(db: &mut Db, place: &Place, id_or_email: &str, now: Timestamp) -> Result<Option<Self>> {
        let Some(user) = db.user_by_id_or_email(&place.org.id, id_or_email).await? else { return Ok(None) };
        let temporary = db.live_grants_of(&user, now).await?;
        Self::new(place, user, temporary).map(Some)
    }

    pub fn role(&self) -> &Arc<Role> {
        &self.power.role
    }

    pub(super) fn allows(&self, request: &Request) -> bool {
        self.user.active && self.power.policy.allows(&self.power.holder, request)
    }

    /// When it goes out of date even if nothing is changed.
    pub(super) fn valid_until(&self) -> Timestamp {
        self.temporary.iter().map(|each| each.expires_at).min().unwrap_or(Timestamp::MAX)
    }
}

impl Service {
    /// A user of the caller's place, at least as fresh as the caller. It checks no permission.
    pub(super) async fn subject(&self, caller: &Caller, id_or_email: &str) -> Result<Option<Arc<Subject>>> {
        let (org, now) = (caller.org(), self.now());
        let key = (org.id.clone(), id_or_email.to_owned());
        let is_fresh = |cached: &Arc<Subject>| cached.org_revision == org.revision && now < cached.valid_until();
        if let Some(cached) = self.caches.subjects.get(&key).filter(is_fresh) {
            return Ok(Some(cached));
        }
        let mut snapshot = self.store.snapshot().await?;
        let place = self.place(&mut snapshot, &org.id).await?.ok_or_else(|| no_such_org(&org.id))?;
        let subject = Subject::load(&mut snapshot, &place, id_or_email, now).await?.map(Arc::new);
        snapshot.discard().await;
        if let Some(subject) = &subject {
            self.caches.subjects.insert(key, subject.clone());
        }
        Ok(subject)
    }
}
