//! Who is asking. The two checks that every action rests on are in `permission` and `rank`.

use std::sync::atomic::AtomicI64;
use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;
use jiff::Timestamp;

use super::held_access::{HeldAccess, within_budget};
use super::user_access::UserAccess;
use crate::auth::Credential;
use crate::model::catalog::Catalog;
use crate::model::clock::Clock;
use crate::model::definition::Definition;
use crate::model::key::ApiKey;
use crate::model::org::Org;
use crate::model::rank::{ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::set_up::Provisioner;
use crate::model::user::{User, UserRef};
use crate::model::{Error, Result};
use crate::policy::{Policy, Scope, Side};
use crate::service::snapshot::OrgSnapshot;

/// A checked credential in one organization, as of one moment. Cheap to clone.
#[derive(Clone)]
pub struct Caller(pub(in crate::service) Arc<Identity>);

#[derive(Clone)]
pub struct Identity {
    pub credential: Credential,
    /// Where the caller acts, which for the operator's people need not be their own organization.
    pub org_snapshot: OrgSnapshot,
    pub home_id: String,
    /// `None` for an API key by itself, and for a provisioner.
    pub access: Option<UserAccess>,
    pub key: Option<ApiKey>,
    /// The caller may do only what every one of them may.
    pub held: HeldAccess,
    pub limit: Option<HeldAccess>,
    /// The same caller without the Allows of their roles that end, if they have such roles.
    pub lasting: Option<Caller>,
    /// The organizations that this was read from, in the order in which to lock them.
    pub sources: Vec<Org>,
    pub valid_until: Timestamp,
    pub clock: Clock,
    /// When the use of the API key or the service account's key was last recorded, in seconds.
    pub key_noted_at: Arc<AtomicI64>,
    pub known: Known,
}

/// What waits for a caller, each as the time when it ceases to.
#[derive(Clone, Debug, Default)]
pub struct Inbox {
    pub requests: Vec<Timestamp>,
    pub reviews: Vec<Timestamp>,
    /// Whether there is anything that they could request.
    pub has_offers: bool,
}

/// What has been worked out about a caller. A copy starts empty, since a copy is made to hold something else.
#[derive(Default)]
pub struct Known {
    /// By the key of a role, or the keys of several.
    pub ranks: Mutex<HashMap<String, Result<Rank>>>,
    /// Roles as they are for people with some attribute values, by [`Role::key_for`].
    pub bound_roles: Mutex<HashMap<String, Arc<Role>>>,
    has_reach: OnceLock<bool>,
    pub has_denies: OnceLock<bool>,
    pub sees_all_groups: OnceLock<bool>,
    pub asks_about_anyone: OnceLock<bool>,
    pub inbox: OnceLock<Inbox>,
}

impl Clone for Known {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Caller {
    /// `lasting` is what they hold without the Allows of their roles that end, if they have such roles.
    pub(super) fn new(identity: Identity, lasting: Option<HeldAccess>) -> Self {
        let lasting = lasting.map(|held| Self(Arc::new(Identity { held, lasting: None, ..identity.clone() })));
        Self(Arc::new(Identity { lasting, ..identity }))
    }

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

    pub fn is_owner(&self) -> bool {
        self.held().all(|held| held.roles.is_owner())
    }

    /// For what is left to owners: single sign-on, the directory, mail and webhooks.
    pub fn require_owner(&self) -> Result<()> {
        match self.is_owner() && self.0.access.is_some() {
            true => Ok(()),
            false => Err(Error::Forbidden("Only an owner can do this.".into())),
        }
    }

    /// Creating an organization is left to the operator's owners, who can do anything in it anyway.
    pub fn require_founding(&self) -> Result<()> {
        match self.org().is_operator && self.require_owner().is_ok() {
            true => Ok(()),
            false => Err(Error::Forbidden("Only the operator's owners can create an organization.".into())),
        }
    }

    /// Set if an owner's set-up is acting. It holds the owners' role, and the judge keeps it within its own limits.
    pub fn provisioner(&self) -> Option<Provisioner> {
        self.credential().provisioner().map(|(by, _)| by)
    }

    /// For what else the same request changes, after an edit that has left the caller's own roles alone.
    pub(in crate::service) fn redefined(&self, definition: Arc<Definition>) -> Self {
        let org_snapshot = OrgSnapshot { org: self.org().clone(), definition };
        let lasting = self.0.lasting.as_ref().map(|lasting| lasting.0.held.clone());
        Self::new(Identity { org_snapshot, ..Identity::clone(&self.0) }, lasting)
    }

    /// In their one organization at a later revision, none of which has touched them.
    pub(super) fn advanced_to(&self, org: &Org) -> Self {
        let org_snapshot = OrgSnapshot { org: org.clone(), ..self.0.org_snapshot.clone() };
        let identity = Identity { org_snapshot, sources: vec![org.clone()], ..Identity::clone(&self.0) };
        Self::new(identity, self.0.lasting.as_ref().map(|lasting| lasting.0.held.clone()))
    }

    /// Another user of the same organization, for asking what they could do. Their temporary grants are left out.
    pub(in crate::service) fn as_if(&self, user: &User) -> Result<Self> {
        let access = UserAccess::new(self.org_snapshot(), user.clone(), Vec::new(), self.now())?;
        let identity = Identity {
            credential: Credential::OnBehalfOf { user: user.reference(), key_id: None },
            home_id: user.org_id.clone(),
            held: access.held.clone(),
            access: Some(access),
            key: None,
            limit: None,
            ..Identity::clone(&self.0)
        };
        Ok(Self::new(identity, None))
    }

    /// The caller, if a person acts and not a program on their behalf: one key could pass for several people.
    pub(in crate::service) fn in_person(&self, deed: &str) -> Result<&User> {
        let me = &self.me()?.user;
        match me.is_service_account() || self.0.key.is_some() {
            true => Err(Error::Forbidden(format!("Only a person can {deed}, with their own login or token."))),
            false => Ok(me),
        }
    }

    pub fn catalog(&self) -> Result<&Arc<Catalog>> {
        self.require_reach().map(|()| &self.definition().catalog)
    }

    /// Whether this permission of the catalog is Remit's, and not the organization's own.
    pub fn is_built_in(&self, permission: &str) -> bool {
        self.definition().is_built_in(permission)
    }

    /// The names of built-in permissions under which the organization has one of its own.
    pub fn taken_names(&self) -> &[String] {
        &self.definition().taken_names
    }

    pub(in crate::service) fn reference(&self) -> Result<UserRef> {
        Ok(self.me()?.user.reference())
    }

    pub(in crate::service) fn now(&self) -> Timestamp {
        self.0.clock.now()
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

    pub(in crate::service) fn held(&self) -> impl Iterator<Item = &HeldAccess> {
        [&self.0.held].into_iter().chain(&self.0.limit)
    }

    /// Whether the caller is allowed anything within `scope` that `policy` would not allow them.
    pub(in crate::service) fn allows_more_than(&self, policy: &Policy, scope: Scope) -> bool {
        let allows_more = |held: &HeldAccess| {
            let (all, holder) = (held.bound(held.all.policy()), Some(&held.holder));
            let (more, less) = (Side { policy: &all, holder }, Side { policy, holder });
            within_budget(ComparisonContext { scope, ..self.comparison_context() }, |context| {
                Ok(context.comparer().find_uncovered(more, less)?.is_some())
            })
        };
        self.held().all(|held| allows_more(held).unwrap_or(false))
    }

    /// One of the operator's people whose role allows nothing here learns nothing about this organization.
    pub(in crate::service) fn require_reach(&self) -> Result<()> {
        let reaches = || self.allows_more_than(&Policy::default(), self.org().scope());
        if self.home_id() == self.org().id || *self.0.known.has_reach.get_or_init(reaches) {
            return Ok(());
        }
        Err(Error::Forbidden("Your role does not reach this organization.".into()))
    }
}
