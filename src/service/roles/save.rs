//! Checking and storing a draft, and saying in the audit log what it changed.

use std::ops::Deref;
use std::sync::Arc;

use super::draft::Draft;
use crate::model::audit::{Event, Target, kind};
use crate::model::catalog::Permission;
use crate::model::definition::Definition;
use crate::model::role::Role;
use crate::model::words::{self, counted, quoted, some_of};
use crate::model::{Error, Result, built_in};
use crate::service::authority::edit::{PermissionChange, Redefinition, RoleChange};
use crate::service::authority::{Authority, Edit, Permit, judge};
use crate::service::catalog::{check_grants_fit_catalog, misfit};
use crate::service::change::Change;
use crate::service::{Caller, Service, run_blocking};

/// A draft that the caller may save.
pub struct Checked {
    pub edit: Arc<Redefinition>,
    permit: Permit<'static>,
}

impl Deref for Checked {
    type Target = Redefinition;

    fn deref(&self) -> &Redefinition {
        &self.edit
    }
}

impl Service {
    /// Saves the draft that `edit` makes, and gives the definition that results.
    pub(in crate::service) async fn redefine(
        &self,
        caller: &Caller,
        kind: &str,
        target: Target,
        edit: impl Fn(&mut Draft) -> Result<()> + Sync,
    ) -> Result<Arc<Definition>> {
        caller.require_reach()?;
        // Comparing can take a second, so it is done before the lock, and again only if anything has changed.
        let early = self.checked(caller, &edit).await;
        let mut change = self.begin(caller, kind, target).await?;
        let is_current = Arc::ptr_eq(&change.caller.0, &caller.0);
        let result = async {
            let checked = if is_current { early? } else { self.checked(&change.caller, &edit).await? };
            let after = checked.after.clone();
            checked.save(&mut change).await.map(|()| after)
        }
        .await;
        change.finish(result).await
    }

    /// The draft that `edit` makes, once it is judged and found sound.
    pub(in crate::service) async fn checked(
        &self,
        caller: &Caller,
        edit: impl FnOnce(&mut Draft) -> Result<()>,
    ) -> Result<Checked> {
        let mut draft = Draft::new(caller);
        run_blocking(|| edit(&mut draft))?;
        let (stale, edit) = (draft.stale.take(), Arc::new(draft.finish()));
        let proposed = Edit::Definition(edit.clone());
        let permit = judge(&mut self.store.reader(), self.now(), Authority::Role(caller), proposed).await?;
        edit.deleted_roles().try_for_each(|role| require_not_default(role))?;
        run_blocking(|| check_grants_fit_catalog(caller, &edit))?;
        stale.map_or(Ok(Checked { edit, permit }), Err)
    }
}

pub fn require_not_default(role: &Role) -> Result<()> {
    match built_in::is_role(&role.name) {
        true => Err(Error::Conflict(format!("{} is a default role, which cannot be deleted.", quoted(&role.name)))),
        false => Ok(()),
    }
}

impl Checked {
    /// What only the database can tell: whether anything still uses what this takes away.
    pub async fn check_unused(&self, db: &mut crate::store::Db, caller: &Caller, now: jiff::Timestamp) -> Result<()> {
        let org_id = &caller.org().id;
        let deleted: Vec<&Arc<Role>> = self.deleted_roles().collect();
        let keys = if deleted.is_empty() { Vec::new() } else { db.keys(org_id, now).await? };
        for role in deleted {
            let mut uses: Vec<String> = Vec::new();
            match db.holder_counts(&[&role.key]).await?.pop() {
                None | Some((_, 0)) => {}
                Some((_, count)) if caller.sees_all_holders(role) => uses.push(counted(count, "user")),
                Some(_) => uses.push("users, whom you may not all see".into()),
            }
            uses.extend(
                keys.iter()
                    .filter(|key| key.role_key == role.key)
                    .map(|key| crate::service::keys::in_words(caller, key)),
            );
            uses.extend(self.after.heirs(role).map(|heir| match caller.sees_role(heir) {
                true => format!("the inheriting role {}", quoted(&heir.name)),
                false => "an inheriting role".into(),
            }));
            if !uses.is_empty() {
                return Err(Error::Conflict(format!("{} is still used by {}.", quoted(&role.name), some_of(&uses))));
            }
        }
        if !self.permissions.is_empty() {
            let grants = db.live_grants(org_id, now).await?;
            let mut misfits = grants.iter().map(|each| misfit(std::slice::from_ref(&each.grant), &self.after.catalog));
            if let Some(cause) = misfits.find_map(|cause| cause) {
                return Err(Error::Conflict(format!("This would break a temporary grant. Revoke it first. {cause}")));
            }
        }
        Ok(())
    }

