//! The writes of guardrails, eligible roles, requests and reviews: how the service is asked for each, what it would
//! do, and who may ask.

use jiff::Timestamp;
use remit::internals::model::duration::IsoDuration;
use remit::internals::model::group::EligibleRole;
use remit::internals::model::guardrail::Guardrail;
use remit::internals::model::holding::Activation;
use remit::internals::model::request::{AccessRequest, RequestPolicy};

use super::access::{Hand, Span};
use super::imagine::{NEW_ID, only_if, set};
use super::state::OrgState;
use super::*;

const REASON: &str = "For the month's end.";

/// A role or a group, by name.
#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Role(String),
    Group(String),
}

impl Subject {
    fn of(&self) -> HoldingOf<'_> {
        match self {
            Self::Role(name) => HoldingOf::Role(name),
            Self::Group(name) => HoldingOf::Group(name),
        }
    }

    pub fn held_by(self, user: &str, action: HoldingAction) -> Write {
        match self {
            Self::Role(role) => Write::ExtraRole { user: user.into(), role, action },
            Self::Group(group) => Write::Membership { users: vec![user.into()], group, action },
        }
    }
}

#[derive(Clone, Debug)]
pub enum Governing {
    CreateGuardrail(WrittenGuardrail),
    EditGuardrail(WrittenGuardrail),
    DeleteGuardrail(String),
    /// The group has the role: as an eligible one for so long at a time, or always.
    GroupTerms {
        group: String,
        role: String,
        most: Option<SignedDuration>,
    },
    Activate(String, SignedDuration),
    EndActivation(String),
    SetPolicy(Subject, NewRequestPolicy),
    DeletePolicy(Subject),
    Request(Subject, Option<SignedDuration>),
    /// A request's id.
    Decide(String, Verdict),
    /// An item of the one review, and what removing it comes to.
    Remove {
        number: i64,
        user: String,
        removal: Box<Write>,
    },
}

impl From<Governing> for Write {
    fn from(write: Governing) -> Self {
        Self::Governing(write)
    }
}

fn is_among(groups: &Option<Vec<String>>, user: Option<&User>) -> bool {
    let is_member = |id: &String| user.is_some_and(|user| user.groups.iter().any(|each| each.key == *id));
    groups.as_ref().is_none_or(|ids| ids.iter().any(is_member))
}

impl OrgState {
    pub fn subject(&self, key: &str) -> Option<Subject> {
        let role = self.roles.iter().find(|role| role.key == key).map(|role| Subject::Role(role.name.clone()));
        role.or_else(|| self.group(key).map(|group| Subject::Group(group.name.clone())))
    }

    fn subject_key(&self, subject: &Subject) -> Option<String> {
        match subject {
            Subject::Role(name) => self.key_of(name),
            Subject::Group(name) => Some(self.group_named(name)?.id.clone()),
        }
    }

    pub fn policy(&self, key: &str) -> Option<&RequestPolicy> {
        self.policies.iter().find(|policy| policy.key == key)
    }

    pub fn request(&self, id: &str) -> Option<&AccessRequest> {
        self.requests.iter().find(|request| request.id == id)
    }

    fn group_ids(&self, names: &[String]) -> Option<Vec<String>> {
        names.iter().map(|name| Some(self.group_named(name)?.id.clone())).collect()
    }

    /// Gives the group just these roles. Each is eligible as it was, unless `changed` says otherwise.
    pub fn group_edit(
        &self,
        group: &str,
        roles: &[String],
        changed: Option<(&str, Option<SignedDuration>)>,
    ) -> GroupEdit {
        let (mut standing, mut eligible) = (Vec::new(), Vec::new());
        for role_name in roles.iter().cloned() {
            let present = || self.group_named(group)?.eligible.get(&self.key_of(&role_name)?).copied();
            match changed.filter(|(name, _)| *name == role_name).map_or_else(present, |(_, most)| most) {
                Some(most) => eligible.push(EligibleRole { role_name, max_duration: IsoDuration(most) }),
                None => standing.push(role_name),
            }
        }
        GroupEdit { role_names: Some(standing), eligible_roles: Some(eligible), ..GroupEdit::default() }
    }

