//! What a change would do to the people whom it reaches. Those who hold the same roles are compared once.

use std::cmp::Reverse;
use std::sync::Arc;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::model::built_in::GET_KEY;
use crate::model::definition::Definition;
use crate::model::holding::{Holders, distinct_roles};
use crate::model::rank::AccessChange;
use crate::model::replay::Replay;
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::words::{quoted, some_of};
use crate::model::{Result, Window};
use crate::policy::{Filter, Grant, Policy};
use crate::service::{ActionTarget, Caller, Service, run_blocking};

/// The most common sets of roles are compared, and the people with any other are only counted.
const SETS_COMPARED: usize = 100;
/// A preview must not wait long.
const PEOPLE_REPLAYED: usize = 1_000;
const PEOPLE_AT_ONCE: Window = Window { offset: 0, limit: 5_000 };

/// Temporary grants are left out.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Effects {
    pub people: usize,
    /// The largest first.
    pub cohorts: Vec<Cohort>,
    /// How many of the people are in no cohort, since their sets of roles are too many.
    pub uncompared: usize,
    /// Whether it may also reach users whom the caller cannot see, and who are not counted.
    pub may_reach_others: bool,
    pub stopped_keys: Vec<String>,
    /// For each service account that may gain access, a sentence on the keys that would have it.
    pub empowered_keys: Vec<String>,
    /// If usage is recorded and the caller may see it.
    pub replay: Option<Replay>,
}

/// People who gain and lose the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Cohort {
    pub count: usize,
    /// The roles that they hold now, each set as "Analyst + Approver". None for users whom the caller may not see.
    pub role_sets: Vec<String>,
    /// `None` if the caller may not see all the roles, or they are too complex to compare.
    pub access: Option<AccessChange>,
}

impl Effects {
    /// One cohort for each distinct change in access, whatever roles its people hold.
    pub fn merged(self) -> Self {
        let mut cohorts: Vec<Cohort> = Vec::new();
        for cohort in self.cohorts {
            let Some(same) = cohorts.iter_mut().find(|known| known.access == cohort.access) else {
                cohorts.push(cohort);
                continue;
            };
            same.count += cohort.count;
            let new: Vec<String> = cohort.role_sets.into_iter().filter(|set| !same.role_sets.contains(set)).collect();
            same.role_sets.extend(new);
        }
        cohorts.sort_by_key(|cohort| Reverse(cohort.count));
        Self { cohorts, ..self }
    }
}

/// The keys of the roles before and after, and whether they are the caller's own and otherwise hidden from them.
type Likeness = ([Vec<String>; 2], bool);

struct Alike {
    before: Vec<Arc<Role>>,
    after: Vec<Arc<Role>>,
    count: usize,
    service_accounts: Vec<User>,
}

/// Sorts people by the roles that they hold now and would hold in `next`.
pub(in crate::service) struct Tally<'a> {
    caller: &'a Caller,
    next: &'a Definition,
    /// Under `None`, those whom the caller may not see.
    alike: IndexMap<Option<Likeness>, Alike>,
    may_reach_others: bool,
    /// The first few before and after, if their questions are to be replayed.
    replayed: Option<Vec<[User; 2]>>,
}

impl<'a> Tally<'a> {
    pub fn new(caller: &'a Caller, next: &'a Definition) -> Self {
        let replayed = caller.require_usage().is_ok().then(Vec::new);
        Self { caller, next, alike: IndexMap::new(), may_reach_others: false, replayed }
    }

    /// For people who were found among those whom the caller may see.
    pub fn of_the_visible(caller: &'a Caller, next: &'a Definition) -> Self {
        Self { may_reach_others: caller.visible_users() != Filter::Always, ..Self::new(caller, next) }
    }

    pub fn add(&mut self, user: &User, afterwards: &User) {
        if let Some(replayed) = self.replayed.as_mut().filter(|all| all.len() < PEOPLE_REPLAYED) {
            replayed.push([user.clone(), afterwards.clone()]);
        }
        let caller = self.caller;
        let roles_of = |user: &User, definition: &Definition| {
            let mut roles = distinct_roles(&definition.still_held_by(user, caller.now()));
            if let Some(others) = roles.get_mut(1..) {
                others.sort_by(|a, b| a.folded_name.cmp(&b.folded_name));
            }
            // Nothing adds to the owners' role or limits it.
            roles.truncate(if roles.first().is_some_and(|role| role.is_owner()) { 1 } else { usize::MAX });
            roles
        };
        let (mut before, mut after) = (roles_of(user, caller.definition()), roles_of(afterwards, self.next));
        let mut keys = [&before, &after].map(|roles| Vec::from_iter(roles.iter().map(|role| role.key.clone())));
        // Otherwise "the user's own department" reads better, and serves for everyone who holds the same roles.
        if user.attributes != afterwards.attributes {
            for (roles, side) in [(&mut before, user), (&mut after, afterwards)] {
                keys[1].extend(roles.iter().map(|role| role.key_for(&side.attributes)));
                roles.iter_mut().for_each(|role| *role = caller.bound(role, &side.attributes));
            }
        }
        let is_seen = caller.is(user) || caller.sees_user(user);
        let likeness = is_seen.then(|| (keys, caller.is(user) && !before.iter().all(|role| caller.sees_role(role))));
        let alike = self.alike.entry(likeness).or_insert(Alike { before, after, count: 0, service_accounts: vec![] });
        alike.count += 1;
        alike.service_accounts.extend((is_seen && user.is_service_account()).then(|| user.clone()));
    }

