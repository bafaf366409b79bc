//! Renaming a role or a group.

use std::sync::Arc;

use super::events::role_event;
use crate::model::audit::{Event, Target, kind};
use crate::model::holding::Holdable;
use crate::model::role::Role;
use crate::model::words::quoted;
use crate::model::{Error, Result, built_in, names};
use crate::service::authority::edit::{Edit, RoleChange};
use crate::service::authority::renaming::Renaming;
use crate::service::change::Change;
use crate::service::groups::draft::require_spelling_of_grants;
use crate::service::stale::require_revision;
use crate::service::{Caller, Service};
use crate::store::Db;

impl Service {
    /// `if_revision` is the revision that the caller last saw.
    pub async fn rename_role(
        &self,
        caller: &Caller,
        present_name: &str,
        name: &str,
        if_revision: Option<i64>,
    ) -> Result<Arc<Role>> {
        let mut change = self.begin(caller, kind::RENAME_ROLE, super::target(caller, present_name)).await?;
        let caller = change.caller.clone();
        let result = async {
            let role = caller.definition().named(present_name)?;
            let renaming = planned(change.db(), &caller, Holdable::Role(role.clone()), name).await?;
            require_revision(&role.name, role.revision, if_revision)?;
            if let Some(renaming) = renaming {
                apply(&mut change, &renaming).await?;
            }
            change.caller.definition().keyed(&role.key).cloned()
        }
        .await;
        change.finish(result).await
    }

    /// The names of the roles whose conditions would follow, as far as the caller may see. It fails as renaming would.
    pub async fn preview_renaming(&self, caller: &Caller, subject: Holdable, name: &str) -> Result<Vec<String>> {
        let renaming = planned(&mut self.store.reader(), caller, subject, name).await?;
        let followers = renaming.iter().flat_map(followers).flat_map(|change| &change.before);
        Ok(followers.filter(|role| caller.sees_role(role)).map(|role| role.name.clone()).collect())
    }
}

fn followers(renaming: &Renaming) -> impl Iterator<Item = &RoleChange> {
    let version = |role: &Option<Arc<Role>>| role.as_ref().map(|role| role.version);
    renaming.redefinition().roles.iter().filter(move |change| version(&change.before) != version(&change.after))
}

/// `None` if that is its name already.
pub(in crate::service) async fn planned(
    db: &mut Db,
    caller: &Caller,
    subject: Holdable,
    name: &str,
) -> Result<Option<Renaming>> {
    let (definition, is_role) = (caller.definition(), matches!(subject, Holdable::Role(_)));
    let name = if is_role { names::role_name(name) } else { names::group_name(name) };
    let name = name.map_err(|message| Error::invalid("name", message))?;
    caller.require_new_name(&subject, &name)?;
    if name == subject.name() {
        return Ok(None);
    }
    if is_role && built_in::is_role(subject.name()) {
        return Err(Error::Conflict(format!("{} is a default role, which keeps its name.", quoted(subject.name()))));
    }
    let (noun, namesake) = match is_role {
        true => ("role", definition.find(&name).map(|role| &role.key)),
        false => ("group", definition.find_group(&name).map(|group| &group.id)),
    };
    if namesake.is_some_and(|key| key != subject.key()) {
        return Err(Error::Conflict(format!("A {noun} named {} already exists.", quoted(&name))));
    }
    let renaming = Renaming::of(db, caller, subject, name).await?;
    if !is_role {
        require_spelling_of_grants(&renaming.redefinition().after, renaming.name())?;
    }
    Ok(Some(renaming))
}

/// Judges and writes. The change's caller then sees the new name.
pub(in crate::service) async fn apply(change: &mut Change, renaming: &Renaming) -> Result<()> {
    change.make(Edit::Renaming(renaming)).await?;
    let (old, new) = (renaming.subject().name(), renaming.name());
    let (kind, target, noun) = match renaming.subject() {
        Holdable::Role(_) => (kind::RENAME_ROLE, Target::role(new), "role"),
        Holdable::Group(_) => (kind::MODIFY_GROUP, Target::group(new), "group"),
    };
    let summary = format!("Renamed the {noun} {} to {}.", quoted(old), quoted(new));
    change.record(Event::new(kind, target, summary).between(old, new));
    followers(renaming).filter_map(role_event).for_each(|event| change.record(event));
    change.caller = renaming.caller_afterwards(&change.caller)?;
    Ok(())
}
