//! The database as it is, and the rules of rank and permission over it. None of this asks the service.

use jiff::Timestamp;
use remit::internals::model::catalog::Permission;
use remit::internals::model::key::ApiKey;
use remit::internals::model::role::Substance;
use remit::internals::model::temporary::TemporaryGrant;
use remit::internals::policy::{Attributes, Filter, Holder, Relation, Scope};
use remit::internals::store::AuditHead;

use super::*;
use crate::naive;

const SCOPE: Scope = Scope { org_id: ORG, all_orgs: false };

/// A user, perhaps through a token that an API key signed in for.
#[derive(Clone, Debug, PartialEq)]
pub struct Actor {
    pub user: UserRef,
    pub key_id: Option<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct RoleState {
    pub key: String,
    pub name: String,
    pub description: String,
    pub is_base_role: bool,
    pub version: i64,
    pub substance: Substance,
    /// With those that it inherits.
    pub grants: Vec<Grant>,
}

/// Each list is in an order that does not depend on generated ids, so that a seed replays.
#[derive(Debug)]
pub struct OrgState {
    pub settings: (String, Vec<String>),
    pub permissions: Vec<Permission>,
    pub roles: Vec<RoleState>,
    pub users: Vec<User>,
    pub keys: Vec<ApiKey>,
    pub temporary: Vec<TemporaryGrant>,
    pub audit_head: AuditHead,
}

impl OrgState {
    async fn read(store: &Store, id: &str, now: Timestamp) -> Self {
        let mut db = store.snapshot().await.unwrap();
        let stored = db.roles_since(id, -1).await.unwrap();
        let roles = stored.iter().map(|role| {
            let base = stored.iter().filter(|base| Some(&base.key) == role.substance.base_key.as_ref());
            RoleState {
                key: role.key.clone(),
                name: role.name.clone(),
                description: role.description.clone(),
                is_base_role: role.is_base_role,
                version: role.version,
                substance: role.substance.clone(),
                grants: base.chain([role]).flat_map(|role| role.substance.grants.clone()).collect(),
            }
        });
        let mut state = Self {
            settings: db.org(id).await.unwrap().map(|org| (org.name, org.subject_types)).unwrap(),
            permissions: db.permissions(id).await.unwrap(),
            roles: roles.collect(),
            users: db.users(id, &UserQuery::default(), &Filter::Always, now, Window::ALL).await.unwrap().items,
            keys: db.keys(id, now).await.unwrap(),
            temporary: db.live_grants(id, now).await.unwrap(),
            audit_head: db.audit_head(id).await.unwrap(),
        };
        db.discard().await;
        state.permissions.sort_by(|a, b| a.name.cmp(&b.name));
        state.temporary.sort_by_key(|each| each.created_at);
        // The time of last use is written in the background.
        state.keys.iter_mut().for_each(|key| key.last_used_at = None);
        state
    }

    /// All but the audit log, for comparing.
    pub fn contents(&self) -> String {
        format!("{:?}", (&self.settings, &self.permissions, &self.roles, &self.users, &self.keys, &self.temporary))
    }

    pub fn role(&self, key: &str) -> &RoleState {
        self.roles.iter().find(|role| role.key == key).unwrap()
    }

    pub fn user(&self, id: &str) -> Option<&User> {
        self.users.iter().find(|user| user.id == id)
    }

    pub fn key(&self, id: &str) -> Option<&ApiKey> {
        self.keys.iter().find(|key| key.id == id)
    }
}

pub struct World {
    pub orgs: BTreeMap<&'static str, OrgState>,
    pub now: Timestamp,
}

/// A role in someone's hands.
pub struct Hand<'a> {
    pub role: &'a RoleState,
    pub holder: Holder,
    temporary: Vec<Grant>,
}

