//! A role or a group under another name, with the conditions that name it following. Nobody's access changes, so it
//! needs no rank over the roles whose conditions follow. Only this file makes one.

use std::sync::Arc;

use super::caller::{Caller, Identity};
use super::held_access::HeldAccess;
use super::redefinition::{GroupChange, GuardrailChange, Redefinition, RoleChange};
use super::user_access::UserAccess;
use crate::auth::secrets;
use crate::model::built_in::{GET_TEMPORARY, GROUP_NAME, USER_ID};
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::guardrail::Guardrail;
use crate::model::holding::Holdable;
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::words::{self, quoted};
use crate::model::{Error, Result, built_in};
use crate::policy::{Condition, Filter, Grant, ORG_ID, Pattern, Placeholder, ROLE_NAME, Value, fold, fold_prefix};
use crate::service::snapshot::OrgSnapshot;
use crate::store::Db;

pub struct Renaming {
    subject: Holdable,
    name: String,
    redefinition: Redefinition,
    /// Those whose conditions follow, as they will be.
    temporary: Vec<TemporaryGrant>,
}

/// How conditions on the old name become conditions on the new one.
struct Follower<'a> {
    definition: &'a Definition,
    attribute: &'static str,
    old: &'a str,
    new: &'a str,
    /// Whether either name is also what a placeholder stands for, for someone.
    is_someone_s: bool,
    /// The organization's id, if it is the operator, whose grants name the roles and groups of others too.
    operator_id: Option<&'a str>,
}

impl Follower<'_> {
    fn is(&self, value: &Value, name: &str) -> bool {
        let written = value.as_str().filter(|text| Placeholder::parse(text).is_none());
        written.is_some_and(|text| if self.attribute == ROLE_NAME { fold(text) == fold(name) } else { text == name })
    }

    fn reaches_others(&self, grant: &Grant) -> bool {
        self.operator_id.is_some_and(|id| !grant.conditions.0.get(ORG_ID).is_some_and(|limit| limit.holds_only_at(id)))
    }

    fn starts(&self, name: &str, condition: &Condition) -> bool {
        let starts = |prefix: &String| match self.attribute {
            ROLE_NAME => fold(name).starts_with(&fold_prefix(prefix)),
            _ => name.starts_with(prefix),
        };
        condition.prefixes().iter().any(starts)
    }

    /// The grant as it will be, or why it cannot keep its meaning.
    fn follow(&self, grant: &Grant) -> Result<Grant, &'static str> {
        let mut followed = grant.clone();
        let is_wildcard = matches!(grant.pattern(), Pattern::Wildcard(_));
        let is_about_remit = match is_wildcard {
            true => built_in::permissions(&[]).any(|each| grant.pattern().matches(&each.name)),
            false => self.definition.is_built_in(&grant.permission_name),
        };
        let condition = followed.conditions.0.get_mut(self.attribute);
        let Some(condition) = condition.filter(|_| is_about_remit && !self.is(&self.new.into(), self.old)) else {
            return Ok(followed);
        };
        let [has_old, has_new] =
            [self.old, self.new].map(|name| condition.values().iter().any(|each| self.is(each, name)));
        let has_placeholder = condition.placeholders().next().is_some();
        match (has_old, has_new) {
            _ if self.starts(self.old, condition) != self.starts(self.new, condition) => {
                return Err("has a prefix that only one of the two names starts with");
            }
            _ if has_placeholder && self.is_someone_s => {
                return Err("has a placeholder that stands for one of the two names");
            }
            (false, true) => return Err("already spells the new name"),
            (true, false) if is_wildcard => {
                return Err("is a wildcard, which may cover the application's permissions too");
            }
            (true, false) if self.reaches_others(grant) => {
                return Err("also names it in other organizations");
            }
            (true, false) if Placeholder::parse(self.new).is_some() => {
                return Err("would read the new name as a placeholder");
            }
            (true, false) => {
                let naming = condition.values_mut().iter_mut().filter(|each| self.is(each, self.old));
                naming.for_each(|each| *each = self.new.into());
            }
            (true, true) if !is_wildcard && !self.reaches_others(grant) => {
                if let Condition::In { values } | Condition::NotIn { values } = condition {
                    values.retain(|each| !self.is(each, self.old));
                }
            }
            _ => {}
        }
        Ok(followed)
    }
}

