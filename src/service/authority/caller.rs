//! Who is asking, and the two checks that every action rests on: permission and rank.

use std::sync::atomic::AtomicI64;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use foldhash::HashMap;
use jiff::Timestamp;

use super::held_role::{HeldRole, within_budget};
use super::user_access::UserAccess;
use crate::auth::Credential;
use crate::model::built_in::{GET_ROLE, GET_USER, USER_ID};
use crate::model::catalog::Catalog;
use crate::model::definition::Definition;
use crate::model::key::ApiKey;
use crate::model::org::Org;
use crate::model::rank::{CallerRank, ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::user::{User, UserRef};
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::{Filter, Policy, ROLE_NAME, Request, Side};
use crate::service::snapshot::OrgSnapshot;

/// What an action is about: the attributes of a built-in permission.
#[derive(Clone, Copy, Debug, Default)]
pub struct ActionTarget<'a> {
    role_name: Option<&'a str>,
    user_id: Option<&'a str>,
}

impl<'a> ActionTarget<'a> {
    pub const ORG: Self = Self { role_name: None, user_id: None };

    pub fn role(name: &'a str) -> Self {
        Self { role_name: Some(name), user_id: None }
    }

    pub fn user_id(id: &'a str) -> Self {
        Self { role_name: None, user_id: Some(id) }
    }

    pub fn user(user: &'a User) -> Self {
        Self::giving(&user.role_name, user)
    }

    pub fn giving(role_name: &'a str, user: &'a User) -> Self {
        Self { role_name: Some(role_name), user_id: Some(&user.id) }
    }
}

/// A checked credential in one organization, as of one moment. Cheap to clone.
#[derive(Clone)]
pub struct Caller(pub(in crate::service) Arc<Identity>);

pub struct Identity {
    pub credential: Credential,
    /// Where the caller acts, which for the operator's people need not be their own organization.
    pub org_snapshot: OrgSnapshot,
    pub home_id: String,
    /// `None` for an API key by itself.
    pub access: Option<UserAccess>,
    pub key: Option<ApiKey>,
    /// The caller may do only what every one of them may.
    pub held_role: HeldRole,
    pub limit: Option<HeldRole>,
    /// The organizations that this was read from, in the order in which to lock them.
    pub sources: Vec<Org>,
    pub valid_until: Timestamp,
    /// When the key's use was last recorded, in seconds.
    pub key_noted_at: AtomicI64,
    pub ranks: Mutex<HashMap<String, Result<Rank>>>,
    pub has_reach: OnceLock<bool>,
}

impl Caller {
    pub fn org(&self) -> &Org {
        &self.0.org_snapshot.org
    }

    pub fn home_id(&self) -> &str {
        &self.0.home_id
    }

    pub fn credential(&self) -> &Credential {
        &self.0.credential
    }

    /// The signed-in user. An API key by itself has none.
    pub fn me(&self) -> Result<&UserAccess> {
        self.0.access.as_ref().ok_or_else(|| Error::Forbidden("An API key must sign in as a user for this.".into()))
    }

    pub fn is(&self, user: &User) -> bool {
        self.0.access.as_ref().is_some_and(|me| me.user.org_id == user.org_id && me.user.id == user.id)
    }

    pub fn catalog(&self) -> Result<&Arc<Catalog>> {
        self.require_reach().map(|()| &self.definition().catalog)
    }

