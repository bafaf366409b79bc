//! Reading, creating, changing and deleting groups. Adding and removing members is in `assignments/holdings`.

pub mod draft;
mod preview;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use jiff::Timestamp;

use self::draft::{GroupEdit, NewGroup};
use super::roles::draft::Draft;
use super::roles::rename;
use super::stale::require_revision;
use super::{ActionTarget, Caller, Service};
use crate::model::Result;
use crate::model::audit::{Target, kind};
use crate::model::built_in::{GET_GROUP, GROUP_NAME, MODIFY_MEMBERS};
use crate::model::definition::Definition;
use crate::model::error::{Fault, Faults};
use crate::model::group::{EligibleRole, Group};
use crate::model::holding::{Holdable, Holders};
use crate::model::paging::{Continued, PageRequest, SortValue};
use crate::model::role::Role;
use crate::model::user::{User, UserQuery};
use crate::model::words::quoted;
use crate::policy::Filter;

impl Caller {
    /// The groups that the caller may see, by name.
    pub fn groups(&self) -> impl Iterator<Item = &Arc<Group>> + Clone {
        self.definition().groups().filter(|group| self.sees_group(group))
    }

    pub fn group(&self, name: &str) -> Result<&Arc<Group>> {
        self.require_reach()?;
        self.require_at_all(GET_GROUP)?;
        let group = self.definition().group_named(name)?;
        self.require(GET_GROUP, ActionTarget::group(&group.name)).map(|()| group)
    }

    /// Showing more of one than its name needs [`Self::sees_role`].
    pub fn roles_of_group<'a>(&'a self, group: &'a Group) -> impl Iterator<Item = &'a Arc<Role>> + Clone {
        self.definition().roles_of_group(group)
    }

    /// The ids of the groups with these names in `definition`, each once. A fault is under `field`, by its position.
    pub(in crate::service) fn group_ids(
        &self,
        definition: &Definition,
        names: &[String],
        field: &str,
        faults: &mut Faults,
    ) -> Vec<String> {
        let mut ids = BTreeSet::new();
        for (at, name) in names.iter().enumerate() {
            match definition.find_group(name) {
                Some(group) => drop(ids.insert(group.id.clone())),
                None if faults.is_full() => break,
                None => {
                    let (cause, known) = (format!("There is no group named {}.", quoted(name)), self.groups());
                    faults.add(format!("{field}[{at}]"), Fault::unknown(cause, name, known.map(|group| &*group.name)));
                }
            }
        }
        ids.into_iter().collect()
    }

    /// The names of its roles that are always on, and the eligible ones.
    pub fn roles_by_terms(&self, group: &Group) -> (Vec<String>, Vec<EligibleRole>) {
        self.definition().roles_by_terms(group)
    }

    /// Whether the caller's permissions and rank let them add anyone at all. Each member is judged when added.
    pub fn may_add_members(&self, group: &Group) -> bool {
        self.may_at_all(MODIFY_MEMBERS)
            && self.filter(MODIFY_MEMBERS).given(GROUP_NAME, &group.name.as_str().into()) != Filter::Never
            && self.roles_of_group(group).all(|role| self.require_rank_among_own_people(role).is_ok())
    }

    /// The groups that the caller may know `user` to be in, by name, each with the end of the membership.
    pub fn memberships(&self, user: &User) -> Vec<(&Arc<Group>, Option<Timestamp>)> {
        let live = user.groups.iter().filter(|membership| membership.is_live(self.now()));
        let groups =
            live.filter_map(|membership| Some((self.definition().group(&membership.key)?, membership.expires_at)));
        let mut known: Vec<_> = groups.filter(|(group, _)| self.sees_membership(user, group)).collect();
        known.sort_by_cached_key(|(group, _)| group.folded_name());
        known
    }

    /// Whether the caller may know that `user` is in `group`.
    pub fn sees_membership(&self, user: &User, group: &Group) -> bool {
        self.is(user) || self.sees_group(group)
    }
}