    /// Everyone whom `query` finds and the caller may see, for a change that leaves the users themselves as they are.
    pub async fn add_found(&mut self, service: &Service, mut query: UserQuery) -> Result<()> {
        loop {
            let page = service.users(self.caller, &query, PEOPLE_AT_ONCE).await?;
            run_blocking(|| page.items.iter().for_each(|user| self.add(user, user)));
            let Some(last) = page.items.last().filter(|_| page.has_more) else { return Ok(()) };
            query.after = Some(query.position_of(last));
        }
    }

    /// Leaves out those who hold a single role.
    pub fn keep_several_roles(&mut self) {
        self.alike.retain(|_, alike| alike.before.len() > 1);
    }

    /// By the grants that `counts` picks from each role. Gives the service accounts that may gain access, too.
    pub fn compare(mut self, counts: impl Fn(&Role, &Grant) -> bool) -> (Effects, Vec<User>) {
        let caller = self.caller;
        let policy = |roles: &[Arc<Role>]| {
            let grants = roles.iter().flat_map(|role| role.policy().grants().iter().map(move |grant| (role, grant)));
            Policy::new(grants.filter(|(role, grant)| counts(role, grant)).map(|(_, grant)| grant.clone()).collect())
        };
        self.alike.sort_by(|_, a, _, b| b.count.cmp(&a.count));
        let (mut effects, mut gaining) = (Effects::default(), Vec::new());
        for (position, (likeness, Alike { before, after, count, service_accounts })) in
            self.alike.into_iter().enumerate()
        {
            effects.people += count;
            if position >= SETS_COMPARED {
                effects.uncompared += count;
                gaining.extend(service_accounts);
                continue;
            }
            let may_know = likeness.as_ref().is_some_and(|([held, _], is_own)| {
                before.iter().chain(&after).all(|role| caller.sees_role(role) || (*is_own && held.contains(&role.key)))
            });
            let access = may_know.then(|| caller.access_change(&policy(&before), &policy(&after)).ok()).flatten();
            if access.as_ref().is_none_or(|access| !access.gained.is_empty()) {
                gaining.extend(service_accounts);
            }
            let names: Vec<&str> = before.iter().map(|role| role.name.as_str()).collect();
            let role_sets = likeness.map(|_| names.join(" + ")).into_iter().collect();
            effects.cohorts.push(Cohort { count, role_sets, access });
        }
        (Effects { may_reach_others: self.may_reach_others, ..effects }, gaining)
    }

    pub async fn effects(mut self, service: &Service, stopped_keys: Vec<String>) -> Result<Effects> {
        let (caller, next, replayed) = (self.caller, self.next, self.replayed.take());
        let (effects, gaining) = run_blocking(|| self.compare(|_, _| true));
        let replay = match replayed.filter(|people| !people.is_empty()) {
            Some(people) => Some(service.replay_people(caller, next, &people, effects.people).await?),
            None => None,
        };
        Ok(Effects { stopped_keys, empowered_keys: service.keys_empowered(caller, &gaining).await?, replay, ..effects })
    }
}

impl Service {
    /// For service accounts that are about to gain access: whoever has one of their keys gains it too.
    pub async fn keys_empowered(&self, caller: &Caller, users: &[User]) -> Result<Vec<String>> {
        let accounts: Vec<&User> = users.iter().filter(|user| user.is_service_account()).collect();
        let keys = self.service_keys(caller, &accounts, self.now()).await?;
        let sentence = |account: &&User| {
            let own = keys.iter().filter(|listed| listed.key.account.user_id == account.id).map(|listed| {
                let maker = listed.creator.as_ref().map_or("someone who has left or whom you may not see", User::label);
                format!("{} (made by {maker})", quoted(&listed.key.name))
            });
            let (name, own) = (quoted(account.label()), own.collect::<Vec<_>>());
            let opening = format!("Whoever has a key of the service account {name} gets what it gains.");
            match caller.may(GET_KEY, ActionTarget::user(account)) {
                true => (!own.is_empty()).then(|| format!("{opening} Its live keys: {}.", some_of(&own))),
                false => Some(format!("{opening} You may not see its keys.")),
            }
        };
        Ok(accounts.iter().filter_map(sentence).collect())
    }

    /// The same for those of `holders` who would gain access if the roles and groups became `next`.
    pub(in crate::service) async fn keys_empowered_among(
        &self,
        caller: &Caller,
        next: &Definition,
        holders: Holders,
    ) -> Result<Vec<String>> {
        let mut tally = Tally::new(caller, next);
        tally.add_found(self, UserQuery { holders: Some(holders), ..UserQuery::service_accounts() }).await?;
        Ok(tally.effects(self, Vec::new()).await?.empowered_keys)
    }
}