/// The user attributes that these grants compare `attribute` with.
pub fn user_attributes_on<'a>(attribute: &str, grants: impl Iterator<Item = &'a Grant>) -> Vec<&'a str> {
    grants.filter_map(|grant| grant.conditions.0.get(attribute)).flat_map(Condition::user_attributes).collect()
}

fn obstacle(which_grant: String, cause: &str) -> Error {
    Error::Conflict(format!("Renaming would change someone's access: {which_grant} {cause}. Change that grant first."))
}

/// The grants of the operator's people are stored elsewhere and cannot follow, so a name could slip out from under a Deny.
fn require_same_access_for_visitor(caller: &Caller, follower: &Follower) -> Result<()> {
    for held in caller.held().filter(|_| caller.home_id() != caller.org().id) {
        let policy = held.bound(held.all.policy());
        let tells_names_apart = |grant: &&Grant| {
            let Some(condition) = grant.conditions.0.get(follower.attribute) else { return false };
            let names = |name| {
                condition.values().iter().any(|each| follower.is(each, name)) || follower.starts(name, condition)
            };
            names(follower.old) != names(follower.new)
        };
        if let Some(grant) = policy.grants().iter().find(tells_names_apart) {
            let which = format!("your own grant {}", quoted(&words::grant(grant)));
            return Err(obstacle(which, "belongs to the operator, and cannot follow"));
        }
    }
    Ok(())
}

impl Renaming {
    /// `name` is valid, and free.
    pub async fn of(db: &mut Db, caller: &Caller, subject: Holdable, name: String) -> Result<Self> {
        let (org_id, present) = (&caller.org().id, caller.definition());
        let attribute = if matches!(subject, Holdable::Role(_)) { ROLE_NAME } else { GROUP_NAME };
        let live = db.live_grants(org_id, caller.now()).await?;
        let grants = present.roles().iter().flat_map(|role| &role.substance.grants);
        let grants = grants.chain(present.guardrails().iter().flat_map(|guardrail| guardrail.never.iter().flatten()));
        let compared = user_attributes_on(attribute, grants.chain(live.iter().map(|each| &each.grant)));
        let mut is_someone_s = false;
        for name in [subject.name(), &name] {
            is_someone_s |= fold(name) == *org_id
                || db.user_by_email(org_id, name).await?.is_some()
                || !db.users_by_folded_id(org_id, &fold(name)).await?.is_empty()
                || !db.spellings(org_id, &compared, name).await?.is_empty();
        }
        let (old, operator_id) = (subject.name(), caller.org().is_operator.then_some(org_id.as_str()));
        let follower = Follower { definition: present, attribute, old, new: &name, is_someone_s, operator_id };
        require_same_access_for_visitor(caller, &follower)?;

        let mut temporary = Vec::new();
        for each in live {
            let which = || match caller.filter(GET_TEMPORARY).given(USER_ID, &each.user.user_id.as_str().into())
                == Filter::Always
            {
                true => format!("the temporary grant {}", quoted(&words::grant(&each.grant))),
                false => "a temporary grant".into(),
            };
            let grant = follower.follow(&each.grant).map_err(|cause| obstacle(which(), cause))?;
            if grant != each.grant {
                temporary.push(TemporaryGrant { grant, ..each });
            }
        }
        let redefinition = redefinition(caller, &subject, &follower)?;
        Ok(Self { subject, name, redefinition, temporary })
    }