    /// For the editor, which ranks a draft in the browser.
    pub fn rank(&self) -> CallerRank<'_> {
        self.0.held_role.rank(self.comparison_context())
    }

    pub(in crate::service) fn reference(&self) -> Result<UserRef> {
        Ok(self.me()?.user.reference())
    }

    pub(in crate::service) fn org_snapshot(&self) -> &OrgSnapshot {
        &self.0.org_snapshot
    }

    pub(in crate::service) fn definition(&self) -> &Definition {
        &self.0.org_snapshot.definition
    }

    pub(in crate::service) fn comparison_context(&self) -> ComparisonContext<'_> {
        self.0.org_snapshot.comparison_context()
    }

    pub(in crate::service) fn held_roles(&self) -> impl Iterator<Item = &HeldRole> {
        [&self.0.held_role].into_iter().chain(&self.0.limit)
    }

    pub(in crate::service) fn allows(&self, request: &Request) -> bool {
        self.held_roles().all(|held| held.policy.allows(&held.holder, request))
    }

    pub fn may(&self, permission: &str, about: ActionTarget) -> bool {
        let given = [(ROLE_NAME, about.role_name), (USER_ID, about.user_id)];
        let attributes = given.into_iter().filter_map(|(name, value)| Some((name.into(), value?.into())));
        self.allows(&Request::new(permission, &self.org().id, attributes))
    }

    /// The things on which the caller has `permission`.
    pub(in crate::service) fn filter(&self, permission: &str) -> Filter {
        Filter::all(self.held_roles().map(|held| held.policy.filter(&held.holder, permission, &self.org().id)))
    }

    /// Whether the caller has `permission` on anything: for navigation, and for turning a hopeless request away.
    pub fn may_at_all(&self, permission: &str) -> bool {
        self.filter(permission) != Filter::Never
    }

    /// The refusal that an action would get. It permits no write: only the judge does.
    pub fn require(&self, permission: &str, about: ActionTarget) -> Result<()> {
        if self.may(permission, about) {
            return Ok(());
        }
        let what = match about {
            _ if !self.may_at_all(permission) => String::new(),
            ActionTarget { role_name: Some(name), user_id: None } => format!(" for the role {}", quoted(name)),
            ActionTarget { role_name: Some(_), user_id: Some(_) } => " for this user and role".into(),
            _ => " for this user".into(),
        };
        Err(Error::Forbidden(format!("Your role does not allow {permission}{what}.")))
    }

    pub fn require_at_all(&self, permission: &str) -> Result<()> {
        if self.may_at_all(permission) { Ok(()) } else { self.require(permission, ActionTarget::ORG) }
    }

    /// One of the operator's people whose role allows nothing here learns nothing about this organization.
    pub(in crate::service) fn require_reach(&self) -> Result<()> {
        let allows_something = |held: &HeldRole| {
            let (some, none) = (Side { policy: &held.policy, holder: Some(&held.holder) }, Policy::default());
            within_budget(self.comparison_context(), |context| {
                Ok(context.comparer().find_uncovered(some, (&none).into())?.is_some())
            })
        };
        let reaches = || self.held_roles().all(|held| allows_something(held).unwrap_or(false));
        if self.home_id() == self.org().id || *self.0.has_reach.get_or_init(reaches) {
            return Ok(());
        }
        Err(Error::Forbidden("Your role does not reach this organization.".into()))
    }

    pub fn sees_role(&self, role: &Role) -> bool {
        self.may(GET_ROLE, ActionTarget::role(&role.name))
    }

    pub fn sees_user(&self, user: &User) -> bool {
        self.may(GET_USER, ActionTarget::user(user))
    }

    pub(in crate::service) fn rank_over_policy(&self, other: &Policy) -> Result<Rank> {
        for held in self.held_roles() {
            match held.rank_over(self.comparison_context(), other)? {
                Rank::Outranks => {}
                short => return Ok(short),
            }
        }
        Ok(Rank::Outranks)
    }

    /// Remembered for the organization's stored roles, which cannot change while this caller is in use.
    pub fn rank_over(&self, role: &Arc<Role>) -> Result<Rank> {
        if !self.definition().get(&role.key).is_some_and(|stored| Arc::ptr_eq(stored, role)) {
            return self.rank_over_policy(role.policy());
        }
        let ranks = || self.0.ranks.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = ranks().get(&role.key) {
            return known.clone();
        }
        let rank = self.rank_over_policy(role.policy());
        ranks().insert(role.key.clone(), rank.clone());
        rank
    }

    /// `subject` names the role in the refusal. The witness is for a caller who may see the role or `wrote` it.
    pub(in crate::service) fn require_rank(
        &self,
        role: &Arc<Role>,
        subject: impl FnOnce() -> String,
        wrote: bool,
    ) -> Result<()> {
        let rank = self.rank_over(role)?;
        if rank == Rank::Outranks {
            return Ok(());
        }
        let may_know = self.sees_role(role) || (wrote && role.base().is_none_or(|base| self.sees_role(base)));
        let message = rank.refusal(&subject(), may_know).unwrap_or_default();
        let witness = match rank {
            Rank::FallsShort(example) if may_know => Some(Box::new(example.witness)),
            _ => None,
        };
        Err(Error::NotOutranked { message, witness })
    }

    pub fn require_rank_over_role(&self, role: &Arc<Role>) -> Result<()> {
        self.require_rank(role, || quoted(&role.name), false)
    }

    pub fn require_rank_over_user(&self, user: &User) -> Result<()> {
        let subject = || format!("{}, the role that this user has now", quoted(&user.role_name));
        self.require_rank(self.definition().keyed(&user.role_key)?, subject, false)
    }

    pub(in crate::service) fn require_on_user(&self, permission: &str, user: &User) -> Result<()> {
        self.require(permission, ActionTarget::user(user))?;
        self.require_rank_over_user(user)
    }

    pub(in crate::service) fn require_on_role(&self, permission: &str, role: &Arc<Role>) -> Result<()> {
        self.require(permission, ActionTarget::role(&role.name))?;
        self.require_rank_over_role(role)
    }
}