    /// Whether the policy admits them, and it would add something.
    fn may_request(&self, user: &User, key: &str) -> bool {
        let held = user.extra_roles.iter().chain(&user.groups).find(|each| each.key == key);
        (user.active && user.role_key != key)
            && held.is_none_or(|held| held.expires_at.is_some() && held.max_duration.is_none())
            && self.policy(key).is_some_and(|policy| is_among(&policy.requesters, Some(user)))
    }

    /// An approval is imagined as the last one that its request needs.
    pub fn govern(&mut self, write: Governing, actor: &UserRef, now: Timestamp) -> Option<()> {
        match write {
            Governing::CreateGuardrail(written) | Governing::EditGuardrail(written) => {
                let WrittenGuardrail { name, description, never, except_roles, except_groups } = written;
                let (except_role_keys, except_group_ids) =
                    (self.keys_of(&except_roles)?, self.group_ids(&except_groups)?);
                let stored = self.guardrails.extract_if(.., |each| each.name == name).next();
                let (id, revision) = stored.as_ref().map_or((NEW_ID.into(), 1), |it| (it.id.clone(), it.revision));
                let new = Guardrail { id, name, description, never, except_role_keys, except_group_ids, revision };
                only_if(stored.as_ref() != Some(&new))?;
                self.guardrails.push(new);
            }
            Governing::DeleteGuardrail(name) => self.guardrails.retain(|each| each.name != name),
            Governing::GroupTerms { group, role, most } => {
                let key = self.key_of(&role)?;
                let group = self.groups.iter_mut().find(|each| each.name == group)?;
                let mut new = group.clone();
                new.role_keys.extend((!group.role_keys.contains(&key)).then(|| key.clone()));
                new.eligible.remove(&key);
                new.eligible.extend(most.map(|most| (key, most)));
                set(group, new)?;
            }
            Governing::Activate(role, lasts) => {
                let role_key = self.key_of(&role)?;
                let ways = self.person(&actor.user_id)?.ways;
                only_if(ways.iter().any(|way| way.role.key == role_key && way.most >= Some(lasts)))?;
                let activations = &mut self.user_mut(&actor.user_id)?.activations;
                activations.retain(|each| each.role_key != role_key);
                activations.push(Activation { role_key, started_at: now, ends_at: now + lasts });
            }
            Governing::EndActivation(role) => {
                let (key, person) = (self.key_of(&role)?, self.person(&actor.user_id)?);
                only_if(
                    person.ways.iter().any(|way| way.role.key == key && way.most.is_some() && person.is_on(way, now)),
                )?;
                self.user_mut(&actor.user_id)?.activations.retain(|each| each.role_key != key);
            }
            Governing::SetPolicy(subject, NewRequestPolicy { requesters, approvers, approvals, max_duration }) => {
                let key = self.subject_key(&subject).filter(|_| subject != Subject::Role(OWNER_ROLE.into()))?;
                let [requesters, approvers] = [requesters, approvers].map(|names| self.group_ids(&names?));
                self.policies.retain(|policy| policy.key != key);
                self.policies.push(RequestPolicy { key, requesters, approvers, approvals, max_duration });
            }
            Governing::DeletePolicy(subject) => {
                let key = self.subject_key(&subject)?;
                self.policies.retain(|policy| policy.key != key);
            }
            Governing::Request(..) | Governing::Decide(_, Verdict::Withdraw) => {}
            Governing::Decide(_, Verdict::Reject) => return None,
            Governing::Decide(id, Verdict::Approve(_)) => {
                let AccessRequest { user_id, key, duration, .. } = self.request(&id)?;
                let (user, lasts) = (self.user(user_id)?, duration.iter().chain(&self.policy(key)?.max_duration).min());
                let held = user.extra_roles.iter().chain(&user.groups).find(|each| each.key == *key);
                let end = lasts.map(|&lasts| now + lasts);
                only_if(held.and_then(|held| held.expires_at).zip(end).is_none_or(|(held, end)| held < end))?;
                let giving = self.subject(key)?.held_by(user_id, HoldingAction::Give(lasts.copied()));
                self.apply(&giving, actor, now)?;
            }
            Governing::Remove { removal, .. } => self.apply(&removal, actor, now)?,
        }
        Some(())
    }
}