    pub async fn save(self, change: &mut Change) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let (caller, now) = (change.caller.clone(), change.audited.now);
        self.check_unused(change.db(), &caller, now).await?;
        let events =
            self.permissions.iter().filter_map(permission_event).chain(self.roles.iter().filter_map(role_event));
        events.for_each(|event| change.record(event));
        change.write(self.permit).await
    }
}

pub fn permission_event(change: &PermissionChange) -> Option<Event> {
    let (kind, verb, permission) = match (&change.before, &change.after) {
        (None, after) => (kind::CREATE_PERMISSION, "Added", after.as_ref()?),
        (Some(before), None) => (kind::DELETE_PERMISSION, "Deleted", before),
        (Some(before), _) => (kind::MODIFY_PERMISSION, "Changed", before),
    };
    let lines = |permission: &Permission| {
        let attributes = permission.attributes.iter().map(|(name, attribute)| {
            let suggestions: Vec<String> = attribute.suggestions.iter().map(ToString::to_string).collect();
            let such_as = if suggestions.is_empty() { "" } else { ", such as " };
            format!("{name} takes {}{such_as}{}", attribute.kind.in_words(), suggestions.join(", "))
        });
        [format!("Description: {}", permission.description)].into_iter().chain(attributes).collect()
    };
    let event = Event::new(kind, Target::permission(&permission.name), format!("{verb} {}.", permission.name));
    Some(with_differing(event, change.before.as_ref().map(lines), change.after.as_ref().map(lines)))
}

fn role_event(change: &RoleChange) -> Option<Event> {
    let name = &change.before.as_ref().or(change.after.as_ref())?.name;
    let (kind, summary) = match (&change.before, &change.after) {
        (None, _) => (kind::CREATE_ROLE, format!("Created {}.", quoted(name))),
        (_, None) => (kind::DELETE_ROLE, format!("Deleted {}.", quoted(name))),
        (Some(before), Some(after)) if before.id == after.id => {
            (kind::MODIFY_ROLE, format!("Changed the description of {}.", quoted(name)))
        }
        (_, Some(after)) => (kind::MODIFY_ROLE, format!("Made version {} of {}.", after.version, quoted(name))),
    };
    let lines = |role: &Arc<Role>| {
        let view = format!("View: {}", role.substance.frontend_view.name());
        let base = role.base().map(|base| format!("Inherits from {}", base.name));
        let grants = role.substance.grants.iter().map(|grant| match &grant.description {
            Some(description) => format!("{} ({description})", words::grant(grant)),
            None => words::grant(grant),
        });
        [format!("Description: {}", role.description), view].into_iter().chain(base).chain(grants).collect()
    };
    let event = Event::new(kind, Target::role(name), summary);
    Some(with_differing(event, change.before.as_ref().map(lines), change.after.as_ref().map(lines)))
}

/// Leaves out the lines that both sides have, unless only their order or number differs.
fn with_differing(event: Event, before: Option<Vec<String>>, after: Option<Vec<String>>) -> Event {
    let (before, after) = (before.unwrap_or_default(), after.unwrap_or_default());
    let only = |lines: &[String], others: &[String]| {
        let others: foldhash::HashSet<&String> = others.iter().collect();
        lines.iter().filter(|line| !others.contains(line)).map(String::as_str).collect::<Vec<_>>().join("\n")
    };
    match (only(&before, &after), only(&after, &before)) {
        (removed, added) if removed.is_empty() && added.is_empty() => {
            event.between(before.join("\n"), after.join("\n"))
        }
        (removed, added) => event.between(removed, added),
    }
}
