//! A user, with all that decides what they may do.

use std::sync::Arc;

use jiff::Timestamp;

use super::held_role::{HeldRole, holder};
use crate::model::Result;
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::policy::{Policy, Request};
use crate::service::snapshot::OrgSnapshot;
use crate::store::Db;

#[derive(Clone, Debug)]
pub struct UserAccess {
    pub user: User,
    /// Those that have not ended, soonest first.
    pub temporary: Vec<TemporaryGrant>,
    pub held_role: HeldRole,
    pub(in crate::service) org_revision: i64,
}

impl UserAccess {
    pub(in crate::service) fn new(
        org_snapshot: &OrgSnapshot,
        user: User,
        temporary: Vec<TemporaryGrant>,
    ) -> Result<Self> {
        let mut held_role = HeldRole::new(
            org_snapshot.definition.keyed(&user.role_key)?,
            holder(&org_snapshot.org, &user.id, &user.email),
        );
        if !temporary.is_empty() {
            let grants = held_role.policy.grants().iter().chain(temporary.iter().map(|each| &each.grant));
            held_role.policy = Arc::new(Policy::new(grants.cloned().collect()));
        }
        Ok(Self { user, temporary, held_role, org_revision: org_snapshot.org.revision })
    }

    pub(in crate::service) async fn load(
        db: &mut Db,
        org_snapshot: &OrgSnapshot,
        id_or_email: &str,
        now: Timestamp,
    ) -> Result<Option<Self>> {
        let Some(user) = db.user_by_id_or_email(&org_snapshot.org.id, id_or_email).await? else { return Ok(None) };
        let temporary = db.live_grants_of(&user, now).await?;
        Self::new(org_snapshot, user, temporary).map(Some)
    }

    pub fn role(&self) -> &Arc<Role> {
        &self.held_role.role
    }

    pub(in crate::service) fn allows(&self, request: &Request) -> bool {
        self.user.active && self.held_role.policy.allows(&self.held_role.holder, request)
    }

    /// When it goes out of date even if nothing is changed.
    pub(in crate::service) fn valid_until(&self) -> Timestamp {
        self.temporary.iter().map(|each| each.expires_at).min().unwrap_or(Timestamp::MAX)
    }
}