    /// Under its old name.
    pub fn subject(&self) -> &Holdable {
        &self.subject
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn redefinition(&self) -> &Redefinition {
        &self.redefinition
    }

    pub fn temporary_grants(&self) -> &[TemporaryGrant] {
        &self.temporary
    }

    /// The signed-in `caller` in the organization as it is afterwards, for what else the same request changes.
    pub fn caller_afterwards(&self, caller: &Caller) -> Result<Caller> {
        let definition = self.redefinition.after.clone();
        if caller.provisioner().is_some() {
            return Ok(caller.redefined(definition));
        }
        let org_snapshot = OrgSnapshot { org: caller.org().clone(), definition: definition.clone() };
        let identity = Identity { org_snapshot, ..Identity::clone(&caller.0) };
        if caller.home_id() != caller.org().id {
            return Ok(Caller::new(identity, caller.0.lasting.as_ref().map(|lasting| lasting.0.held.clone())));
        }
        let me = caller.me()?;
        let followed =
            |own: &TemporaryGrant| self.temporary.iter().find(|each| each.id == own.id).unwrap_or(own).clone();
        let temporary = me.temporary.iter().map(followed).collect();
        let access = UserAccess::new(&identity.org_snapshot, me.user.clone(), temporary, caller.now())?;
        let key_role = identity.key.as_ref().map(|key| definition.keyed(&key.role_key)).transpose()?;
        let limit = key_role.map(|role| HeldAccess::of_role(role, access.held.holder.clone()));
        let lasting = access.lasting(&definition);
        Ok(Caller::new(Identity { held: access.held.clone(), limit, access: Some(access), ..identity }, lasting))
    }
}

fn redefinition(caller: &Caller, subject: &Holdable, follower: &Follower) -> Result<Redefinition> {
    let (present, name) = (follower.definition, follower.new.to_owned());
    let (mut after, mut changed) = (present.clone(), Vec::new());
    for before in present.roles() {
        let follow = |grant: &Grant| {
            let which = || match caller.sees_role(before) {
                true => format!("{} in the role {}", quoted(&words::grant(grant)), quoted(&before.name)),
                false => "a grant of a role that you may not see".into(),
            };
            follower.follow(grant).map_err(|cause| obstacle(which(), cause))
        };
        let grants: Vec<Grant> = before.substance.grants.iter().map(follow).collect::<Result<_>>()?;
        let (is_renamed, follows) = (subject.key() == before.key, grants != before.substance.grants);
        if !is_renamed && !follows {
            continue;
        }
        let mut role = Role::clone(before);
        role.revision += 1;
        if is_renamed {
            role.folded_name = fold(&name);
            role.name = name.clone();
        }
        if follows {
            role.id = secrets::new_id()?;
            role.version += 1;
            role.substance.grants = grants;
        }
        after.put(role);
        changed.push(before);
    }
    let mut groups = Vec::new();
    if let Holdable::Group(before) = subject {
        after.put_group(Group { name, revision: before.revision + 1, ..Group::clone(before) });
        groups.push(GroupChange { before: Some(before.clone()), after: after.group(&before.id).cloned() });
    }
    let change =
        |before: &Arc<Role>| RoleChange { before: Some(before.clone()), after: after.get(&before.key).cloned() };
    let roles = changed.into_iter().map(change).collect();
    let guardrails = following_guardrails(follower)?;
    guardrails.iter().flat_map(|change| &change.after).for_each(|guardrail| after.put_guardrail(guardrail.clone()));
    let (after, permissions, user_attributes) = (Arc::new(after), Vec::new(), Vec::new());
    Ok(Redefinition { after, permissions, user_attributes, roles, groups, guardrails })
}

fn following_guardrails(follower: &Follower) -> Result<Vec<GuardrailChange>> {
    let mut changes = Vec::new();
    for before in follower.definition.guardrails() {
        let which = || format!("a grant of the guardrail {}", quoted(&before.name));
        let follow = |grant: &Grant| follower.follow(grant).map_err(|cause| obstacle(which(), cause));
        let never = before.never.iter().map(|set| set.iter().map(follow).collect()).collect::<Result<Vec<_>>>()?;
        if never != before.never {
            let after = Guardrail { never, revision: before.revision + 1, ..Guardrail::clone(before) };
            changes.push(GuardrailChange { before: Some(before.clone()), after: Some(Arc::new(after)) });
        }
    }
    Ok(changes)
}
