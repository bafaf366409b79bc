//! Reading, creating, changing and deleting roles.

pub mod draft;
pub mod events;
mod holders;
pub mod overview;
pub mod preview;
pub mod rename;
pub mod save;
pub mod templates;
pub mod together;

use std::sync::Arc;

use jiff::SignedDuration;

use self::draft::{Base, Draft, NewRole, RoleEdit};
use self::save::require_not_default;
use super::stale::require_revision;
use super::{ActionTarget, Caller, Service};
use crate::model::audit::{Actor, Target, kind};
use crate::model::built_in::{DELETE_ROLE, GET_AUDIT_LOG, GET_ROLE, MODIFY_ROLE};
use crate::model::error::{Fault, Faults};
use crate::model::role::{Role, Version};
use crate::model::user::UserQuery;
use crate::model::words::quoted;
use crate::model::{Error, Result, Window};
use crate::policy::{Filter, Policy};

/// How long a version's id still works once there is a newer one.
const SUPERSEDED_LIFE: SignedDuration = SignedDuration::from_hours(24);

/// Where a deleted role's holders go.
#[derive(Clone, Copy, Debug)]
pub struct Succession<'a> {
    pub role_name: &'a str,
    /// The fingerprint of the preview that the caller saw.
    pub if_shown: Option<&'a str>,
}

impl Caller {
    /// The roles that the caller may see, by name.
    pub fn roles(&self) -> impl Iterator<Item = &Arc<Role>> + Clone {
        let sees_all = self.filter(GET_ROLE) == Filter::Always;
        self.definition().roles().iter().filter(move |role| sees_all || self.sees_role(role))
    }

    pub fn role(&self, name: &str) -> Result<&Arc<Role>> {
        self.require_reach()?;
        let role = self.definition().named(name)?;
        self.require(GET_ROLE, ActionTarget::role(&role.name)).map(|()| role)
    }

    /// The same with a fault under `field`, where the name is part of some input.
    pub(in crate::service) fn seen_role(&self, name: &str, field: String, faults: &mut Faults) -> Option<&Arc<Role>> {
        let role = self.role(name).ok();
        if role.is_none() {
            faults.add(field, self.unknown_role(name));
        }
        role
    }

    pub(in crate::service) fn unknown_role(&self, name: &str) -> Fault {
        Fault::unknown(
            format!("There is no role named {}.", quoted(name)),
            name,
            self.roles().map(|role| role.name.as_str()),
        )
    }

    /// Fails as deleting the role would, even if nothing used it.
    pub fn require_deletable(&self, role: &Arc<Role>) -> Result<()> {
        self.require_on_role(DELETE_ROLE, role)?;
        require_not_default(role)
    }

    /// The role that a key or a version refers to. Showing more of it than its name or id needs [`Self::sees_role`].
    pub fn role_by_key(&self, key: &str) -> Option<&Arc<Role>> {
        self.definition().get(key)
    }

    /// What an old version would allow now, on top of its base as that is today.
    pub fn policy_of(&self, version: &Version) -> Policy {
        let base = version.substance.base_key.as_deref().and_then(|key| self.role_by_key(key));
        let inherited = base.into_iter().flat_map(|base| &base.substance.grants);
        Policy::new(version.substance.grants.iter().chain(inherited).cloned().collect())
    }
}

impl Service {
    /// The versions with these ids that still work and that the caller may see, each with its role.
    pub async fn versions_by_id(&self, caller: &Caller, ids: &[String]) -> Result<Vec<(Arc<Role>, Version)>> {
        let mut found = self.live_versions(caller, ids).await?;
        found.retain(|(role, _)| caller.sees_role(role));
        Ok(found)
    }

    async fn live_versions(&self, caller: &Caller, ids: &[String]) -> Result<Vec<(Arc<Role>, Version)>> {
        let versions = self.store.reader().versions_by_id(&caller.org().id, ids, self.now() - SUPERSEDED_LIFE).await?;
        let with_role = |version: Version| Some((caller.role_by_key(&version.role_key)?.clone(), version));
        Ok(versions.into_iter().filter_map(with_role).collect())
    }