impl Governing {
    /// What no comparison of two states can ask for.
    pub fn is_permitted(&self, world: &World, actor: &Actor) -> bool {
        let home = &world.home;
        let me = home.user(&actor.user.user_id).filter(|_| actor.user.org_id == ORG);
        let is_me = |id: &str| me.is_some_and(|me| me.id == id);
        let is_in_person = actor.key_id.is_none() && actor.service_key_id.is_none();
        match self {
            Self::Activate(..) | Self::EndActivation(_) => me.is_some() && actor.key_id.is_none(),
            Self::SetPolicy(subject, _) | Self::DeletePolicy(subject) => {
                let may = |hand: &Hand| match subject {
                    Subject::Role(name) => {
                        hand.allows(MODIFY_ROLE, &[("role_name", name)])
                            && hand.short_of_role(home.role_named(name).unwrap()).is_none()
                    }
                    Subject::Group(name) => {
                        hand.allows(MODIFY_GROUP, &[("group_name", name)])
                            && home
                                .roles_of(home.group_named(name).unwrap())
                                .all(|role| hand.short_of_role(role).is_none())
                    }
                };
                world.all_hands(actor, Span::Now, may)
            }
            Self::Request(subject, lasts) => {
                let key = home.subject_key(subject).unwrap();
                me.is_some_and(|me| home.may_request(me, &key))
                    && home.policy(&key).and_then(|policy| policy.max_duration).is_none_or(|most| *lasts <= Some(most))
                    && !home.requests.iter().any(|other| other.key == key && is_me(&other.user_id))
            }
            Self::Decide(id, verdict) => {
                let AccessRequest { user_id, key, .. } = home.request(id).unwrap();
                let may_decide = is_in_person && !is_me(user_id) && is_among(&home.policy(key).unwrap().approvers, me);
                match verdict {
                    Verdict::Withdraw => is_me(user_id),
                    Verdict::Reject => may_decide,
                    Verdict::Approve(_) => may_decide && home.may_request(home.user(user_id).unwrap(), key),
                }
            }
            Self::Remove { user, .. } => {
                is_in_person && !is_me(user) && home.reviews[0].reviewers.iter().any(|(id, _)| is_me(id))
            }
            _ => true,
        }
    }

    pub async fn perform(&self, service: &Service, home: &OrgState, caller: &Caller) -> Result<()> {
        match self {
            Self::CreateGuardrail(new) => service.create_guardrail(caller, new).await.map(drop),
            Self::EditGuardrail(new) => {
                service.modify_guardrail(caller, (&new.name, None), &new.name, &|_| new.clone()).await.map(drop)
            }
            Self::DeleteGuardrail(name) => service.delete_guardrail(caller, name).await,
            Self::GroupTerms { group, role, most } => {
                let present = home.roles_of(home.group_named(group).unwrap()).map(|each| each.name.clone());
                let roles = Vec::from_iter(present.filter(|name| name != role).chain([role.clone()]));
                service
                    .modify_group(caller, group, &home.group_edit(group, &roles, Some((role, *most))))
                    .await
                    .map(drop)
            }
            Self::Activate(role, lasts) => {
                let (role_name, duration, justification) = (role.clone(), Some(*lasts), REASON.into());
                let new = NewActivation { role_name, duration, justification, ..NewActivation::default() };
                service.activate(caller, &new).await.map(drop)
            }
            Self::EndActivation(role) => service.end_activation(caller, role).await,
            Self::SetPolicy(subject, new) => service.set_request_policy(caller, subject.of(), new).await.map(drop),
            Self::DeletePolicy(subject) => service.delete_request_policy(caller, subject.of()).await,
            Self::Request(subject, lasts) => {
                let new = NewRequest { of: subject.of(), duration: *lasts, justification: REASON };
                service.create_request(caller, new).await.map(drop)
            }
            Self::Decide(id, verdict) => service.decide_request(caller, id, *verdict, "").await.map(drop),
            Self::Remove { number, .. } => {
                let new = NewDecisions { numbers: vec![*number], are_removed: true, comment: String::new() };
                service.decide_review(caller, &home.reviews[0].id, &new).await
            }
        }
    }
}
