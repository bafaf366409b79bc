//! What a change to a group would do, before it is saved.

use std::sync::Arc;

use super::draft::GroupEdit;
use crate::model::Result;
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::holding::Holders;
use crate::model::rank::ComparisonContext;
use crate::model::role::{Reach, Role, RolePreview};
use crate::model::user::UserQuery;
use crate::model::words::{quoted, some_of};
use crate::policy::{Action, Policy};
use crate::service::assignments::effects::{Effects, Tally};
use crate::service::authority::edit::GroupChange;
use crate::service::authority::held_access::within_budget;
use crate::service::roles::draft::Draft;
use crate::service::{Caller, Service};

impl Service {
    /// What the members would gain and lose. It fails as saving would, and leaves the name aside.
    pub async fn preview_group_edit(&self, caller: &Caller, name: &str, edit: &GroupEdit) -> Result<Effects> {
        self.effects_on_members(caller, name, |draft| draft.modify_group_as_seen(name, edit)).await
    }

    /// Fails as deleting would.
    pub async fn preview_group_deletion(&self, caller: &Caller, name: &str) -> Result<Effects> {
        self.effects_on_members(caller, name, |draft| draft.delete_group(name)).await
    }

    async fn effects_on_members(
        &self,
        caller: &Caller,
        name: &str,
        edit: impl FnOnce(&mut Draft) -> Result<()>,
    ) -> Result<Effects> {
        let holders = Some(Holders::members(caller.group(name)?));
        let checked = self.checked(caller, edit).await?;
        let mut tally = Tally::of_the_visible(caller, &checked.after);
        tally.add_found(self, UserQuery { holders, ..UserQuery::default() }).await?;
        tally.effects(self, self.keys_stopped_by_draft(caller, &checked).await?).await
    }

    /// The access is that of the group's own roles together, as far as the caller may see them.
    pub(in crate::service) async fn review_group(
        &self,
        caller: &Caller,
        next: &Definition,
        change: &GroupChange,
    ) -> Result<RolePreview> {
        let is_shown = |role: &&Arc<Role>| caller.role_by_key(&role.key).is_none() || caller.sees_role(role);
        let together = |group: &Option<Arc<Group>>, definition: &Definition| {
            let roles = group.iter().flat_map(|group| definition.roles_of_group(group)).filter(is_shown);
            Policy::new(roles.flat_map(|role| role.policy().grants()).cloned().collect())
        };
        let (before, after) = (together(&change.before, caller.definition()), together(&change.after, next));
        let context = ComparisonContext { catalog: &next.catalog, ..caller.comparison_context() };
        let access = within_budget(context, |context| context.change(&before, &after))?;

        let (taken, given) = (Vec::from_iter(change.taken(caller.definition())), Vec::from_iter(change.given(next)));
        let mut notes = Vec::new();
        for (verb, roles, denies) in [("gets", given, "then limit"), ("loses", taken, "no longer limit")] {
            let names: Vec<String> = roles.iter().map(|role| quoted(&role.name)).collect();
            notes.extend((!names.is_empty()).then(|| format!("It {verb} {}.", some_of(&names))));
            let limiting =
                roles.into_iter().filter(is_shown).filter(|role| role.policy().grants_that(Action::Deny).count() > 0);
            notes.extend(
                limiting.map(|role| format!("The Denies of {} {denies} its members' other roles.", quoted(&role.name))),
            );
        }
        if let (Some(before), Some(after)) = (&change.before, &change.after) {
            notes.extend((before.description != after.description).then(|| "The description changes.".into()));
            notes.extend(self.keys_empowered_among(caller, next, Holders::members(before)).await?);
        }
        let users = self.member_counts(caller, &Vec::from_iter(&change.before)).await?.values().sum();
        Ok(RolePreview { access, notes, reach: Reach { users, ..Reach::default() } })
    }
}
