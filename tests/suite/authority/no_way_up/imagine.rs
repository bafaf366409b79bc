//! What a write would do if nobody judged it. That is what an accepted one must have done, and what shows whether a
//! refused one breaks any rule.

use std::collections::BTreeSet;

use jiff::Timestamp;
use remit::internals::model::group::Group;
use remit::internals::model::holding::Holding;
use remit::internals::model::role::Substance;

use super::state::{Key, OrgState, RoleState, Temporary};
use super::*;

pub const NEW_ID: &str = "new";

pub fn only_if(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// Gives whether that changed anything.
pub fn set<T: PartialEq>(place: &mut T, value: T) -> Option<()> {
    only_if(*place != value).map(|()| *place = value)
}

fn hold(holdings: &mut Vec<Holding>, key: &str, action: HoldingAction, now: Timestamp) -> Option<()> {
    let had = holdings.iter().position(|holding| holding.key == key).map(|index| holdings.remove(index));
    let (duration, max_duration) = match action {
        HoldingAction::Give(lasts) => (lasts, None),
        HoldingAction::MakeEligible { lasts, max_duration } => (lasts, Some(max_duration)),
        HoldingAction::Take => return had.map(drop),
    };
    let given = Holding { key: key.into(), expires_at: duration.map(|duration| now + duration), max_duration };
    only_if(had.as_ref() != Some(&given)).map(|()| holdings.push(given))
}

impl World {
    /// `None` if not even an owner may do it, if some part of it is already so, or if it changes nobody's access.
    pub fn imagine(&self, write: &Write, actor: &Actor) -> Option<OrgState> {
        let mut org = self.home.clone();
        org.apply(write, &actor.user, self.now)?;
        org.forget_dormant_activations();
        let owner = &org.role_named(OWNER_ROLE)?.key;
        let is_in_place = |user: &User| {
            user.extra_roles.iter().all(|each| each.key != *owner)
                && !(user.is_service_account() && user.role_key == *owner)
        };
        only_if(org.users.iter().all(is_in_place) && org.groups.iter().all(|group| !group.role_keys.contains(owner)))?;
        only_if(org.users.iter().any(|user| user.role_key == *owner && user.active && user.has_password))?;
        Some(org)
    }
}

impl OrgState {
    pub fn key_of(&self, role: &str) -> Option<String> {
        Some(self.role_named(role)?.key.clone())
    }

    pub fn keys_of(&self, roles: &[String]) -> Option<Vec<String>> {
        roles.iter().map(|role| self.key_of(role)).collect()
    }

    fn base_key(&self, base: &Option<Base>) -> Option<Option<String>> {
        match base {
            Some(Base::Named(name)) => self.key_of(name).map(Some),
            _ => Some(None),
        }
    }

    pub fn user_mut(&mut self, id: &str) -> Option<&mut User> {
        self.users.iter_mut().find(|user| user.id == id)
    }

    fn add_user(&mut self, role: &str, describe: impl FnOnce(&mut User)) -> Option<()> {
        let (extra_roles, groups, role_key) = (Vec::new(), Vec::new(), self.key_of(role)?);
        let mut user = User { role_key, extra_roles, groups, purpose: None, active: true, ..self.users[0].clone() };
        (user.id, user.first_name, user.has_password) = (NEW_ID.into(), String::new(), false);
        user.attributes.clear();
        user.activations.clear();
        describe(&mut user);
        self.users.push(user);
        Some(())
    }

    fn delete_role(&mut self, name: &str, successor: Option<&str>) -> Option<()> {
        let key = self.key_of(name).filter(|_| !is_role(name) && successor != Some(name))?;
        if let Some(successor) = successor {
            let successor = self.key_of(successor)?;
            for user in &mut self.users {
                if user.role_key == key {
                    user.role_key = successor.clone();
                }
                if user.extra_roles.iter().any(|each| each.key == key) {
                    let both = user.extra_roles.extract_if(.., |each| each.key == key || each.key == successor);
                    let end = |each: &Holding| each.expires_at.unwrap_or(Timestamp::MAX);
                    let best =
                        both.max_by_key(|each| (each.max_duration.is_none(), end(each), each.key == successor))?;
                    user.extra_roles.push(Holding { key: successor.clone(), ..best });
                }
            }
            for group in self.groups.iter_mut().filter(|group| group.role_keys.contains(&key)) {
                let both = group.role_keys.extract_if(.., |other| *other == key || *other == successor);
                let terms = Vec::from_iter(both.map(|each| group.eligible.remove(&each)));
                let most = terms.iter().copied().max().flatten().filter(|_| !terms.contains(&None));
                group.eligible.extend(most.map(|most| (successor.clone(), most)));
                group.role_keys.push(successor.clone());
            }
        }
        let is_used = self.people().any(|person| person.roles().any(|role| role.key == key))
            || self.groups.iter().any(|group| group.role_keys.contains(&key))
            || self.keys.iter().any(|each| each.of == key)
            || self.roles.iter().any(|role| role.substance.base_key.as_ref() == Some(&key));
        only_if(!is_used).map(|()| self.roles.retain(|role| role.key != key))
    }

    pub fn apply(&mut self, write: &Write, actor: &UserRef, now: Timestamp) -> Option<()> {
        let new_key = |of: String| Key { id: NEW_ID.into(), of, creator: actor.clone() };
        match write.clone() {
            Write::CreateRole(NewRole { name, description, grants, frontend_view, is_base_role, base }) => {
                let substance = Substance { grants, frontend_view, base_key: self.base_key(&base)? };
                let key = format!("{NEW_ID} {name}");
                self.roles.push(RoleState { key, name, description, is_base_role, substance, ..RoleState::default() });
            }
            Write::EditRole(name, edit) => {
                let RoleState { substance, is_base_role, .. } =
                    self.role_named(&name).filter(|_| name != OWNER_ROLE)?;
                let edited = Substance {
                    grants: edit.grants.unwrap_or(substance.grants.clone()),
                    frontend_view: edit.frontend_view.unwrap_or(substance.frontend_view),
                    base_key: edit.base.map_or(Some(substance.base_key.clone()), |base| self.base_key(&base))?,
                };
                only_if(!is_base_role || edited.base_key.is_none())?;
                set(&mut self.roles.iter_mut().find(|role| role.name == name)?.substance, edited)?;
            }
            Write::DeleteRole { name, successor } => self.delete_role(&name, successor.as_deref())?,
            Write::RenameRole { name, to } => {
                only_if(!is_role(&name) && self.role_named(&to).is_none())?;
                self.rename_role(&name, &to);
            }
            Write::CreateGroup { name, roles } => {
                let (id, role_keys) = (format!("{NEW_ID} {name}"), self.keys_of(&roles)?);
                let (description, eligible) = Default::default();
                self.groups.push(Group { id, name, description, role_keys, eligible, revision: 1 });
            }
            Write::SetGroupRoles { name, roles } => {
                let mut keys = self.keys_of(&roles)?;
                let group = self.groups.iter_mut().find(|group| group.name == name)?;
                keys.sort();
                group.role_keys.sort();
                group.eligible.retain(|key, _| keys.contains(key));
                set(&mut group.role_keys, keys)?;
            }
            Write::DeleteGroup(name) => {
                let id = self.group_named(&name)?.id.clone();
                self.groups.retain(|group| group.id != id);
                self.users.iter_mut().for_each(|user| user.groups.retain(|each| each.key != id));
            }
            Write::RenameGroup { name, to } => {
                only_if(self.group_named(&to).is_none())?;
                self.rename_group(&name, &to);
            }
            Write::RolesFile(parts) => parts.iter().try_for_each(|part| self.apply(part, actor, now))?,
            Write::Assign { users, role } => {
                let key = self.key_of(&role)?;
                users.iter().try_for_each(|id| set(&mut self.user_mut(id)?.role_key, key.clone()))?;
            }
            Write::Import(rows) => {
                for (id, role) in rows {
                    only_if(!self.user(&id)?.is_service_account())?;
                    self.apply(&Write::Assign { users: vec![id], role }, actor, now)?;
                }
            }
            Write::ExtraRole { user, role, action } => {
                let key = self.key_of(&role)?;
                hold(&mut self.user_mut(&user)?.extra_roles, &key, action, now)?;
            }
            Write::Membership { users, group, action } => {
                let id = self.group_named(&group)?.id.clone();
                users.iter().try_for_each(|user| hold(&mut self.user_mut(user)?.groups, &id, action, now))?;
            }
            Write::Invite(NewUser { id, email, role_name, attributes, .. }) => {
                self.add_user(&role_name, |user| {
                    (user.id, user.email) = (id.unwrap_or(NEW_ID.into()), email);
                    user.attributes = attributes.into_iter().filter_map(|(name, value)| Some((name, value?))).collect();
                })?;
            }
            Write::CreateAccount { name, role } => {
                self.add_user(&role, |user| (user.first_name, user.purpose) = (name, Some(String::new())))?;
            }
            Write::Rename { user, to } => set(&mut self.user_mut(&user)?.first_name, to)?,
            Write::ChangeEmail { user, to } => {
                only_if(self.users.iter().all(|other| other.email != to))?;
                self.user_mut(&user).filter(|user| !user.is_service_account())?.email = to;
            }
            Write::SetDesk(user, desk) => set(&mut self.user_mut(&user)?.attributes, at_desk(desk))?,
            Write::SetActive(user, active) => set(&mut self.user_mut(&user)?.active, active)?,
            Write::DeleteUser(id) => {
                self.users.retain(|user| user.id != id);
                self.temporary.retain(|each| each.user_id != id);
                self.service_keys.retain(|key| key.of != id);
            }
            Write::IssueLink(user) => {
                only_if(self.user(&user).is_some_and(|it| it.active && !it.is_service_account()))?
            }
            Write::ResetFactors(user) | Write::UnlinkSso(user) => only_if(!self.user(&user)?.is_service_account())?,
            Write::CreateKey(new) => self.keys.push(new_key(self.key_of(&new.role_name)?)),
            Write::DeleteKey(id) => self.keys.retain(|key| key.id != id),
            Write::CreateServiceKey { account, .. } => {
                only_if(self.user(&account).is_some_and(|user| user.active && user.is_service_account()))?;
                self.service_keys.push(new_key(account));
            }
            Write::DeleteServiceKey { key, .. } => self.service_keys.retain(|other| other.id != key),
            Write::GiveTemporary { user, grant, lasts } => {
                only_if(self.user(&user)?.active)?;
                self.temporary.push(Temporary { id: NEW_ID.into(), user_id: user, grant, end: now + lasts });
            }
            Write::RevokeTemporary(id) => self.temporary.retain(|each| each.id != id),
            Write::Governing(write) => self.govern(write, actor, now)?,
            Write::PutResource(_) | Write::AddUserAttribute(_) => {}
            _ => return None,
        }
        self.inherit();
        Some(())
    }

    /// A line for each role, group, guardrail, request policy and user, without generated ids.
    pub fn described(&self, now: Timestamp) -> String {
        let until = |end: Timestamp| match end {
            _ if end == Timestamp::MAX => String::new(),
            _ => format!(" for {} h", (end.duration_since(now).as_mins() + 59) / 60),
        };
        let sorted = |mut items: Vec<String>| {
            items.sort();
            items.join("; ")
        };
        let grant = |grant: &Grant| {
            let conditions = grant.conditions.0.iter().map(|(name, condition)| {
                format!("{name} {:?} {:?}", condition.operator(), BTreeSet::from_iter(condition.values()))
            });
            format!("{:?} {} {}", grant.action, grant.permission_name, sorted(conditions.collect()))
        };
        let eligible =
            |most: Option<SignedDuration>| most.map(|most| format!(", eligible {most:#}")).unwrap_or_default();
        let names = |keys: &[String]| {
            sorted(keys.iter().filter_map(|key| self.subject(key)).map(|it| format!("{it:?}")).collect())
        };
        let mut lines = Vec::new();
        for guardrail in &self.guardrails {
            let never = Vec::from_iter(guardrail.never.iter().map(|set| sorted(set.iter().map(grant).collect())));
            let except = [&guardrail.except_role_keys, &guardrail.except_group_ids].map(|keys| names(keys));
            lines.push(format!("guardrail {}: {never:?}, but for {except:?}", guardrail.name));
        }
        for policy in &self.policies {
            let Some(subject) = self.subject(&policy.key) else { continue };
            let groups = [&policy.requesters, &policy.approvers].map(|ids| ids.as_deref().map(names));
            lines.push(format!("policy of {subject:?}: {groups:?}, {}, {:?}", policy.approvals, policy.max_duration));
        }
        for role in &self.roles {
            let keys = self.keys.iter().filter(|key| key.of == role.key).count();
            let grants = sorted(role.grants.iter().map(grant).collect());
            lines.push(format!("role {}, {keys} keys: {grants}", role.name));
        }
        for group in &self.groups {
            let roles = sorted(
                self.roles_of(group)
                    .map(|role| role.name.clone() + &eligible(group.eligible.get(&role.key).copied()))
                    .collect(),
            );
            lines.push(format!("group {}: {roles}", group.name));
        }
        for (user, person) in self.users.iter().zip(self.people()) {
            let via = |via: &str| self.group(via).map_or(via.to_owned(), |group| group.name.clone());
            let ways = person.ways.iter().map(|way| {
                let state = if person.is_on(way, now) { "" } else { ", off" };
                format!("{} ({}{}{}{state})", way.role.name, via(way.via), until(way.end), eligible(way.most))
            });
            let ways = ways.chain(user.activations.iter().map(|each| format!("an activation{}", until(each.ends_at))));
            let temporary = self.temporary.iter().filter(|each| each.user_id == user.id);
            let temporary = temporary.map(|each| grant(&each.grant) + &until(each.end));
            let keys = self.service_keys.iter().filter(|key| key.of == user.id);
            let all = ways.chain(temporary).chain(keys.map(|key| format!("a key from {}", key.creator.user_id)));
            let state = if user.active { "" } else { ", deactivated" };
            let desk = desk_of(&person.holder).unwrap_or("none");
            lines.push(format!("user {}{state}, desk {desk}: {}", user.label(), sorted(all.collect())));
        }
        lines.join("\n")
    }
}
