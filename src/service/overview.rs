//! What needs an admin's attention. Each part is `None` for a caller who may not see it.

use jiff::{SignedDuration, Timestamp};

use super::change::skipping::SKIPPED;
use crate::model::built_in::{GET_KEY, MODIFY_GUARDRAILS, RESET_PASSWORD};
use crate::model::clock::days;
use crate::model::holding::Holdable;
use crate::model::role::{FrontendView, Role};
use crate::model::set_up::SetUpFailure;
use crate::model::usage::{Coverage, DayOfChecks, day_of};
use crate::model::user::{User, UserQuery, UserState};
use crate::model::words::quoted;
use crate::model::{Page, Result, Window};
use crate::policy::Filter;
use crate::service::{ActionTarget, Arc, Caller, Service};

/// How far ahead "about to end" looks.
const SOON: SignedDuration = days(14);
/// No list here is longer, and no count higher.
const MOST: usize = 100;
const DAYS_PLOTTED: i64 = 30;

#[derive(Clone, Debug, Default)]
pub struct Overview {
    /// Those that the caller could decide.
    pub requests_waiting: usize,
    pub reviews_open: usize,
    /// Their names.
    pub guardrails_broken: Option<Vec<String>>,
    /// What a directory or a sign-in was not let add, newest first.
    pub skipped: Vec<SetUpFailure>,
    /// Holdings and grants. `None` also while usage is off, or is still being counted.
    pub unused: Option<usize>,
    pub ending_soon: usize,
    pub admins_without_factor: Option<usize>,
    /// Each of the last days, oldest first, by its number. `None` also while usage is off.
    pub checks: Option<Vec<(i64, DayOfChecks)>>,
    pub coverage: Option<Coverage>,
}

impl Overview {
    /// Where the lists of what ends soon and of admins without a factor are cut off.
    pub const MOST_LISTED: usize = MOST;
}

#[derive(Clone, Debug)]
pub struct EndingSoon {
    /// "The extra role “Analyst”"
    pub what: String,
    /// `None` for an API key.
    pub user: Option<User>,
    pub at: Timestamp,
}

impl Service {
    pub async fn overview(&self, caller: &Caller) -> Result<Overview> {
        caller.require_reach()?;
        let (org, now, mut db) = (caller.org(), self.now(), self.store.reader());
        let mut overview = Overview {
            requests_waiting: self.inbox(caller).await?.requests.len(),
            reviews_open: db
                .open_reviews(&org.id, now)
                .await?
                .iter()
                .filter(|review| caller.sees_review(review))
                .count(),
            ending_soon: self.ending_soon(caller).await?.len(),
            ..Overview::default()
        };
        if caller.sees_violations() {
            let mut broken = Vec::new();
            for guardrail in caller.guardrails()? {
                let found = self.find_violations(caller, guardrail, None, Window { offset: 0, limit: 0 }).await?;
                broken.extend(found.has_more.then(|| guardrail.name.clone()));
            }
            overview.guardrails_broken = Some(broken);
        }
        // The sentences name people and what they are allowed.
        if caller.may(MODIFY_GUARDRAILS, ActionTarget::ORG) && caller.visible_users() == Filter::Always {
            overview.skipped = db.failures(&org.id, SKIPPED).await?;
        }
        if caller.may_at_all(RESET_PASSWORD) {
            overview.admins_without_factor = Some(self.admins_without_factor(caller).await?.items.len());
        }
        if caller.require_usage().is_ok() {
            overview.unused = self.usage_summary_unless_slow(caller).await?.map(|summary| summary.unused());
            let shown = day_of(now) - DAYS_PLOTTED + 1..=day_of(now);
            let known = db.usage_days(&org.id, *shown.start()).await?;
            let of =
                |day: i64| known.iter().find(|(other, _)| *other == day).copied().unwrap_or((day, Default::default()));
            overview.checks = Some(shown.map(of).collect());
            overview.coverage = Some(self.coverage(org, DAYS_PLOTTED).await?);
        }
        Ok(overview)
    }

    /// Extra roles, memberships and keys, soonest first.
    pub async fn ending_soon(&self, caller: &Caller) -> Result<Vec<EndingSoon>> {
        let (org_id, now, mut db) = (&caller.org().id, self.now(), self.store.reader());
        let holdings = db.holdings_ending(org_id, (now, now + SOON), &caller.visible_users(), MOST).await?;
        let keys = db.service_keys(org_id, &[], now).await?;
        let keys = Vec::from_iter(keys.into_iter().filter(|key| key.expires_at <= now + SOON));
        let ids = holdings.iter().map(|(id, ..)| id).chain(keys.iter().map(|key| &key.account.user_id));
        let users = db.users_by_id(org_id, ids.cloned().collect(), now).await?;
        let user = |id: &str| users.iter().find(|user| user.id == id);

        let mut ending = Vec::new();
        for (user, key, at) in holdings.iter().filter_map(|(id, key, at)| Some((user(id)?, key, *at))) {
            let what = match caller.definition().holdable(key) {
                Some(Holdable::Role(role)) => format!("The extra role {}", quoted(&role.name)),
                Some(Holdable::Group(group)) if caller.sees_membership(user, &group) => {
                    format!("The membership of {}", quoted(&group.name))
                }
                _ => continue,
            };
            ending.push(EndingSoon { what, user: Some(user.clone()), at });
        }
        for (account, key) in keys.iter().filter_map(|key| Some((user(&key.account.user_id)?, key))) {
            if caller.sees_user(account) && caller.may(GET_KEY, ActionTarget::user(account)) {
                let what = format!("The key {}", quoted(&key.name));
                ending.push(EndingSoon { what, user: Some(account.clone()), at: key.expires_at });
            }
        }
        for key in db.keys(org_id, now).await?.iter().filter(|key| key.expires_at <= now + SOON) {
            if caller.role_by_key(&key.role_key).is_some_and(|role| caller.may(GET_KEY, ActionTarget::role(&role.name)))
            {
                let what = format!("The API key {}", quoted(key.label()));
                ending.push(EndingSoon { what, user: None, at: key.expires_at });
            }
        }
        ending.sort_by_key(|each| each.at);
        ending.truncate(MOST);
        Ok(ending)
    }

    /// Those who have or can turn on the admin view, and whom a password alone lets in. By email.
    pub async fn admins_without_factor(&self, caller: &Caller) -> Result<Page<User>> {
        caller.require_at_all(RESET_PASSWORD)?;
        let has_password_in = |role: &Role| role.is_owner() || !caller.org().requires_sso;
        let roles = caller.definition().roles().iter().map(Arc::as_ref);
        let roles = roles.filter(|role| role.substance.frontend_view == FrontendView::Admin && has_password_in(role));
        let (holders, state) = (Some(caller.org_snapshot().holders_of(roles)), Some(UserState::Active));
        let query = UserQuery { holders, state, lacks_factor: true, ..UserQuery::default() };
        let filter = Filter::all([caller.visible_users(), caller.filter(RESET_PASSWORD)]);
        self.store
            .reader()
            .users(&caller.org().id, &query, &filter, self.now(), Window { offset: 0, limit: MOST })
            .await
    }
}
