//! When each grant of a role, and each role of a person, last decided a request.

use foldhash::HashMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Scope;
use crate::model::Result;
use crate::model::built_in::GET_USAGE;
use crate::model::definition::Definition;
use crate::model::holding::distinct_roles;
use crate::model::role::Role;
use crate::model::usage::{Answer, Asked, Coverage, KEPT_DAYS, Recorded};
use crate::model::user::{User, UserQuery, UserState};
use crate::policy::{Action, Filter, Finding, Grant, Holder, Outcome};
use crate::service::authority::held_access::as_holder;
use crate::service::snapshot::OrgSnapshot;
use crate::service::user_pages::UserPages;
use crate::service::{ActionTarget, Arc, Caller, Service};
use crate::store::Db;

const UNUSED_HOLDERS_LISTED: usize = 50;

/// A question that a role had a part in.
pub(super) struct Use<'a> {
    /// The user's position among those who are gone through.
    pub position: usize,
    pub role: &'a Arc<Role>,
    /// The positions of the role's grants that decided it, or may have.
    pub grants: Vec<usize>,
    pub asked: &'a Asked,
    pub recorded: &'a Recorded,
}

/// An Allow decides a request that it applies to and that was allowed, and a Deny one that was refused. Each of several
/// that apply counts, so that none is called unused for another's sake. A filter is a use of all on its permission.
fn deciding(role: &Role, holder: &Holder, asked: &Asked, recorded: &Recorded) -> Vec<usize> {
    let (policy, is_refused) = (role.policy(), asked.answer == Answer::Refused);
    let decides = |finding: &Finding| {
        let grant = &policy.grants()[finding.grant];
        let may_apply =
            finding.outcome.applies() || (finding.outcome != Outcome::ConditionFalse && recorded.leaves_open(grant));
        asked.answer == Answer::Filter || (may_apply && is_refused == (grant.action == Action::Deny))
    };
    policy
        .explain(holder, &recorded.request)
        .findings
        .into_iter()
        .filter(decides)
        .map(|finding| finding.grant)
        .collect()
}

/// Goes through the questions of `users`: `note` gets each, and `visit` each use of a role that `is_wanted`.
pub(super) async fn each_use(
    db: &mut Db,
    (snapshot, now): (&OrgSnapshot, Timestamp),
    users: &[User],
    is_wanted: impl Fn(&Role) -> bool + Sync,
    (mut note, mut visit): (impl FnMut(&Asked) + Send, impl FnMut(Use) + Send),
) -> Result<()> {
    let mut current: Option<(usize, Holder, Vec<Arc<Role>>)> = None;
    let visit = |position: usize, asked: Asked| {
        note(&asked);
        current.take_if(|(other, ..)| *other != position);
        let (_, holder, roles) = current.get_or_insert_with(|| {
            let held = snapshot.definition.still_held_by(&users[position], now);
            (
                position,
                as_holder(&snapshot.org, &users[position]),
                distinct_roles(held.iter().filter(|it| is_wanted(&it.role))),
            )
        });
        let (asked, recorded) = (&asked, &asked.read(&snapshot.org.id));
        for role in roles.iter() {
            let grants = deciding(role, holder, asked, recorded);
            if !grants.is_empty() {
                visit(Use { position, role, grants, asked, recorded });
            }
        }
    };
    Scope::all(&snapshot.org.id, now)
        .each_question(db, &Vec::from_iter(users.iter().map(|user| user.id.as_str())), visit)
        .await
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct GrantUse {
    pub grant: Grant,
    /// False for a grant on any of Remit's own permissions, whose use in Remit is not recorded.
    pub is_recorded: bool,
    /// When it last decided a request.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct HeldRoleUse {
    pub role_name: String,
    /// False for a role that allows any of Remit's own permissions, or nothing.
    pub is_recorded: bool,
    /// When it last decided a request of theirs.
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug)]
pub struct RoleUsage {
    /// The role's own, as its holders and those of its heirs have used them.
    pub grants: Vec<GrantUse>,
    /// The active users who hold the role itself.
    pub holders: usize,
    /// Those of them for whom it has decided nothing. `None` if not all its use is recorded.
    pub unused_holders: Option<usize>,
    /// The first of those whom the caller may see, by email.
    pub first_unused: Vec<User>,
    pub coverage: Coverage,
}

impl Definition {
    /// False for a grant on any of Remit's own permissions: Remit does not record its own decisions.
    pub(super) fn records_use_of(&self, grant: &Grant) -> bool {
        !self.catalog.matching(&grant.permission_name).iter().any(|permission| self.is_built_in(&permission.name))
    }

    /// Whether a holder for whom it has decided nothing has had no use of it. What it inherits of Remit's own
    /// permissions is left aside, since a base gives nearly everyone some.
    pub(in crate::service) fn records_all_use_of(&self, role: &Role) -> bool {
        let is_allow = |grant: &&Grant| grant.action == Action::Allow;
        role.substance.grants.iter().filter(is_allow).all(|grant| self.records_use_of(grant))
            && role.grants().filter(is_allow).any(|grant| self.records_use_of(grant))
    }
}

