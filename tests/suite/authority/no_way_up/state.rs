//! The database as it is. None of this asks the service.

use jiff::Timestamp;
use remit::internals::model::catalog::Permission;
use remit::internals::model::group::Group;
use remit::internals::model::guardrail::Guardrail;
use remit::internals::model::request::{AccessRequest, RequestPolicy};
use remit::internals::model::review::{Review, ReviewItem};
use remit::internals::model::role::Substance;
use remit::internals::policy::Filter;
use remit::internals::store::{AuditHead, ItemQuery};

use super::directory::Managed;
use super::*;

#[derive(Clone, Debug, Default, PartialEq)]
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

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub id: String,
    /// An API key's role, or the service account whose key it is.
    pub of: String,
    pub creator: UserRef,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Temporary {
    pub id: String,
    pub user_id: String,
    pub grant: Grant,
    pub end: Timestamp,
}

/// Without what has ended. Each list is in an order that does not depend on generated ids, so that a seed replays.
#[derive(Clone, Debug)]
pub struct OrgState {
    pub settings: (String, Vec<String>),
    pub permissions: Vec<Permission>,
    pub roles: Vec<RoleState>,
    pub groups: Vec<Group>,
    pub users: Vec<User>,
    pub keys: Vec<Key>,
    pub service_keys: Vec<Key>,
    pub temporary: Vec<Temporary>,
    pub guardrails: Vec<Guardrail>,
    pub policies: Vec<RequestPolicy>,
    /// Those that wait.
    pub requests: Vec<AccessRequest>,
    pub reviews: Vec<Review>,
    pub review_items: Vec<ReviewItem>,
    pub managed: Managed,
    /// Every column of all of these, for telling whether anything at all has changed.
    pub rows: String,
    pub audit_head: AuditHead,
}

impl OrgState {
    async fn read(store: &Store, id: &str, now: Timestamp) -> Self {
        let mut db = store.snapshot().await.unwrap();
        let settings = db.org(id).await.unwrap().map(|org| (org.name, org.subject_types)).unwrap();
        let mut permissions = db.permissions(id).await.unwrap();
        let mut roles = db.roles_since(id, -1).await.unwrap();
        let mut groups = db.groups_since(id, -1).await.unwrap();
        let mut users = db.users(id, &UserQuery::default(), &Filter::Always, now, Window::ALL).await.unwrap().items;
        let mut keys = db.keys(id, now).await.unwrap();
        let mut service_keys = db.service_keys(id, &[], now).await.unwrap();
        let mut temporary = db.live_grants(id, now).await.unwrap();
        let audit_head = db.audit_head(id).await.unwrap();
        let managed = Managed::read(&mut db, id, &users).await;
        let mut guardrails = db.guardrails(id).await.unwrap();
        let mut policies = db.request_policies(id).await.unwrap();
        let (reviews, mut requests, mut review_items) =
            (db.open_reviews(id, now).await.unwrap(), Vec::new(), Vec::new());
        if !policies.is_empty() {
            let keys = Vec::from_iter(policies.iter().map(|policy| &*policy.key));
            requests = db.pending_requests(id, &keys, now, Window::ALL).await.unwrap().items;
        }
        for review in &reviews {
            let (all, anyone) = (ItemQuery::default(), (&Filter::Always, now));
            review_items.extend(db.review_items((id, &review.id), &all, anyone, Window::ALL).await.unwrap().items);
        }
        db.discard().await;

        permissions.sort_by(|a, b| a.name.cmp(&b.name));
        roles.sort_by(|a, b| a.name.cmp(&b.name));
        groups.sort_by(|a, b| a.name.cmp(&b.name));
        users.sort_by_key(|user| user.label().to_owned());
        temporary.sort_by_key(|each| each.created_at);
        guardrails.sort_by(|a, b| a.name.cmp(&b.name));
        let place = |key: &String| {
            roles
                .iter()
                .map(|role| &role.key)
                .chain(groups.iter().map(|group| &group.id))
                .position(|other| other == key)
        };
        policies.retain(|policy| place(&policy.key).is_some());
        policies.sort_by_key(|policy| place(&policy.key));
        requests.retain(|request| place(&request.key).is_some());
        requests.sort_by_key(|request| (users.iter().position(|user| user.id == request.user_id), place(&request.key)));
        review_items.sort_by_key(|item| (item.user_label.clone(), item.name.clone(), item.via.clone()));
        users.iter_mut().for_each(|user| user.activations.retain(|each| now < each.ends_at));
        for holdings in users.iter_mut().flat_map(|user| [&mut user.extra_roles, &mut user.groups]) {
            holdings.retain(|holding| holding.expires_at.is_none_or(|end| now < end));
            holdings.sort_by_key(|holding| place(&holding.key).unwrap());
        }
        // The time of last use is written in the background.
        keys.iter_mut().for_each(|key| key.last_used_at = None);
        service_keys.iter_mut().for_each(|key| key.last_used_at = None);

        let rows =
            format!("{:?}", (&settings, &permissions, &roles, &groups, &users, &keys, &service_keys, &temporary));
        let roles = roles.into_iter().map(|role| RoleState {
            key: role.key.clone(),
            name: role.name.clone(),
            description: role.description.clone(),
            is_base_role: role.is_base_role,
            version: role.version,
            substance: role.substance.clone(),
            grants: Vec::new(),
        });
        let keys = keys.into_iter().map(|key| Key { id: key.id, of: key.role_key, creator: key.creator });
        let service_keys =
            service_keys.into_iter().map(|key| Key { id: key.id, of: key.account.user_id, creator: key.creator });
        let temporary = temporary.into_iter().map(|each| Temporary {
            id: each.id,
            user_id: each.user.user_id,
            grant: each.grant,
            end: each.expires_at,
        });
        let mut state = Self {
            settings,
            permissions,
            roles: roles.collect(),
            groups,
            users,
            keys: keys.collect(),
            service_keys: service_keys.collect(),
            temporary: temporary.collect(),
            rows: format!("{rows}{:?}", (&managed, &guardrails, &policies, &requests, &reviews, &review_items)),
            guardrails,
            policies,
            requests,
            reviews,
            review_items,
            managed,
            audit_head,
        };
        state.inherit();
        state.forget_dormant_activations();
        state
    }