    /// Every version, newest first. An author whom the caller may not see is not named.
    pub async fn history(&self, caller: &Caller, name: &str) -> Result<Vec<Version>> {
        let key = caller.role(name)?.key.clone();
        let mut versions = self.store.reader().versions(&key).await?;
        if caller.may(GET_AUDIT_LOG, ActionTarget::ORG) {
            return Ok(versions);
        }
        let ids = versions.iter().map(|version| version.author.user_id.clone()).collect();
        let seen = self.users(caller, &UserQuery { ids, ..UserQuery::default() }, Window::ALL).await?.items;
        for author in versions.iter_mut().map(|version| &mut version.author) {
            let is_seen = seen.iter().any(|user| user.org_id == author.org_id && user.id == author.user_id);
            if !is_seen && !author.user_id.is_empty() {
                *author = Actor { label: "another user".into(), ..Actor::default() };
            }
        }
        Ok(versions)
    }

    /// An id that is not found stays an id, for the draft to refuse in its turn.
    async fn by_name(&self, caller: &Caller, base: &mut Option<Base>) -> Result<()> {
        if let Some(Base::Id(id)) = base
            && let Some((role, _)) = self.live_versions(caller, std::slice::from_ref(id)).await?.pop()
        {
            *base = Some(Base::Named(role.name.clone()));
        }
        Ok(())
    }

    pub async fn create_role(&self, caller: &Caller, mut new: NewRole) -> Result<Arc<Role>> {
        self.by_name(caller, &mut new.base).await?;
        let after =
            self.redefine(caller, kind::CREATE_ROLE, Target::role(&new.name), |draft| draft.create(&new)).await?;
        after.named(&new.name).cloned()
    }

    pub async fn modify_role(&self, caller: &Caller, name: &str, mut edit: RoleEdit) -> Result<Arc<Role>> {
        if let Some(base) = &mut edit.base {
            self.by_name(caller, base).await?;
        }
        let plan = |draft: &mut Draft| draft.modify_as_seen(name, &edit);
        self.redefine(caller, kind::MODIFY_ROLE, target(caller, name), plan).await?.named(name).cloned()
    }

    /// The edit that brings back an old version. Saving it is an edit like any other.
    pub async fn restoring(&self, caller: &Caller, name: &str, number: i64) -> Result<RoleEdit> {
        let version = self.history(caller, name).await?.into_iter().find(|version| version.number == number);
        let old =
            version.ok_or_else(|| Error::NotFound(format!("{} has no version {number}.", quoted(name))))?.substance;
        let gone = || Error::Conflict("That version inherits from a role that has since been deleted.".into());
        let base = old.base_key.map(|key| caller.role_by_key(&key).ok_or_else(gone)).transpose()?;
        let base = Some(base.map(|base| Base::Named(base.name.clone())));
        Ok(RoleEdit { grants: Some(old.grants), frontend_view: Some(old.frontend_view), base, ..RoleEdit::default() })
    }

    /// With a `succession`, the holders that the caller may see get that role first, in the same way as they held this
    /// one, and so do its groups. It is all one transaction.
    pub async fn delete_role(&self, caller: &Caller, name: &str, succession: Option<Succession<'_>>) -> Result<()> {
        let mut change = self.begin(caller, kind::DELETE_ROLE, target(caller, name)).await?;
        let caller = change.caller.clone();
        let result = async {
            let mut deletion = self.checked(&caller, |draft| draft.delete(name)).await?;
            if let Some(Succession { role_name, if_shown }) = succession {
                let (role, successor) = (caller.definition().named(name)?, deletion.after.named(role_name)?.clone());
                holders::hand_over(&mut change, role, &successor, if_shown).await?;
                let with_groups = |draft: &mut Draft| draft.delete_for(role, &successor);
                deletion = self.checked_in(change.db(), &caller, with_groups).await?;
            }
            deletion.save(&mut change).await
        }
        .await;
        change.finish(result).await
    }
}

/// Under the stored spelling, so that the log can be searched by it.
fn target(caller: &Caller, name: &str) -> Target {
    Target::role(caller.definition().find(name).map_or(name, |role| &role.name))
}

impl Draft<'_> {
    /// Deletes `role`, and puts `successor` in its place in every group.
    pub(super) fn delete_for(&mut self, role: &Role, successor: &Role) -> Result<()> {
        self.replace_in_groups(role, successor);
        self.delete(&role.name)
    }

    /// One edit by itself: it needs the permission even if it changes nothing, and may name the revision it saw.
    pub(super) fn modify_as_seen(&mut self, name: &str, edit: &RoleEdit) -> Result<()> {
        self.modify(name, edit)?;
        let before = self.caller.definition().named(name)?;
        self.caller.require(MODIFY_ROLE, ActionTarget::role(&before.name))?;
        self.stale = require_revision(&before.name, before.revision, edit.if_revision).err();
        Ok(())
    }
}
