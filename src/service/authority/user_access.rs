//! A user, with all that decides what they may do.

use std::sync::Arc;

use jiff::Timestamp;

use super::held_access::{HeldAccess, as_holder};
use crate::model::Result;
use crate::model::definition::Definition;
use crate::model::holding::{HeldRole, distinct_roles};
use crate::model::role::{FrontendView, Role};
use crate::model::role_set::RoleSet;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::User;
use crate::policy::{Action, Grant, Request};
use crate::service::snapshot::OrgSnapshot;
use crate::store::Db;

#[derive(Clone, Debug)]
pub struct UserAccess {
    pub user: User,
    /// Those that have not ended, the primary one first. An eligible one is among them also while it is off.
    pub roles: Vec<HeldRole>,
    /// Those that have not ended, soonest first.
    pub temporary: Vec<TemporaryGrant>,
    pub held: HeldAccess,
    pub(in crate::service) org_revision: i64,
    /// When it goes out of date even if nothing is changed.
    pub(in crate::service) valid_until: Timestamp,
}

impl UserAccess {
    pub(in crate::service) fn new(
        org_snapshot: &OrgSnapshot,
        user: User,
        temporary: Vec<TemporaryGrant>,
        now: Timestamp,
    ) -> Result<Self> {
        let OrgSnapshot { org, definition } = org_snapshot;
        let roles = definition.held_by(&user, now)?;
        let together =
            RoleSet::new(distinct_roles(roles.iter().filter(|held| held.is_in_effect())), &definition.shared_policies);
        let held = HeldAccess::new(together, grants_of(&temporary), as_holder(org, &user));
        let ends = roles
            .iter()
            .map(|held| held.active_until.unwrap_or(held.end()))
            .chain(temporary.iter().map(|each| each.expires_at));
        let valid_until = ends.min().unwrap_or(Timestamp::MAX);
        Ok(Self { user, roles, temporary, held, org_revision: org.revision, valid_until })
    }

    pub(in crate::service) async fn load(
        db: &mut Db,
        org_snapshot: &OrgSnapshot,
        id_or_email: &str,
        now: Timestamp,
    ) -> Result<Option<Self>> {
        let Some(user) = db.user_by_id_or_email(&org_snapshot.org.id, id_or_email).await? else { return Ok(None) };
        let temporary = db.live_grants_of(&user, now).await?;
        Self::new(org_snapshot, user, temporary, now).map(Some)
    }

    pub fn primary_role(&self) -> &Arc<Role> {
        &self.roles[0].role
    }

    /// The primary role, the extra ones by name, then those of each group by its name.
    pub fn roles_in_order(&self) -> Vec<&HeldRole> {
        let mut roles: Vec<&HeldRole> = self.roles.iter().collect();
        roles[1..]
            .sort_by_cached_key(|held| (held.via.group().map(|group| group.folded_name()), &held.role.folded_name));
        roles
    }

    pub fn has_admin_view(&self) -> bool {
        self.roles_in_effect().any(|held| held.role.substance.frontend_view == FrontendView::Admin)
    }

    pub fn roles_in_effect(&self) -> impl Iterator<Item = &HeldRole> {
        self.roles.iter().filter(|held| held.is_in_effect())
    }

    pub(in crate::service) fn allows(&self, request: &Request) -> bool {
        self.user.active && self.held.allows(request)
    }

    /// The Allows of the roles that have no end, under the Denies of all. `None` if that is all of their access.
    /// `definition` is their own organization's.
    pub(in crate::service) fn lasting(&self, definition: &Definition) -> Option<HeldAccess> {
        let (lasting, ending): (Vec<_>, Vec<_>) = self.roles_in_effect().partition(|held| held.is_lasting());
        if ending.is_empty() || self.held.roles.is_owner() {
            return None;
        }
        let denies = ending.iter().flat_map(|held| held.role.policy().grants_that(Action::Deny)).cloned().collect();
        let roles = RoleSet::new(distinct_roles(lasting), &definition.shared_policies).with(denies);
        Some(HeldAccess::new(roles, grants_of(&self.temporary), self.held.holder.clone()))
    }
}

fn grants_of(temporary: &[TemporaryGrant]) -> Vec<Grant> {
    temporary.iter().map(|each| each.grant.clone()).collect()
}
