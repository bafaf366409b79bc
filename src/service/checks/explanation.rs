//! Why a decision went as it did, grant by grant.

use serde::Serialize;
use utoipa::ToSchema;

use crate::model::holding::HeldRole;
use crate::model::role::Role;
use crate::model::words::{self, quoted};
use crate::policy::{Action, Grant, Outcome, Policy, Request};
use crate::service::{Caller, UserAccess};

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Explanation {
    /// Why, in one sentence.
    pub summary: String,
    /// Every grant that matches the permission. Those of a role that the caller may not see are left out.
    pub grants: Vec<Reason>,
}

#[derive(Clone, Debug, Serialize, ToSchema)]
pub struct Reason {
    pub grant: Grant,
    pub source: Source,
    /// The role that has the grant, for a user who holds several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub role_name: Option<String>,
    /// The group that the role came through, if the caller may see it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group_name: Option<String>,
    pub outcome: Outcome,
    /// The attribute that was missing, or whose condition was false.
    #[schema(required)]
    pub attribute: Option<String>,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, ToSchema)]
#[serde(rename_all = "snake_case")]
pub enum Source {
    Role,
    Inherited,
    Temporary,
}

impl Source {
    /// Of the grant at this position of the role's policy.
    pub fn within(role: &Role, position: usize) -> Self {
        if position < role.substance.grants.len() { Self::Role } else { Self::Inherited }
    }
}

/// `asked` is `None` for a question about the caller.
pub(super) fn explanation(
    caller: &Caller,
    asked: Option<&UserAccess>,
    request: &Request,
    allowed: bool,
) -> Explanation {
    let (held, person) = (asked.map_or(&caller.0.held, |access| &access.held), asked.or(caller.me().ok()));
    let reasons_in = |policy: &Policy, source: &dyn Fn(usize) -> Source| -> Vec<Reason> {
        let findings = policy.explain(&held.holder, request).findings.into_iter();
        let reason = |finding: crate::policy::Finding| {
            let grant = policy.grants()[finding.grant].clone();
            let (message, source) = (words::finding(&finding, &grant), source(finding.grant));
            let (outcome, attribute) = (finding.outcome, finding.attribute);
            Reason { grant, source, role_name: None, group_name: None, outcome, attribute, message }
        };
        findings.map(reason).collect()
    };

    let (roles, mut grants, mut hidden) = (held.roles.roles(), Vec::new(), 0);
    for role in roles {
        if asked.is_some() && !caller.sees_role(role) {
            hidden += 1;
            continue;
        }
        let way = |access: &UserAccess| access.roles_in_effect().find(|held| held.role.key == role.key).cloned();
        let group = person.and_then(way).and_then(|HeldRole { via, .. }| via.group().cloned());
        let group_name =
            group.filter(|group| asked.is_none() || caller.sees_group(group)).map(|group| group.name.clone());
        let role_name = (roles.len() > 1).then(|| role.name.clone());
        let named = |reason| Reason { role_name: role_name.clone(), group_name: group_name.clone(), ..reason };
        grants.extend(reasons_in(role.policy(), &|position| Source::within(role, position)).into_iter().map(named));
    }
    let temporary = person.iter().flat_map(|access| &access.temporary).map(|each| each.grant.clone());
    grants.extend(reasons_in(&Policy::new(temporary.collect()), &|_| Source::Temporary));

    let policy = held.all.policy();
    let found = policy.explain(&held.holder, request);
    let mut summary = match () {
        () if asked.is_some_and(|access| !access.user.active) => "The user is deactivated.".into(),
        () if found.allowed && !allowed => "The role allows it, but the API key in use does not.".into(),
        () if found.out_of_reach => words::decision(&found, &policy).into(),
        () => format!("{}{}", words::decision(&found, &policy), deciding_role(&grants, allowed).unwrap_or_default()),
    };
    summary.push_str(match (hidden, roles.len()) {
        (0, _) => "",
        (_, 1) => " You may not see this user's role, so its grants are left out.",
        _ => " You may not see all of this user's roles, so some grants are left out.",
    });
    Explanation { summary, grants }
}

/// A sentence, with its leading space.
fn deciding_role(reasons: &[Reason], allowed: bool) -> Option<String> {
    let action = if allowed { Action::Allow } else { Action::Deny };
    let reason = reasons.iter().find(|reason| reason.grant.action == action && reason.outcome.applies())?;
    let through = reason.group_name.as_deref().map(|name| format!(", through the group {}", quoted(name)));
    let role = quoted(reason.role_name.as_deref()?);
    Some(format!(" The {} is in the role {role}{}.", action.name(), through.unwrap_or_default()))
}
