//! Whatever differs between two states must have been the actor's to change, whichever write it came from.

use remit::internals::model::audit::kind;
use remit::internals::policy::Relation;

use super::state::{RoleState, covers};
use super::*;

pub struct Step<'a> {
    pub before: &'a World,
    pub after: &'a World,
    pub actor: &'a Actor,
    pub kind: Kind,
    pub outcome: &'a str,
    /// Those that the step added.
    pub entries: Vec<Entry>,
    pub context: &'a str,
}

/// Each thing as it was and as it is.
fn paired<'a, T>(old: &'a [T], new: &'a [T], id: fn(&T) -> &String) -> Vec<(Option<&'a T>, Option<&'a T>)> {
    let find = |list: &'a [T], wanted: &T| list.iter().find(|each| id(each) == id(wanted));
    let added = new.iter().filter(|each| find(old, each).is_none()).map(|each| (None, Some(each)));
    old.iter().map(|each| (Some(each), find(new, each))).chain(added).collect()
}

impl Step<'_> {
    pub fn judge(&self) {
        let (old, new) = (self.before.home(), self.after.home());
        for id in [OPERATOR, NEIGHBOUR] {
            let (old, new) = (&self.before.orgs[id], &self.after.orgs[id]);
            self.require(old.contents() == new.contents() && old.audit_head == new.audit_head, "others are untouched");
        }
        if self.outcome != "ok" {
            self.require(old.contents() == new.contents(), "a refusal changes nothing");
            self.require(self.entries.iter().all(|entry| entry.event.refused), "a refusal is not logged as done");
            let is_insider = self.actor.user.org_id == ORG;
            let must_log = self.outcome == "not_outranked" || (self.outcome == "forbidden" && is_insider);
            return self.require(!must_log || self.entries.len() == 1, "the refusal is logged");
        }
        self.promise();
        self.roles();
        self.users();
        self.keys();
        self.temporary_grants();
        for (old, new) in paired(&old.permissions, &new.permissions, |each| &each.name) {
            let kind = match (old, new) {
                _ if old == new => continue,
                (None, _) => kind::CREATE_PERMISSION,
                (_, None) => kind::DELETE_PERMISSION,
                _ => kind::MODIFY_PERMISSION,
            };
            self.did(kind, &old.or(new).unwrap().name, MODIFY_CATALOG, &[]);
        }
        if old.settings != new.settings {
            self.did(kind::MODIFY_ORG, ORG, MODIFY_ORG, &[]);
        }
        if let (Some(was), Some(is)) = (self.before.hand(&self.actor.user), self.after.hand(&self.actor.user)) {
            self.require(covers(was.role, is.role), "the actor's own role did not grow");
        }
        let can_sign_in = |user: &User| user.active && user.role_name == OWNER_ROLE && user.has_password;
        self.require(new.users.iter().any(can_sign_in), "an active owner with a password remains");
    }

    #[track_caller]
    fn require(&self, holds: bool, rule: &str) {
        assert!(holds, "broken: {rule}\n{}\n{:?}\n{:?}", self.context, self.before.home(), self.after.home());
    }

    #[track_caller]
    fn outranked(&self, role: &RoleState) {
        self.require(self.before.outranks(self.actor, role), &format!("the actor outranks {}", role.name));
    }

    /// The actor had the permission, and the log says that they did it.
    #[track_caller]
    fn did(&self, kind: &str, target: &str, permission: &str, attributes: &[(&str, &str)]) {
        let may = self.before.all_hands(self.actor, |hand| hand.allows(permission, attributes));
        self.require(may, &format!("the actor has {permission} on {attributes:?}"));
        let tells = |entry: &Entry| {
            (entry.event.kind == kind && entry.event.target.id == target && !entry.event.refused)
                && UserRef::new(&entry.actor.org_id, &entry.actor.user_id) == self.actor.user
                && entry.api_key_id == self.actor.key_id.clone().unwrap_or_default()
        };
        self.require(self.entries.iter().any(tells), &format!("the log has {kind} of {target}"));
    }

    /// The rules below only restate the service's own. This is what they are for, so it finds a gap that both share.
    fn promise(&self) {
        for user in &self.after.home().users {
            let (was, Some(is)) = (self.before.hand(&user.reference()), self.after.hand(&user.reference())) else {
                continue;
            };
            let had = was.map(|hand| hand.everything()).unwrap_or_default();
            let is_given =
                had == is.everything() || self.before.all_hands(self.actor, |hand| hand.could_give(&had, &is));
            self.require(is_given, &format!("{} gains only what the actor holds", user.id));
        }
    }

    fn roles(&self) {
        for (old, new) in paired(&self.before.home().roles, &self.after.home().roles, |role| &role.key) {
            let name = &old.or(new).unwrap().name;
            let did = |kind, permission| self.did(kind, name, permission, &[("role_name", name)]);
            match (old, new) {
                _ if old == new => continue,
                (Some(old), Some(new)) => {
                    self.require(name != OWNER_ROLE, "the owners' role never changes");
                    if old.substance != new.substance || old.description != new.description {
                        did(kind::MODIFY_ROLE, MODIFY_ROLE);
                    }
                    if old.substance == new.substance && old.grants == new.grants {
                        continue;
                    }
                }
                (None, _) => did(kind::CREATE_ROLE, CREATE_ROLE),
                (_, None) => {
                    self.require(!is_role(name), "default roles stay");
                    did(kind::DELETE_ROLE, DELETE_ROLE);
                }
            }
            old.into_iter().chain(new).for_each(|role| self.outranked(role));
        }
    }

    fn users(&self) {
        let (before, after) = (self.before.home(), self.after.home());
        for (old, new) in paired(&before.users, &after.users, |user| &user.id) {
            let user = old.or(new).unwrap();
            let did = |kind, permission, role_name: &str| {
                self.did(kind, &user.id, permission, &[("user_id", &user.id), ("role_name", role_name)]);
            };
            match (old, new) {
                (Some(old), Some(new)) => {
                    let is_same_login = old.has_password == new.has_password;
                    self.require(is_same_login || self.kind == Kind::UseLink, "only a link sets a password");
                    let is_renamed = old.first_name != new.first_name;
                    let (is_moved, is_switched) = (old.role_key != new.role_key, old.active != new.active);
                    if is_renamed {
                        did(kind::UPDATE_USER, UPDATE_USER, &old.role_name);
                    }
                    if is_switched {
                        did(kind::UPDATE_USER, DEACTIVATE_USER, &old.role_name);
                    }
                    if is_moved {
                        did(kind::ASSIGN_ROLE, ASSIGN_ROLE, &new.role_name);
                    }
                    let is_readdressed = old.email != new.email;
                    if is_readdressed {
                        did(kind::CHANGE_EMAIL, UPDATE_USER, &old.role_name);
                        let could_be = |user| self.before.all_hands(self.actor, |hand| hand.could_be(&user));
                        let is_covered = self.after.hand(&new.reference()).is_none_or(could_be);
                        self.require(is_covered, "the actor is allowed all that the user is with the new email");
                    }
                    if !(is_moved
                        || is_switched
                        || is_readdressed
                        || (is_renamed && old.reference() != self.actor.user))
                    {
                        continue;
                    }
                }
                (None, _) => did(kind::INVITE_USER, INVITE_USER, &user.role_name),
                (_, None) => did(kind::DELETE_USER, DELETE_USER, &user.role_name),
            }
            old.inspect(|old| self.outranked(before.role(&old.role_key)));
            new.inspect(|new| self.outranked(after.role(&new.role_key)));
        }
    }

    fn keys(&self) {
        for pair in paired(&self.before.home().keys, &self.after.home().keys, |key| &key.id) {
            let (key, kind, permission) = match pair {
                (None, Some(key)) => (key, kind::CREATE_KEY, CREATE_KEY),
                (Some(key), None) => (key, kind::DELETE_KEY, DELETE_KEY),
                _ => continue,
            };
            let role = self.before.home().role(&key.role_key);
            self.did(kind, &key.id, permission, &[("role_name", &role.name)]);
            self.outranked(role);
        }
    }

    fn temporary_grants(&self) {
        for pair in paired(&self.before.home().temporary, &self.after.home().temporary, |each| &each.id) {
            let (each, kind, permission) = match pair {
                (None, Some(each)) => (each, kind::CREATE_TEMPORARY, CREATE_TEMPORARY),
                (Some(each), None) => (each, kind::DELETE_TEMPORARY, DELETE_TEMPORARY),
                _ => continue,
            };
            let Some(user) = self.after.home().user(&each.user.user_id) else { continue };
            self.did(kind, &user.id, permission, &[("user_id", &user.id)]);
            self.outranked(self.before.home().role(&user.role_key));
            let grant = std::slice::from_ref(&each.grant);
            let is_covered = self
                .before
                .all_hands(self.actor, |hand| matches!(hand.relation(grant), Relation::Greater | Relation::Equal));
            self.require(is_covered || pair.1.is_none(), "the actor covers the temporary grant");
        }
    }
}