/// The position among `role`'s own grants of one that `held`, which is that role or its heir, has at `position`.
pub(super) fn own_position(role: &Role, held: &Role, position: usize) -> Option<usize> {
    let own = held.substance.grants.len();
    if held.key == role.key { (position < own).then_some(position) } else { position.checked_sub(own) }
}

impl Service {
    /// For each of `users`, when each of their roles last decided a request, by the role's key.
    pub(in crate::service) async fn last_uses(
        &self,
        db: &mut Db,
        caller: &Caller,
        users: &[User],
    ) -> Result<Vec<HashMap<String, Timestamp>>> {
        let mut last = vec![HashMap::<String, Timestamp>::default(); users.len()];
        let visit = |Use { position, role, asked, .. }: Use| {
            let known = last[position].entry(role.key.clone()).or_insert(asked.last_at);
            *known = asked.last_at.max(*known);
        };
        each_use(db, (caller.org_snapshot(), self.now()), users, |_| true, (|_: &Asked| {}, visit)).await.map(|()| last)
    }

    /// Each of the user's roles once, the primary one first.
    pub async fn usage_of_user(&self, caller: &Caller, user: &User) -> Result<(Vec<HeldRoleUse>, Coverage)> {
        caller.require(GET_USAGE, ActionTarget::person(user))?;
        caller.require_recording()?;
        let last = self
            .last_uses(&mut self.store.reader(), caller, std::slice::from_ref(user))
            .await?
            .pop()
            .unwrap_or_default();
        let used = |role: Arc<Role>| HeldRoleUse {
            role_name: role.name.clone(),
            is_recorded: caller.definition().records_all_use_of(&role),
            last_used_at: last.get(&role.key).copied(),
        };
        Ok((caller.roles_held_by(user).into_iter().map(used).collect(), self.coverage(caller.org(), KEPT_DAYS).await?))
    }

    /// Goes through the uses of a role and its heirs, a page of their active holders at a time. `page` then gets those,
    /// each with whether they have used it.
    pub(super) async fn each_use_of(
        &self,
        caller: &Caller,
        role: &Arc<Role>,
        mut visit: impl FnMut(&Use) + Send,
        mut page: impl FnMut(Vec<(User, bool)>) + Send,
    ) -> Result<()> {
        caller.require_usage()?;
        let (snapshot, now, mut db) = (caller.org_snapshot(), self.now(), self.store.reader());
        let holders = Some(snapshot.holders_of(snapshot.definition.heirs(role).chain([role]).map(Arc::as_ref)));
        let query = UserQuery { holders, state: Some(UserState::Active), ..UserQuery::default() };
        let mut pages = UserPages::of(&snapshot.org.id, query, Filter::Always, now);
        let is_of_family = |held: &Role| held.key == role.key || held.substance.base_key.as_ref() == Some(&role.key);
        while let Some(users) = pages.next(&mut db).await? {
            let mut has_used = vec![false; users.len()];
            let noted = |found: Use| {
                has_used[found.position] |= found.role.key == role.key;
                visit(&found);
            };
            each_use(&mut db, (snapshot, now), &users, is_of_family, (|_: &Asked| {}, noted)).await?;
            page(users.into_iter().zip(has_used).collect());
        }
        Ok(())
    }

    pub async fn usage_of_role(&self, caller: &Caller, name: &str) -> Result<RoleUsage> {
        let (role, definition) = (caller.role(name)?, caller.definition());
        let unused = |grant: &Grant| GrantUse {
            grant: grant.clone(),
            is_recorded: definition.records_use_of(grant),
            last_used_at: None,
        };
        let mut grants = Vec::from_iter(role.substance.grants.iter().map(unused));
        let visit = |found: &Use| {
            for position in found.grants.iter().filter_map(|&position| own_position(role, found.role, position)) {
                grants[position].last_used_at = grants[position].last_used_at.max(Some(found.asked.last_at));
            }
        };
        let (mut holders, mut unused_holders, mut first_unused) = (0, 0, Vec::new());
        let page = |users: Vec<(User, bool)>| {
            let holds_it = |user: &User| caller.roles_held_by(user).iter().any(|held| held.key == role.key);
            for (user, has_used) in users.into_iter().filter(|(user, _)| holds_it(user)) {
                (holders, unused_holders) = (holders + 1, unused_holders + usize::from(!has_used));
                if !has_used && first_unused.len() < UNUSED_HOLDERS_LISTED && caller.sees_user(&user) {
                    first_unused.push(user);
                }
            }
        };
        self.each_use_of(caller, role, visit, page).await?;
        let unused_holders = definition.records_all_use_of(role).then_some(unused_holders);
        first_unused.retain(|_| unused_holders.is_some());
        Ok(RoleUsage {
            grants,
            holders,
            unused_holders,
            first_unused,
            coverage: self.coverage(caller.org(), KEPT_DAYS).await?,
        })
    }
}
