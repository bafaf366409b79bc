//! Who could approve.

use crate::model::Result;
use crate::model::built_in::{ASSIGN_ROLE, MODIFY_MEMBERS};
use crate::model::holding::{Holdable, Holders};
use crate::model::request::RequestPolicy;
use crate::model::role::Role;
use crate::model::user::{User, UserKind, UserQuery, UserState};
use crate::policy::{Action, Filter, ROLE_NAME};
use crate::service::user_pages::UserPages;
use crate::service::{Arc, Caller, Service, run_blocking};

/// The search for approvers gives up after so many who may give some role, but not this.
const CANDIDATES: usize = 5_000;

impl Caller {
    /// Whether they could approve someone's request under the policy. Each request is judged by itself.
    pub(super) fn could_approve_some(&self, policy: &RequestPolicy) -> bool {
        self.in_person("").is_ok_and(|me| policy.admits_approver(me, self.now()))
            && match self.definition().holdable(&policy.key) {
                Some(Holdable::Role(role)) => {
                    self.filter(ASSIGN_ROLE).given(ROLE_NAME, &role.folded_name.as_str().into()) != Filter::Never
                }
                Some(Holdable::Group(_)) => self.may_at_all(MODIFY_MEMBERS),
                None => false,
            }
    }

    /// The same with rank, for people like themself.
    fn could_approve_for_own_people(&self, policy: &RequestPolicy, what: &Holdable) -> bool {
        self.could_approve_some(policy)
            && match what {
                Holdable::Role(role) => self.require_rank_among_own_people(role).is_ok(),
                Holdable::Group(group) => self.may_add_members(group),
            }
    }
}

impl Service {
    /// The first `most` by email who could decide a request of `requester`, or without one, of somebody.
    pub(super) async fn approvers(
        &self,
        caller: &Caller,
        policy: &RequestPolicy,
        what: &Holdable,
        requester: Option<&User>,
        most: usize,
    ) -> Result<Vec<User>> {
        let permission = if what.is_group() { MODIFY_MEMBERS } else { ASSIGN_ROLE };
        let gives =
            |role: &&Role| role.grants().any(|it| it.action == Action::Allow && it.pattern().matches(permission));
        let query = UserQuery {
            holders: Some(
                caller.org_snapshot().holders_of(caller.definition().roles().iter().map(Arc::as_ref).filter(gives)),
            ),
            also_among: policy.approvers.clone().map(|group_ids| Holders { group_ids, ..Holders::default() }),
            kind: Some(UserKind::Person),
            state: Some(UserState::Active),
            ..UserQuery::default()
        };
        let could = |user: &User| {
            caller.as_if(user).is_ok_and(|approver| match requester {
                Some(requester) => approver.require_approving(policy, what, requester).is_ok(),
                None => approver.could_approve_for_own_people(policy, what),
            })
        };
        let (mut db, mut found, mut tried) = (self.store.reader(), Vec::new(), 0);
        let mut pages = UserPages::of(&caller.org().id, query, Filter::Always, self.now());
        while found.len() < most
            && tried < CANDIDATES
            && let Some(users) = pages.next(&mut db).await?
        {
            tried += users.len();
            run_blocking(|| found.extend(users.into_iter().filter(could).take(most - found.len())));
        }
        Ok(found)
    }
}