impl Service {
    /// Only those that the caller may see, by name.
    pub async fn page_of_groups(&self, caller: &Caller, request: PageRequest) -> Result<Continued<Arc<Group>>> {
        caller.require_reach()?;
        let start = self.resume(caller, "groups", request).await?;
        let last = match start.after.as_deref() {
            Some([SortValue::Text(name)]) => Some(name.as_str()),
            _ => None,
        };
        let rest = caller.groups().skip_while(|group| last.is_some_and(|last| group.folded_name().as_str() <= last));
        let page = start.window.of(rest.cloned());
        self.continued(start, page, |group| vec![SortValue::Text(group.folded_name())]).await
    }

    /// The members that the caller may see and `query` finds, by email.
    pub async fn page_of_members(
        &self,
        caller: &Caller,
        group: &Group,
        query: UserQuery,
        request: PageRequest,
    ) -> Result<Continued<User>> {
        caller.require(GET_GROUP, ActionTarget::group(&group.name))?;
        self.page_of_users(caller, UserQuery { holders: Some(Holders::members(group)), ..query }, request).await
    }

    /// How many of the users that the caller may see are in each group, by group id.
    pub async fn member_counts(&self, caller: &Caller, groups: &[&Arc<Group>]) -> Result<HashMap<String, usize>> {
        let (mut db, visible, now) = (self.store.reader(), caller.visible_users(), self.now());
        if visible == Filter::Always {
            let ids: Vec<&str> = groups.iter().map(|group| group.id.as_str()).collect();
            return Ok(db.member_counts(&ids, now).await?.into_iter().collect());
        }
        let mut counts = HashMap::default();
        for group in groups {
            let count = db.count_users(&caller.org().id, &Holders::members(group), &visible, now).await?;
            counts.insert(group.id.clone(), count);
        }
        Ok(counts)
    }

    pub async fn create_group(&self, caller: &Caller, new: &NewGroup) -> Result<Arc<Group>> {
        let plan = |draft: &mut Draft| draft.create_group(new);
        let after = self.redefine(caller, kind::CREATE_GROUP, Target::group(&new.name), plan).await?;
        after.group_named(new.name.trim()).cloned()
    }

    pub async fn modify_group(&self, caller: &Caller, name: &str, edit: &GroupEdit) -> Result<Arc<Group>> {
        let Some(new_name) = &edit.name else {
            let plan = |draft: &mut Draft| draft.modify_group_as_seen(name, edit);
            return self
                .redefine(caller, kind::MODIFY_GROUP, target(caller, name), plan)
                .await?
                .group_named(name)
                .cloned();
        };
        let mut change = self.begin(caller, kind::MODIFY_GROUP, target(caller, name)).await?;
        let caller = change.caller.clone();
        let result = async {
            let group = Draft::new(&caller).group_as_seen(name, edit.if_revision)?;
            if new_name.trim() != group.name
                && let Some(renaming) =
                    rename::planned(change.db(), &caller, Holdable::Group(group.clone()), new_name).await?
            {
                rename::apply(&mut change, &renaming).await?;
            }
            let caller = change.caller.clone();
            let name = &caller.definition().keyed_group(&group.id)?.name;
            let checked = self.checked_in(change.db(), &caller, |draft| draft.modify_group(name, edit)).await?;
            let saved = checked.after.keyed_group(&group.id)?.clone();
            checked.save(&mut change).await.map(|()| saved)
        }
        .await;
        change.finish(result).await
    }

    /// Its members lose its roles.
    pub async fn delete_group(&self, caller: &Caller, name: &str) -> Result<()> {
        self.delete_group_as_seen(caller, name, None).await
    }

    /// `seen` is the revision that the caller last saw.
    pub async fn delete_group_as_seen(&self, caller: &Caller, name: &str, seen: Option<i64>) -> Result<()> {
        let plan = |draft: &mut Draft| {
            draft.delete_group(name)?;
            let group = draft.caller.definition().group_named(name)?;
            draft.stale = require_revision(&group.name, group.revision, seen).err();
            Ok(())
        };
        self.redefine(caller, kind::DELETE_GROUP, target(caller, name), plan).await.map(drop)
    }
}

/// Under the stored spelling, so that the log can be searched by it.
fn target(caller: &Caller, name: &str) -> Target {
    Target::group(caller.definition().find_group(name).map_or(name, |group| &group.name))
}
