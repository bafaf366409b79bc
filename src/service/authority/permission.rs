//! Whether a caller has a built-in permission, on one thing or as a filter on many.

use super::caller::Caller;
use crate::model::built_in::{ATTRIBUTE_NAME, CHECK_ACCESS, GET_GROUP, GET_ROLE, GET_USER, GROUP_NAME, USER_ID};
use crate::model::group::Group;
use crate::model::role::Role;
use crate::model::user::User;
use crate::model::words::quoted;
use crate::model::{Error, Result};
use crate::policy::{Action, Filter, OF_USER, ROLE_NAME, Request, UserAttributes, UserValue};

/// What an action is about: the attributes of a built-in permission.
#[derive(Clone, Copy, Debug, Default)]
pub struct ActionTarget<'a> {
    role_name: Option<&'a str>,
    user_id: Option<&'a str>,
    group_name: Option<&'a str>,
    attribute_name: Option<&'a str>,
    /// Those of the user whom it is about.
    user_attributes: Option<&'a UserAttributes>,
    /// The user whom `role_name` describes. An Allow tests their primary role, and a Deny every role of theirs.
    described: Option<&'a User>,
}

impl<'a> ActionTarget<'a> {
    pub const ORG: Self = Self {
        role_name: None,
        user_id: None,
        group_name: None,
        attribute_name: None,
        user_attributes: None,
        described: None,
    };

    pub fn role(name: &'a str) -> Self {
        Self { role_name: Some(name), ..Self::ORG }
    }

    /// For a permission that has no `role_name`.
    pub fn person(user: &'a User) -> Self {
        Self::by_facts(&user.id, &user.attributes)
    }

    /// The same, for a user who is not at hand whole.
    pub fn by_facts(user_id: &'a str, attributes: &'a UserAttributes) -> Self {
        Self { user_id: Some(user_id), user_attributes: Some(attributes), ..Self::ORG }
    }

    pub fn invitee(user: &'a User) -> Self {
        Self { user_id: None, ..Self::giving(&user.role_name, user) }
    }

    pub fn attribute(name: &'a str, user: &'a User) -> Self {
        Self { attribute_name: Some(name), ..Self::user(user) }
    }

    pub fn user(user: &'a User) -> Self {
        Self { described: Some(user), ..Self::giving(&user.role_name, user) }
    }

    pub fn giving(role_name: &'a str, user: &'a User) -> Self {
        Self { role_name: Some(role_name), ..Self::person(user) }
    }

    pub fn group(name: &'a str) -> Self {
        Self { group_name: Some(name), ..Self::ORG }
    }

    pub fn member(group: &'a Group, user: &'a User) -> Self {
        Self { group_name: Some(&group.name), ..Self::user(user) }
    }

    fn request(self, permission: &str, org_id: &str) -> Request {
        let given = [(ROLE_NAME, self.role_name), (USER_ID, self.user_id), (GROUP_NAME, self.group_name)];
        let given = given.into_iter().chain([(ATTRIBUTE_NAME, self.attribute_name)]);
        let of_user = self.user_attributes.into_iter().flatten().filter_map(|(name, value)| match value {
            UserValue::One(text) => Some(([OF_USER, name].concat(), text.as_str().into())),
            UserValue::Many(_) => None,
        });
        Request::new(
            permission,
            org_id,
            given.filter_map(|(name, value)| Some((name.into(), value?.into()))).chain(of_user),
        )
    }

    fn in_words(self) -> String {
        match self {
            Self { group_name: Some(name), user_id: None, .. } => format!("the group {}", quoted(name)),
            Self { group_name: Some(name), .. } => format!("this user and the group {}", quoted(name)),
            Self { attribute_name: Some(name), .. } => format!("this user's {name}"),
            Self { role_name: Some(name), user_id: None, user_attributes: Some(own), .. } if !own.is_empty() => {
                format!("the role {} and these attributes", quoted(name))
            }
            Self { role_name: Some(name), user_id: None, .. } => format!("the role {}", quoted(name)),
            Self { role_name: Some(_), .. } => "this user and role".into(),
            _ => "this user".into(),
        }
    }
}

impl Caller {
    pub(in crate::service) fn allows(&self, request: &Request) -> bool {
        self.held().all(|held| held.allows(request))
    }

    /// Whether a Deny applies, whatever the Allows say.
    pub(in crate::service) fn is_denied(&self, permission: &str, about: ActionTarget) -> bool {
        self.has_denies() && {
            let request = about.request(permission, &self.org().id);
            self.held().any(|held| held.roles.denies(&held.holder, &request))
        }
    }

