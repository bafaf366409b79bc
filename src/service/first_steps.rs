//! How far a new organization has come. Nothing is stored for this: each step is read from what it makes.

use jiff::{SignedDuration, Timestamp};

use super::{Caller, Service};
use crate::model::built_in::{CREATE_KEY, CREATE_ROLE, GET_KEY, GET_ROLE, INVITE_USER, MODIFY_CATALOG, OWNER_ROLE};
use crate::model::clock::days;
use crate::model::user::{UserKind, UserQuery};
use crate::model::{Result, Window};
use crate::policy::Filter;

/// An older organization has left out a step by choice.
const NEW_FOR: SignedDuration = days(30);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FirstSteps {
    pub has_permissions: bool,
    /// One that allows any of those permissions.
    pub has_role: bool,
    /// Beside the first owner.
    pub has_people: bool,
    /// Whether a key has been used, or a check recorded.
    pub is_connected: bool,
    /// The service account with the newest live key.
    pub account_id: Option<String>,
}

impl Service {
    /// `None` once all are taken or the organization is no longer new, and for a caller who could not take them.
    pub async fn first_steps(&self, caller: &Caller) -> Result<Option<FirstSteps>> {
        let takes_all = [MODIFY_CATALOG, CREATE_ROLE, INVITE_USER, CREATE_KEY].iter().all(|it| caller.may_at_all(it));
        let sees_all = [caller.filter(GET_ROLE), caller.filter(GET_KEY), caller.visible_users()]
            .iter()
            .all(|filter| *filter == Filter::Always);
        if !takes_all || !sees_all {
            return Ok(None);
        }
        let (org_id, definition, now, mut db) =
            (&caller.org().id, caller.definition(), self.now(), self.store.reader());
        // The owners' role is as old as the organization.
        let founding = db.versions(&definition.named(OWNER_ROLE)?.key).await?;
        if founding.iter().any(|version| version.created_at + NEW_FOR < now) {
            return Ok(None);
        }
        let people = UserQuery { kind: Some(UserKind::Person), ..UserQuery::default() };
        let has_people = self.users(caller, &people, Window { offset: 0, limit: 1 }).await?.has_more;
        let service_keys = db.service_keys(org_id, &[], Timestamp::UNIX_EPOCH).await?;
        let api_keys = db.keys(org_id, Timestamp::UNIX_EPOCH).await?;
        let has_checks = !db.usage_days(org_id, 0).await?.is_empty();
        let steps = FirstSteps {
            has_permissions: definition.own_permissions().next().is_some(),
            has_role: definition.roles().iter().any(|role| definition.first_own_allow(role).is_some()),
            has_people,
            is_connected: has_checks
                || service_keys.iter().any(|key| key.last_used_at.is_some())
                || api_keys.iter().any(|key| key.last_used_at.is_some()),
            account_id: service_keys.into_iter().find(|key| now < key.expires_at).map(|key| key.account.user_id),
        };
        let is_done = steps.has_permissions && steps.has_role && steps.has_people && steps.is_connected;
        Ok((!is_done).then_some(steps))
    }
}
