//! The whole organization's unused access and most refused requests. It reads every question, so a slow one is kept.

use std::cmp::Reverse;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::unused::{Use, each_use};
use crate::model::holding::distinct_roles;
use crate::model::role::Role;
use crate::model::usage::{Answer, Asked, Coverage, KEPT_DAYS, UsageSettings, day_of};
use crate::model::user::{UserQuery, UserState};
use crate::model::{Error, Result};
use crate::policy::{Action, Filter, Scalar};
use crate::service::snapshot::OrgSnapshot;
use crate::service::user_pages::UserPages;
use crate::service::{Arc, Caller, Service};

/// A survey that took less than this is made anew each time.
const QUICK: Duration = Duration::from_millis(500);
/// Any other is kept for so many times as long as it took, which bounds the share of a core that surveys get.
const KEPT_TIMES: u32 = 30;
/// How long the overview waits for one.
const PATIENCE: Duration = Duration::from_secs(1);
const REFUSALS_COUNTED: usize = 50_000;
const REFUSALS_LISTED: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct UnusedRole {
    pub role_name: String,
    /// Active users only.
    pub holders: usize,
    /// Those for whom it has decided nothing. 0 if not all its use is recorded.
    pub unused_holders: usize,
    /// Its own Allows that have decided nothing for anyone, of those whose use is recorded.
    pub unused_grants: usize,
    #[schema(required, value_type = Option<String>, format = DateTime)]
    pub last_used_at: Option<Timestamp>,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct RefusedQuestion {
    pub permission_name: String,
    /// One that is never recorded is null.
    #[schema(value_type = Object)]
    pub attributes: IndexMap<String, Option<Scalar>>,
    pub requests: usize,
    pub users: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize, ToSchema)]
pub struct UsageSummary {
    /// When it was counted. In a large organization that may be some minutes ago.
    #[schema(value_type = String, format = DateTime)]
    pub counted_at: Timestamp,
    /// Those that someone holds, that have anything unused, and that the caller may see. The most unused come first.
    pub roles: Vec<UnusedRole>,
    pub most_refused: Vec<RefusedQuestion>,
    pub coverage: Coverage,
}

impl UsageSummary {
    /// Holdings and grants.
    pub fn unused(&self) -> usize {
        self.roles.iter().map(|role| role.unused_holders + role.unused_grants).sum()
    }
}

#[derive(Default)]
pub struct KeptSurvey {
    last: Mutex<Option<Arc<Survey>>>,
    making: tokio::sync::Mutex<()>,
}

struct Survey {
    at: Timestamp,
    settings: UsageSettings,
    began: Instant,
    took: Duration,
    /// By the role's key.
    roles: Vec<(String, UnusedRole)>,
    most_refused: Vec<RefusedQuestion>,
}

impl KeptSurvey {
    /// One made under other settings may hold values that have since been erased.
    fn last_under(&self, settings: &UsageSettings) -> Option<Arc<Survey>> {
        self.last.lock().unwrap_or_else(PoisonError::into_inner).clone().filter(|last| last.settings == *settings)
    }
}

#[derive(Default)]
struct RoleCount {
    holders: usize,
    users: usize,
    /// Its own, by position.
    used_grants: HashSet<usize>,
    last_used_at: Option<Timestamp>,
}

/// Requests and users, by permission and attributes.
#[derive(Default)]
struct Refusals(HashMap<(String, String), (usize, usize)>);

impl Refusals {
    fn note(&mut self, asked: &Asked, first_day: i64) {
        if asked.answer != Answer::Refused {
            return;
        }
        // A flood of rare ones pushes out its own kind.
        let mut floor = 1;
        while self.0.len() >= REFUSALS_COUNTED {
            self.0.retain(|_, (requests, _)| *requests > floor);
            floor *= 2;
        }
        let (requests, users) = self.0.entry((asked.permission_name.clone(), asked.attributes.clone())).or_default();
        (*requests, *users) = (*requests + asked.hits_since(first_day), *users + 1);
    }

    fn most(self) -> Vec<RefusedQuestion> {
        let mut all = Vec::from_iter(self.0);
        all.sort_by(|(a, a_counts), (b, b_counts)| (b_counts, a).cmp(&(a_counts, b)));
        let listed = all.into_iter().take(REFUSALS_LISTED).map(|((permission_name, attributes), (requests, users))| {
            RefusedQuestion {
                permission_name,
                attributes: serde_json::from_str(&attributes).unwrap_or_default(),
                requests,
                users,
            }
        });
        listed.collect()
    }
}

impl Service {
    pub async fn usage_summary(&self, caller: &Caller) -> Result<UsageSummary> {
        caller.require_usage()?;
        let survey = self.start_survey(caller).await.map_err(Error::internal)??;
        self.summary(caller, &survey).await
    }

