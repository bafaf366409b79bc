//! What a change to a role would do, before it is saved.

use std::sync::Arc;

use foldhash::HashSet;

use super::draft::{Draft, NewRole, RoleEdit};
use super::save::Checked;
use crate::model::Result;
use crate::model::built_in::GET_KEY;
use crate::model::definition::Definition;
use crate::model::rank::{AccessChange, ComparisonContext};
use crate::model::role::{FrontendView, Reach, Role, RolePreview};
use crate::model::words::{quoted, some_of};
use crate::policy::Policy;
use crate::service::authority::edit::RoleChange;
use crate::service::authority::held_access::within_budget;
use crate::service::authority::judge::own_accounts;
use crate::service::snapshot::OrgSnapshot;
use crate::service::{ActionTarget, Caller, Service, run_blocking};

type ViewAndBase = (FrontendView, Option<Arc<Role>>);

impl Caller {
    /// How a role's view and base differ, in words.
    pub fn setting_changes(&self, before: ViewAndBase, after: ViewAndBase) -> Vec<String> {
        let named = |base: &Option<Arc<Role>>| match base {
            Some(base) if self.sees_role(base) => quoted(&base.name),
            Some(_) => "a role that you may not see".into(),
            None => "no role".into(),
        };
        let [old_key, new_key] = [&before.1, &after.1].map(|base| base.as_ref().map(|base| &base.key));
        let view =
            (before.0 != after.0).then(|| format!("The view changes from {} to {}.", before.0.name(), after.0.name()));
        let base = (old_key != new_key)
            .then(|| format!("It inherits from {} instead of {}.", named(&after.1), named(&before.1)));
        view.into_iter().chain(base).collect()
    }

    /// Access gained and lost between two policies of this organization.
    pub fn access_change(&self, before: &Policy, after: &Policy) -> Result<AccessChange> {
        within_budget(self.comparison_context(), |context| context.change(before, after))
    }
}

impl Service {
    /// Fails as saving would.
    pub async fn review_new_role(&self, caller: &Caller, new: &NewRole) -> Result<RolePreview> {
        self.review_one(caller, |draft| draft.create(new)).await
    }

    /// Fails as saving would.
    pub async fn review_edit(&self, caller: &Caller, name: &str, edit: &RoleEdit) -> Result<RolePreview> {
        self.review_one(caller, |draft| draft.modify_as_seen(name, edit)).await
    }

    /// The caller without the Allows of their roles that end, if an edit of `role` would be judged so too.
    pub async fn lasting_editor_of(&self, caller: &Caller, role: &Role) -> Result<Option<Caller>> {
        let Some(lasting) = &caller.0.lasting else { return Ok(None) };
        let accounts = own_accounts(&mut self.store.reader(), self.now(), caller).await?;
        let mut held = accounts.iter().flat_map(|own| caller.roles_held_by(own));
        let is_reached = held.any(|own| own.key == role.key || own.substance.base_key.as_ref() == Some(&role.key));
        Ok(is_reached.then(|| lasting.clone()))
    }

    async fn review_one(&self, caller: &Caller, edit: impl FnOnce(&mut Draft) -> Result<()>) -> Result<RolePreview> {
        caller.require_reach()?;
        let checked = self.checked(caller, edit).await?;
        let Some(change) = checked.roles.first() else { return Ok(RolePreview::default()) };
        let mut review = self.review(caller, &checked, change).await?;
        review.notes.extend(self.notes_on_other_roles(caller, &checked.after, change).await?);
        review.reach.stopped_keys = self.keys_stopped_by_draft(caller, &checked).await?;
        Ok(review)
    }

    pub(in crate::service) async fn keys_stopped_by_draft(
        &self,
        caller: &Caller,
        checked: &Checked,
    ) -> Result<Vec<String>> {
        let after = OrgSnapshot { org: caller.org().clone(), definition: checked.after.clone() };
        self.keys_stopped(caller, &after, &|_| {}).await
    }