    /// Without any, a change of many users need not go through each one's roles.
    fn has_denies(&self) -> bool {
        let search = || self.held().any(|held| held.roles.policy().grants_that(Action::Deny).next().is_some());
        *self.0.known.has_denies.get_or_init(search)
    }

    pub fn may(&self, permission: &str, about: ActionTarget) -> bool {
        // Grants of that name are about the organization's own permission.
        if self.definition().is_taken(permission) {
            return self.is_owner();
        }
        let is_denied_by_another_role = |user: &User| {
            let others = self.definition().still_held_by(user, self.now());
            let as_if_primary =
                |role: &Role| self.is_denied(permission, ActionTarget { role_name: Some(&role.name), ..about });
            others.iter().any(|held| as_if_primary(&held.role))
        };
        self.allows(&about.request(permission, &self.org().id))
            && !about
                .described
                .filter(|user| user.has_holdings() && self.has_denies())
                .is_some_and(is_denied_by_another_role)
    }

    /// The things on which the caller's grants allow `permission`.
    pub(in crate::service) fn filter(&self, permission: &str) -> Filter {
        Filter::all(self.held().map(|held| held.all.policy().filter(&held.holder, permission, &self.org().id)))
    }

    /// For each Deny of `permission`, the things that it does not apply to.
    pub(in crate::service) fn spared_by_denies(&self, permission: &str) -> Vec<Filter> {
        let org_id = &self.org().id;
        self.held().flat_map(|held| held.side().policy.lifts(&held.holder, permission, org_id)).collect()
    }

    /// The users whom the caller may see. It agrees with [`Self::sees_user`].
    pub(in crate::service) fn visible_users(&self) -> Filter {
        let mut parts = vec![self.filter(GET_USER)];
        let by_role = |spared: &Filter| self.org_snapshot().has_holdings() && spared.attributes().contains(ROLE_NAME);
        for spared in self.spared_by_denies(GET_USER).into_iter().filter(by_role) {
            // The roles by what the Deny still asks of a user who holds one.
            let mut roles_by_rest: Vec<(Filter, Vec<&Role>)> = Vec::new();
            for role in self.definition().roles() {
                let rest = spared.given(ROLE_NAME, &role.folded_name.as_str().into());
                match roles_by_rest.iter_mut().find(|(known, _)| *known == rest) {
                    Some((_, roles)) => roles.push(role),
                    None => roles_by_rest.push((rest, vec![role])),
                }
            }
            parts.extend(roles_by_rest.into_iter().map(|(rest, roles)| {
                Filter::any([rest, self.org_snapshot().holders_of(roles).beyond_primary().everyone_else()])
            }));
        }
        Filter::all(parts)
    }

    /// Whether the caller has `permission` on anything: for navigation, and for turning a hopeless request away.
    pub fn may_at_all(&self, permission: &str) -> bool {
        if self.definition().is_taken(permission) { self.is_owner() } else { self.filter(permission) != Filter::Never }
    }

    /// The refusal that an action would get. It permits no write: only the judge does.
    pub fn require(&self, permission: &str, about: ActionTarget) -> Result<()> {
        if self.may(permission, about) {
            return Ok(());
        }
        Err(Error::Forbidden(match () {
            () if self.definition().is_taken(permission) => {
                format!("This is left to owners while the organization has a permission of its own named {permission}.")
            }
            () if self.may_at_all(permission) => {
                format!("Your role does not allow {permission} for {}.", about.in_words())
            }
            () => format!("Your role does not allow {permission}."),
        }))
    }

    pub fn require_at_all(&self, permission: &str) -> Result<()> {
        if self.may_at_all(permission) { Ok(()) } else { self.require(permission, ActionTarget::ORG) }
    }

    /// What a question about this user needs.
    pub(in crate::service) fn require_asking_about(&self, user_id: &str, attributes: &UserAttributes) -> Result<()> {
        match self.0.known.asks_about_anyone.get_or_init(|| self.filter(CHECK_ACCESS) == Filter::Always) {
            true => Ok(()),
            false => self.require(CHECK_ACCESS, ActionTarget::by_facts(user_id, attributes)),
        }
    }

    pub fn sees_role(&self, role: &Role) -> bool {
        self.may(GET_ROLE, ActionTarget::role(&role.name))
    }

    pub fn sees_user(&self, user: &User) -> bool {
        self.may(GET_USER, ActionTarget::user(user))
    }

    pub fn sees_group(&self, group: &Group) -> bool {
        let sees_all = || !self.definition().is_taken(GET_GROUP) && self.filter(GET_GROUP) == Filter::Always;
        *self.0.known.sees_all_groups.get_or_init(sees_all) || self.may(GET_GROUP, ActionTarget::group(&group.name))
    }
}