    /// An activation goes with the eligibility. If the product let one come back, it would show as newly begun.
    pub fn forget_dormant_activations(&mut self) {
        for user in &mut self.users {
            let joined = self.groups.iter().filter(|group| user.groups.iter().any(|each| each.key == group.id));
            let extra = user.extra_roles.iter().filter(|each| each.max_duration.is_some()).map(|each| &each.key);
            let eligible = Vec::from_iter(joined.flat_map(|group| group.eligible.keys()).chain(extra));
            user.activations.retain(|each| eligible.contains(&&each.role_key));
        }
    }

    /// Brings each role's `grants` up to date.
    pub fn inherit(&mut self) {
        let bases: Vec<RoleState> = self.roles.iter().filter(|role| role.is_base_role).cloned().collect();
        for role in &mut self.roles {
            let base = bases.iter().filter(|base| Some(&base.key) == role.substance.base_key.as_ref());
            role.grants = base.chain([&*role]).flat_map(|role| role.substance.grants.clone()).collect();
        }
    }

    pub fn role(&self, key: &str) -> &RoleState {
        self.roles.iter().find(|role| role.key == key).unwrap()
    }

    pub fn role_named(&self, name: &str) -> Option<&RoleState> {
        self.roles.iter().find(|role| role.name == name)
    }

    pub fn group(&self, id: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.id == id)
    }

    pub fn group_named(&self, name: &str) -> Option<&Group> {
        self.groups.iter().find(|group| group.name == name)
    }

    pub fn roles_of<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a RoleState> {
        group.role_keys.iter().map(|key| self.role(key))
    }

    pub fn user(&self, id: &str) -> Option<&User> {
        self.users.iter().find(|user| user.id == id)
    }

    /// Generated ids differ from run to run, so a service account is found by its name too.
    pub fn user_called(&self, name: &str) -> Option<&User> {
        self.users.iter().find(|user| user.id == name || user.label() == name)
    }

    pub fn key(&self, id: &str) -> Option<&Key> {
        self.keys.iter().find(|key| key.id == id)
    }

    /// Gives every condition on `attribute` the values that `new_name` makes of them.
    pub fn respell(&mut self, attribute: &str, new_name: impl Fn(&str) -> Option<String>) {
        let in_roles = self.roles.iter_mut().flat_map(|role| &mut role.substance.grants);
        let grants = in_roles.chain(self.temporary.iter_mut().map(|each| &mut each.grant));
        for value in grants.filter_map(|grant| grant.conditions.0.get_mut(attribute)).flat_map(Condition::values_mut) {
            if let Some(name) = value.as_str().and_then(&new_name) {
                *value = name.as_str().into();
            }
        }
        self.inherit();
    }

    pub fn rename_role(&mut self, old: &str, new: &str) {
        self.roles.iter_mut().filter(|role| role.name == old).for_each(|role| role.name = new.into());
        self.respell("role_name", |name| (naive::folded(name) == naive::folded(old)).then(|| new.into()));
    }

    pub fn rename_group(&mut self, old: &str, new: &str) {
        self.groups.iter_mut().filter(|group| group.name == old).for_each(|group| group.name = new.into());
        self.respell("group_name", |name| (name == old).then(|| new.into()));
    }
}

#[derive(Clone)]
pub struct World {
    pub home: OrgState,
    pub operator: OrgState,
    pub neighbour: OrgState,
    pub now: Timestamp,
}

impl World {
    pub async fn read(store: &Store, now: Timestamp) -> Self {
        let read = async |id| OrgState::read(store, id, now).await;
        Self { home: read(ORG).await, operator: read(OPERATOR).await, neighbour: read(NEIGHBOUR).await, now }
    }

    pub fn org(&self, id: &str) -> &OrgState {
        match id {
            OPERATOR => &self.operator,
            NEIGHBOUR => &self.neighbour,
            _ => &self.home,
        }
    }
}

/// Each thing as it was and as it is.
pub fn paired<'a, T>(old: &'a [T], new: &'a [T], id: fn(&T) -> &String) -> Vec<(Option<&'a T>, Option<&'a T>)> {
    let find = |list: &'a [T], wanted: &T| list.iter().find(|each| id(each) == id(wanted));
    let added = new.iter().filter(|each| find(old, each).is_none()).map(|each| (None, Some(each)));
    old.iter().map(|each| (Some(each), find(new, each))).chain(added).collect()
}
