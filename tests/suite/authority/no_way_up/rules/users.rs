//! Changes to users: their accounts, extra roles, memberships, keys and temporary grants.

use remit::internals::model::audit::kind;
use remit::internals::model::holding::Holding;

use super::super::desks::names_desk;
use super::super::state::paired;
use super::*;

/// The key of each that is given, gets another end or is taken, with whether it is taken.
fn changed<'a>(old: &'a [Holding], new: &'a [Holding]) -> impl Iterator<Item = (&'a str, bool)> {
    let pairs = paired(old, new, |holding| &holding.key).into_iter().filter(|(old, new)| old != new);
    pairs.map(|(old, new)| (&*old.or(new).unwrap().key, new.is_none()))
}

impl Review<'_> {
    pub(super) fn users(&self) {
        for (old, new) in paired(&self.old.users, &self.new.users, |user| &user.id) {
            let id = &old.or(new).unwrap().id;
            match (old, new) {
                _ if old == new => {}
                (Some(old), Some(new)) => {
                    self.account(old, new);
                    self.holdings(old, new);
                    self.desk(&old.id);
                }
                (_, Some(new)) => {
                    let (role, person) = (self.new.role(&new.role_key), self.new.person(id).unwrap());
                    let is_account = new.is_service_account();
                    self.logged(if is_account { kind::CREATE_SERVICE_ACCOUNT } else { kind::INVITE_USER }, id);
                    self.may(INVITE_USER, &person.about(&[("role_name", &role.name)])[1..]);
                    if !new.attributes.is_empty() {
                        self.may_on_with(SET_ATTRIBUTES, &person, &[("attribute_name", DESK)]);
                    }
                    self.outranks_role_for(role, &person);
                    self.holdings(&User { extra_roles: Vec::new(), groups: Vec::new(), ..new.clone() }, new);
                }
                (_, None) => self.acts_on(id, kind::DELETE_USER, DELETE_USER),
            }
        }
    }

    fn acts_on(&self, id: &str, kind: &'static str, permission: &str) {
        let person = self.old.person(id).unwrap();
        self.logged(kind, id);
        self.may_on(permission, &person);
        self.outranks_person(&person);
    }

    fn account(&self, old: &User, new: &User) {
        let (id, was, is) = (&*old.id, self.old.person(&old.id).unwrap(), self.new.person(&old.id).unwrap());
        if old.first_name != new.first_name && self.is_actor(id) {
            self.logged(kind::UPDATE_USER, id);
            self.may_on(UPDATE_USER, &was);
        } else if old.first_name != new.first_name {
            self.acts_on(id, kind::UPDATE_USER, UPDATE_USER);
        }
        if old.active != new.active {
            self.acts_on(id, kind::UPDATE_USER, DEACTIVATE_USER);
        }
        let is_still_eligible = |key: &str| is.ways.iter().any(|way| way.role.key == key && way.most.is_some());
        if old.activations.iter().filter(|each| is_still_eligible(&each.role_key)).ne(&new.activations) {
            let is_begun = new.activations.iter().any(|each| !old.activations.contains(each));
            self.logged(if is_begun { kind::ACTIVATE_ROLE } else { kind::DEACTIVATE_ROLE }, id);
            self.require(self.is_actor(id), Rule::Permission, "turning a role on or off");
        }
        if old.email != new.email {
            self.acts_on(id, kind::CHANGE_EMAIL, UPDATE_USER);
            self.could_be(&is);
        }
        if old.role_key != new.role_key {
            self.logged(kind::ASSIGN_ROLE, id);
            self.may(ASSIGN_ROLE, &is.about(&[("role_name", &is.primary().name)]));
            self.outranks_person(&was);
            self.outranks_role_for(is.primary(), &is);
        }
    }

    /// Whatever names it is taken, and given again.
    fn desk(&self, id: &str) {
        let [was, is] = [self.old, self.new].map(|org| org.person(id).unwrap());
        if was.holder.attributes == is.holder.attributes {
            return;
        }
        self.logged(kind::SET_ATTRIBUTES, id);
        self.require_of_hands(Rule::GivingOneself, id, |_| !self.is_actor(id));
        for side in [&was, &is] {
            self.may_on_with(SET_ATTRIBUTES, side, &[("attribute_name", DESK)]);
        }
        self.outranks_person(&was);
        for role in is.roles().filter(|role| role.grants.iter().any(names_desk)) {
            self.outranks_role_for(role, &is);
        }
        for each in self.new.temporary.iter().filter(|each| each.user_id == id && names_desk(&each.grant)) {
            self.covers_for(&each.grant, &is);
        }
    }

    fn covers_for(&self, grant: &Grant, person: &Person) {
        let grant = bound(std::slice::from_ref(grant), desk_of(&person.holder));
        self.require_of_hands(Rule::Cover, "the temporary grant", |hand| hand.covers(&grant));
    }

    fn holdings(&self, old: &User, new: &User) {
        let (id, person) = (&*old.id, self.new.person(&old.id).unwrap());
        // Whether anything is left to judge.
        let needs_rights = |is_taken: bool, roles: &[&RoleState]| {
            self.require_of_hands(Rule::GivingOneself, id, |_| is_taken || !self.is_actor(id));
            let has_deny = roles.iter().any(|role| !denies(&role.grants).is_empty());
            has_deny || !is_taken || !self.is_actor(id) || self.actor.key_id.is_some()
        };
        for (key, is_taken) in changed(&old.extra_roles, &new.extra_roles) {
            let role = if is_taken { self.old.role(key) } else { self.new.role(key) };
            self.logged(if is_taken { kind::TAKE_ROLE } else { kind::GIVE_ROLE }, id);
            if needs_rights(is_taken, &[role]) {
                self.may(ASSIGN_ROLE, &person.about(&[("role_name", &role.name)]));
                self.outranks_role_for(role, &person);
            }
        }
        for (key, is_taken) in changed(&old.groups, &new.groups) {
            // The members of a deleted group go with it.
            let Some(group) = self.new.group(key) else { continue };
            let roles: Vec<&RoleState> = self.new.roles_of(group).collect();
            self.logged(if is_taken { kind::REMOVE_MEMBER } else { kind::ADD_MEMBER }, id);
            if needs_rights(is_taken, &roles) {
                self.may(MODIFY_MEMBERS, &person.about(&[("group_name", &group.name)]));
                for role in roles {
                    self.is_not_denied(ASSIGN_ROLE, &person.about(&[("role_name", &role.name)]));
                    self.outranks_role_for(role, &person);
                }
            }
        }
    }

    pub(super) fn keys(&self) {
        for pair in paired(&self.old.keys, &self.new.keys, |key| &key.id) {
            let (key, kind, permission) = match pair {
                (None, Some(key)) => (key, kind::CREATE_KEY, CREATE_KEY),
                (Some(key), None) => (key, kind::DELETE_KEY, DELETE_KEY),
                _ => continue,
            };
            let role = self.old.role(&key.of);
            self.logged(kind, &key.id);
            self.may(permission, &[("role_name", &role.name)]);
            self.outranks_role(role);
        }
        for pair in paired(&self.old.service_keys, &self.new.service_keys, |key| &key.id) {
            match pair {
                (None, Some(key)) => {
                    self.acts_on(&key.of, kind::CREATE_SERVICE_KEY, CREATE_KEY);
                    self.could_be(&self.old.person(&key.of).unwrap());
                }
                (Some(key), None) if self.new.user(&key.of).is_some() => {
                    self.acts_on(&key.of, kind::DELETE_SERVICE_KEY, DELETE_KEY);
                }
                _ => {}
            }
        }
    }

    pub(super) fn temporary_grants(&self) {
        for pair in paired(&self.old.temporary, &self.new.temporary, |each| &each.id) {
            let (each, kind, permission) = match pair {
                (None, Some(each)) => (each, kind::CREATE_TEMPORARY, CREATE_TEMPORARY),
                (Some(each), None) => (each, kind::DELETE_TEMPORARY, DELETE_TEMPORARY),
                _ => continue,
            };
            let Some(person) = self.new.person(&each.user_id) else { continue };
            self.logged(kind, person.id);
            self.may(permission, &person.about(&[]));
            self.outranks_person(&person);
            pair.1.inspect(|given| self.covers_for(&given.grant, &person));
        }
    }
}