    /// All but the keys that would stop, which depend on the whole draft.
    pub(in crate::service) async fn review(
        &self,
        caller: &Caller,
        checked: &Checked,
        change: &RoleChange,
    ) -> Result<RolePreview> {
        let policy =
            |role: &Option<Arc<Role>>| role.as_ref().map(|role| shown_policy(caller, role)).unwrap_or_default();
        let (before, after) = (policy(&change.before), policy(&change.after));
        let context = ComparisonContext { catalog: &checked.after.catalog, ..caller.comparison_context() };
        let access = within_budget(context, |context| context.change(&before, &after))?;
        let reach = match &change.before {
            Some(role) => self.reach_in(caller, &checked.after, role).await?,
            None => Reach::default(),
        };
        let mut notes = notes(caller, change);
        notes.extend(run_blocking(|| heir_notes(caller, checked, change, &access))?);
        if let (Some(before), Some(after)) = (&change.before, &change.after)
            && before.id != after.id
        {
            let holders = caller.org_snapshot().holders_of(checked.after.heirs(after).chain([after]).map(Arc::as_ref));
            notes.extend(self.keys_empowered_among(caller, &checked.after, holders).await?);
        }
        Ok(RolePreview { access, notes, reach })
    }

    /// How many users hold a role itself, and whom it reaches with its heirs, as far as the caller may see.
    pub async fn holders_and_reach(&self, caller: &Caller, role: &Arc<Role>) -> Result<(usize, Reach)> {
        Ok((self.count_holders(caller, &[role]).await?, self.reach_in(caller, caller.definition(), role).await?))
    }

    async fn reach_in(&self, caller: &Caller, definition: &Definition, role: &Arc<Role>) -> Result<Reach> {
        let family: Vec<&Arc<Role>> = [role].into_iter().chain(definition.heirs(role)).collect();
        let users = self.count_holders(caller, &family).await?;
        let keys = self.store.reader().keys(&caller.org().id, self.now()).await?;
        let key_roles = keys.iter().filter_map(|key| family.iter().find(|member| member.key == key.role_key));
        let keys = key_roles.filter(|role| caller.may(GET_KEY, ActionTarget::role(&role.name))).count();
        let heirs = family[1..].iter().filter(|heir| caller.sees_role(heir)).map(|heir| heir.name.clone()).collect();
        Ok(Reach { users, keys, heirs, stopped_keys: Vec::new() })
    }
}

/// Someone who may edit a role but not see it is not shown its present grants by way of a review.
fn shown_policy(caller: &Caller, role: &Arc<Role>) -> Arc<Policy> {
    let is_stored = caller.role_by_key(&role.key).is_some();
    if is_stored && !caller.sees_role(role) { Arc::default() } else { role.policy().clone() }
}

/// A Deny in a base role acts on its heirs' own Allows, so they can gain or lose what the base itself does not.
fn heir_notes(caller: &Caller, checked: &Checked, change: &RoleChange, own: &AccessChange) -> Result<Vec<String>> {
    let Some(base) = change.after.as_ref().filter(|base| caller.sees_role(base)) else { return Ok(Vec::new()) };
    let context = ComparisonContext { catalog: &checked.after.catalog, ..caller.comparison_context() };
    let mut notes = Vec::new();
    for heir in checked.after.heirs(base).filter(|heir| caller.sees_role(heir)) {
        // An heir that is itself edited has a review of its own.
        let Some(before) = caller.role_by_key(&heir.key).filter(|before| before.id == heir.id) else { continue };
        let AccessChange { gained, lost } = context.change(before.policy(), heir.policy())?;
        for (verb, shifts, told) in [("gains", gained, &own.gained), ("loses", lost, &own.lost)] {
            let told: HashSet<&str> = told.iter().map(|shift| shift.permission_name.as_str()).collect();
            let untold = shifts.into_iter().filter(|shift| !told.contains(shift.permission_name.as_str()));
            let examples: Vec<String> = untold.map(|shift| shift.example).collect();
            if !examples.is_empty() {
                notes.push(format!("{}, which inherits from it, {verb} {}.", quoted(&heir.name), some_of(&examples)));
            }
        }
    }
    Ok(notes)
}

fn notes(caller: &Caller, change: &RoleChange) -> Vec<String> {
    let (Some(before), Some(after)) = (&change.before, &change.after) else { return Vec::new() };
    let mut notes = Vec::new();
    notes.extend(
        (!caller.sees_role(before)).then(|| "You may not see this role, so its change in access is not shown.".into()),
    );
    notes.extend((before.description != after.description).then(|| "The description changes.".into()));
    let base = |role: &Role| role.base().cloned();
    notes.extend(
        caller.setting_changes(
            (before.substance.frontend_view, base(before)),
            (after.substance.frontend_view, base(after)),
        ),
    );
    notes.extend((before.id != after.id).then(|| format!("This makes version {}.", after.version)));
    notes
}