impl Hand<'_> {
    pub fn everything(&self) -> Vec<Grant> {
        [&self.role.grants[..], &self.temporary].concat()
    }

    pub fn allows(&self, permission: &str, attributes: &[(&str, &str)]) -> bool {
        let given = attributes.iter().chain(&[("org_id", ORG)]);
        let request: Attributes = given.map(|&(name, value)| (name.into(), value.into())).collect();
        naive::allows(&self.everything(), &self.holder, permission, &request)
    }

    pub fn relation(&self, other: &[Grant]) -> Relation {
        if self.role.name == OWNER_ROLE {
            return Relation::Greater;
        }
        naive::relation((&self.role.grants, self.holder.in_operator.then_some(&self.holder)), (other, None), SCOPE)
    }

    /// Whether this role allows all that `other` is allowed now and was not with the grants that they `had`.
    pub fn could_give(&self, had: &[Grant], other: &Hand) -> bool {
        // As for rank, a limit such as "one's own records" can be handed on.
        let giver = if self.holder.in_operator { &self.holder } else { &other.holder };
        let gained =
            naive::gains_uncovered([had, &other.everything()], &other.holder, (&self.role.grants, giver), SCOPE);
        self.role.name == OWNER_ROLE || !gained
    }

    /// Whether this very person's role allows all that `other` is allowed.
    pub fn could_be(&self, other: &Hand) -> bool {
        !naive::exceeds((&other.everything(), Some(&other.holder)), (&self.role.grants, Some(&self.holder)), SCOPE)
    }
}

impl World {
    pub async fn read(store: &Store, now: Timestamp) -> Self {
        let mut orgs = BTreeMap::new();
        for id in [ORG, OPERATOR, NEIGHBOUR] {
            orgs.insert(id, OrgState::read(store, id, now).await);
        }
        Self { orgs, now }
    }

    pub fn home(&self) -> &OrgState {
        &self.orgs[ORG]
    }

    pub fn is_owner(&self, user: &UserRef) -> bool {
        self.hand(user).is_some_and(|hand| hand.role.name == OWNER_ROLE)
    }

    /// `None` for someone who is deactivated or deleted.
    pub fn hand(&self, user: &UserRef) -> Option<Hand<'_>> {
        let org = &self.orgs[user.org_id.as_str()];
        let User { org_id, id, email, role_key, .. } = org.user(&user.user_id).filter(|user| user.active)?.clone();
        let temporary = org.temporary.iter().filter(|each| each.user == *user).map(|each| each.grant.clone()).collect();
        let holder = Holder { in_operator: org_id == OPERATOR, org_id, user_id: id, email };
        Some(Hand { role: org.role(&role_key), holder, temporary })
    }

    /// The role of a key that is live, and whose creator is active and outranks it.
    pub fn working_key(&self, id: &str) -> Option<&RoleState> {
        let key = self.home().key(id)?;
        let role = self.home().role(&key.role_key);
        (self.hand(&key.creator)?.relation(&role.grants) == Relation::Greater).then_some(role)
    }

    /// The actor may do only what all of these may. `None` if they may do nothing here at all.
    pub fn hands(&self, actor: &Actor) -> Option<Vec<Hand<'_>>> {
        let own = self.hand(&actor.user).filter(|_| actor.user.org_id != NEIGHBOUR)?;
        let Some(id) = &actor.key_id else { return Some(vec![own]) };
        let role = self.working_key(id).filter(|role| naive::covers(&role.grants, &own.role.grants, SCOPE))?;
        Some(vec![Hand { role, holder: own.holder.clone(), temporary: Vec::new() }, own])
    }

    pub fn outranks(&self, actor: &Actor, role: &RoleState) -> bool {
        self.all_hands(actor, |hand| hand.relation(&role.grants) == Relation::Greater)
    }

    pub fn all_hands(&self, actor: &Actor, holds: impl Fn(&Hand) -> bool) -> bool {
        self.hands(actor).is_some_and(|hands| hands.iter().all(holds))
    }
}

pub fn covers(a: &RoleState, b: &RoleState) -> bool {
    naive::covers(&a.grants, &b.grants, SCOPE)
}