    /// From the last survey if a new one takes long, which then goes on. `None` if there is none yet.
    pub(in crate::service) async fn usage_summary_unless_slow(&self, caller: &Caller) -> Result<Option<UsageSummary>> {
        let last = self.slot(&caller.org().id).survey.last_under(&caller.org().usage);
        let patience = if last.as_ref().is_some_and(|last| last.took > PATIENCE) { Duration::ZERO } else { PATIENCE };
        let survey = match tokio::time::timeout(patience, self.start_survey(caller)).await {
            Ok(done) => Some(done.map_err(Error::internal)??),
            Err(_) => last,
        };
        match survey {
            Some(survey) => self.summary(caller, &survey).await.map(Some),
            None => Ok(None),
        }
    }

    async fn summary(&self, caller: &Caller, survey: &Survey) -> Result<UsageSummary> {
        let seen = survey.roles.iter().filter_map(|(key, unused)| {
            let role = caller.role_by_key(key).filter(|role| caller.sees_role(role))?;
            Some(UnusedRole { role_name: role.name.clone(), ..unused.clone() })
        });
        let (roles, coverage) = (seen.collect(), self.coverage(caller.org(), KEPT_DAYS).await?);
        Ok(UsageSummary { counted_at: survey.at, roles, most_refused: survey.most_refused.clone(), coverage })
    }

    fn start_survey(&self, caller: &Caller) -> tokio::task::JoinHandle<Result<Arc<Survey>>> {
        let (service, snapshot, asked_at) = (self.clone(), caller.org_snapshot().clone(), Instant::now());
        tokio::spawn(async move {
            let kept = service.slot(&snapshot.org.id).survey.clone();
            let _turn = kept.making.lock().await;
            let serves = |last: &Arc<Survey>| {
                last.began >= asked_at || (last.took > QUICK && last.began.elapsed() < last.took * KEPT_TIMES)
            };
            if let Some(last) = kept.last_under(&snapshot.org.usage).filter(serves) {
                return Ok(last);
            }
            let survey = Arc::new(service.survey(&snapshot).await?);
            *kept.last.lock().unwrap_or_else(PoisonError::into_inner) = Some(survey.clone());
            Ok(survey)
        })
    }

    async fn survey(&self, snapshot: &OrgSnapshot) -> Result<Survey> {
        let (definition, at, began, mut db) = (&snapshot.definition, self.now(), Instant::now(), self.store.reader());
        let (mut counts, mut refusals) = (HashMap::<String, RoleCount>::default(), Refusals::default());
        let query = UserQuery { state: Some(UserState::Active), ..UserQuery::default() };
        let mut pages = UserPages::of(&snapshot.org.id, query, Filter::Always, at);
        while let Some(users) = pages.next(&mut db).await? {
            for role in users.iter().flat_map(|user| distinct_roles(&definition.still_held_by(user, at))) {
                counts.entry(role.key.clone()).or_default().holders += 1;
            }
            let mut counted = HashSet::default();
            let visit = |Use { position, role, grants, asked, .. }: Use| {
                let own = role.substance.grants.len();
                if let Some(count) = counts.get_mut(&role.key) {
                    count.users += usize::from(counted.insert((position, Arc::as_ptr(role).addr())));
                    count.used_grants.extend(grants.iter().filter(|&&grant| grant < own));
                    count.last_used_at = count.last_used_at.max(Some(asked.last_at));
                }
                if let Some(base) = role.base().filter(|_| grants.iter().any(|&grant| grant >= own)) {
                    counts
                        .entry(base.key.clone())
                        .or_default()
                        .used_grants
                        .extend(grants.iter().filter_map(|it| it.checked_sub(own)));
                }
            };
            let note = |asked: &Asked| refusals.note(asked, day_of(at) - KEPT_DAYS + 1);
            each_use(&mut db, (snapshot, at), &users, |_| true, (note, visit)).await?;
        }
        let unused = |role: &Arc<Role>| {
            let RoleCount { holders, users, used_grants, last_used_at } =
                counts.get(&role.key).filter(|it| it.holders > 0)?;
            let grants = role.substance.grants.iter().enumerate();
            let grants = grants.filter(|(at, it)| {
                it.action == Action::Allow && definition.records_use_of(it) && !used_grants.contains(at)
            });
            let unused = UnusedRole {
                role_name: role.name.clone(),
                holders: *holders,
                unused_holders: if definition.records_all_use_of(role) { holders - users } else { 0 },
                unused_grants: grants.count(),
                last_used_at: *last_used_at,
            };
            (unused.unused_holders + unused.unused_grants > 0).then(|| (role.key.clone(), unused))
        };
        let mut roles = Vec::from_iter(definition.roles().iter().filter_map(unused));
        roles.sort_by_key(|(_, role)| Reverse(role.unused_holders + role.unused_grants));
        Ok(Survey {
            at,
            settings: snapshot.org.usage.clone(),
            began,
            took: began.elapsed(),
            roles,
            most_refused: refusals.most(),
        })
    }
}
