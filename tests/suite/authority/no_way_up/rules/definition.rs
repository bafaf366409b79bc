//! Changes to roles, groups, guardrails, the catalog and the organization.

use remit::internals::model::audit::kind;
use remit::internals::model::group::Group;

use super::super::access::{all_but, covers};
use super::super::state::paired;
use super::*;

/// Each with its new name.
pub fn renamed_roles<'a>(old: &'a OrgState, new: &'a OrgState) -> Vec<(&'a RoleState, &'a str)> {
    let kept = paired(&old.roles, &new.roles, |role| &role.key).into_iter().filter_map(|(old, new)| old.zip(new));
    kept.filter(|(old, new)| old.name != new.name).map(|(old, new)| (old, &*new.name)).collect()
}

pub fn renamed_groups<'a>(old: &'a OrgState, new: &'a OrgState) -> Vec<(&'a Group, &'a str)> {
    let kept = paired(&old.groups, &new.groups, |group| &group.id).into_iter().filter_map(|(old, new)| old.zip(new));
    kept.filter(|(old, new)| old.name != new.name).map(|(old, new)| (old, &*new.name)).collect()
}

impl Review<'_> {
    pub(super) fn renamings(&self) {
        for (role, name) in renamed_roles(self.old, self.new) {
            self.logged(kind::RENAME_ROLE, name);
            [&role.name, name].into_iter().for_each(|name| self.may(MODIFY_ROLE, &[("role_name", name)]));
            self.outranks_role(role);
            self.keeps_all_access("role_name", [&role.name, name], naive::folded);
        }
        for (group, name) in renamed_groups(self.old, self.new) {
            self.logged(kind::MODIFY_GROUP, name);
            [&group.name, name].into_iter().for_each(|name| self.may(MODIFY_GROUP, &[("group_name", name)]));
            self.old.roles_of(group).for_each(|role| self.outranks_role(role));
            self.keeps_all_access("group_name", [&group.name, name], str::to_owned);
        }
    }

    /// With the conditions following, every role must say of the new name what it said of the old.
    fn keeps_all_access(&self, attribute: &str, [old, new]: [&str; 2], fold: fn(&str) -> String) {
        let (mut followed, mut swapped) = (self.old.clone(), self.old.clone());
        let turning = |from: &str, to: &str, name: &str| (fold(name) == fold(from)).then(|| to.to_owned());
        followed.respell(attribute, |name| turning(old, new, name));
        swapped.respell(attribute, |name| turning(old, new, name).or(turning(new, old, name)));
        let lists = |org: &OrgState| -> Vec<Vec<Grant>> {
            let temporary = org.temporary.iter().map(|each| vec![each.grant.clone()]);
            org.roles.iter().map(|role| role.grants.clone()).chain(temporary).collect()
        };
        for (a, b) in lists(&followed).iter().zip(&lists(&swapped)).filter(|(a, b)| a != b) {
            // A Deny that does nothing in its own role still acts on its holders' other roles.
            let [a_denies, b_denies] = [a, b].map(all_but);
            let is_same = |a: &[Grant], b: &[Grant]| {
                // Nothing has the old name any more.
                let [a, b] = [a, b].map(|grants| [grants, &[deny("*").when(attribute, is(old))]].concat());
                covers((&a, None), (&b, None)) && covers((&b, None), (&a, None))
            };
            // Strictly, a grant that spells the new name is in the way even if another cancels it.
            let is_harmless = !self.is_strict && is_same(a, b) && is_same(&a_denies, &b_denies);
            self.require(is_harmless, Rule::RenamingChangesAccess, new);
        }
    }

    pub(super) fn definition(&self) {
        self.roles();
        self.groups();
        for (old, new) in paired(&self.old.guardrails, &self.new.guardrails, |each| &each.id) {
            let kind = match (old, new) {
                _ if old == new => continue,
                (None, _) => kind::CREATE_GUARDRAIL,
                (_, None) => kind::DELETE_GUARDRAIL,
                _ => kind::MODIFY_GUARDRAIL,
            };
            self.logged(kind, &old.or(new).unwrap().name);
            self.may(MODIFY_GUARDRAILS, &[]);
        }
        for (old, new) in paired(&self.old.permissions, &self.new.permissions, |each| &each.name) {
            let kind = match (old, new) {
                _ if old == new => continue,
                (None, _) => kind::CREATE_PERMISSION,
                (_, None) => kind::DELETE_PERMISSION,
                _ => kind::MODIFY_PERMISSION,
            };
            self.logged(kind, &old.or(new).unwrap().name);
            self.may(MODIFY_CATALOG, &[]);
        }
        if self.old.settings != self.new.settings {
            self.logged(kind::MODIFY_ORG, ORG);
            self.may(MODIFY_ORG, &[]);
        }
    }

    pub(super) fn exemptions(&self) {
        for what in self.old.newly_exempt(self.new) {
            self.require_of_hands(Rule::Exempting, &what, |hand| hand.allows(MODIFY_GUARDRAILS, &[]));
        }
    }

    fn roles(&self) {
        let pairs = paired(&self.old.roles, &self.new.roles, |role| &role.key);
        let is_edited = |key: &String| {
            let mut kept = pairs.iter().filter_map(|(old, new)| old.zip(*new));
            kept.any(|(old, new)| old.key == *key && old.substance != new.substance)
        };
        for &(old, new) in &pairs {
            let name = &old.or(new).unwrap().name;
            let (kind, permission) = match (old, new) {
                (None, _) => (Some(kind::CREATE_ROLE), CREATE_ROLE),
                (_, None) => (Some(kind::DELETE_ROLE), DELETE_ROLE),
                (Some(old), _) if is_edited(&old.key) => (Some(kind::MODIFY_ROLE), MODIFY_ROLE),
                (Some(old), _) if old.substance.base_key.as_ref().is_some_and(is_edited) => (None, MODIFY_ROLE),
                _ => continue,
            };
            kind.inspect(|kind| self.logged(kind, name));
            self.may(permission, &[("role_name", name)]);
            old.into_iter().chain(new).for_each(|role| self.outranks_role(role));
        }
    }

    fn groups(&self) {
        // Every id and desk that a grant can tell from the others.
        let ids = ["unnamed", NAMED_USER, &self.actor.user.user_id];
        let anyone: Vec<(&str, Option<&str>)> = ids.iter().flat_map(|&id| DESKS.map(|desk| (id, desk))).collect();
        for (old, new) in paired(&self.old.groups, &self.new.groups, |group| &group.id) {
            let group = old.or(new).unwrap();
            let about = [("group_name", &*group.name)];
            // A role whose terms change is taken, and given again.
            let terms = |group: Option<&Group>, role: &RoleState| {
                group.filter(|it| it.role_keys.contains(&role.key)).map(|it| it.eligible.get(&role.key).copied())
            };
            let only_in = |group, other, role: &RoleState| {
                terms(group, role).is_some() && terms(group, role) != terms(other, role)
            };
            let taken: Vec<_> = self.old.roles.iter().filter(|role| only_in(old, new, role)).collect();
            let given: Vec<_> = self.new.roles.iter().filter(|role| only_in(new, old, role)).collect();
            let (kind, permission) = match (old, new) {
                (None, _) => (kind::CREATE_GROUP, CREATE_GROUP),
                (_, None) => (kind::DELETE_GROUP, DELETE_GROUP),
                _ if taken.is_empty() && given.is_empty() => continue,
                _ => (kind::MODIFY_GROUP, MODIFY_GROUP),
            };
            self.logged(kind, &group.name);
            self.may(permission, &about);
            let members = self.old.users.iter().filter(|user| user.groups.iter().any(|each| each.key == group.id));
            let members: Vec<Person> = members.filter_map(|user| self.old.person(&user.id)).collect();
            let members: Vec<_> = members.iter().map(|person| (person.id, desk_of(&person.holder))).collect();
            for role in taken.iter().chain(&given) {
                self.outranks_role(role);
                let assigning = |&(id, desk)| {
                    let desk = Option::map(desk, |desk| (THEIR_DESK, desk));
                    Vec::from_iter([("role_name", &*role.name), ("user_id", id)].into_iter().chain(desk))
                };
                if new.is_some() {
                    self.may(MODIFY_GROUP, &about);
                    anyone.iter().for_each(|user| self.may(ASSIGN_ROLE, &assigning(user)));
                } else {
                    let users = if self.is_strict { &anyone } else { &members };
                    users.iter().for_each(|user| self.is_not_denied(ASSIGN_ROLE, &assigning(user)));
                }
            }
        }
    }
}
