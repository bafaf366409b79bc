//! The permissions and roles that every organization has.

use super::catalog::{Attribute, Permission};
use super::role::{FrontendView, Role};
use super::user_attribute::UserAttribute;
use crate::policy::{Action, Condition, Grant, Halves, OF_USER, ORG_ID, Placeholder, ROLE_NAME};

pub const USER_ID: &str = "user_id";
pub const GROUP_NAME: &str = "group_name";
pub const ATTRIBUTE_NAME: &str = "attribute_name";

pub const GET_ROLE: &str = "Role:GetRole";
pub const CREATE_ROLE: &str = "Role:CreateRole";
pub const MODIFY_ROLE: &str = "Role:ModifyRole";
pub const DELETE_ROLE: &str = "Role:DeleteRole";
pub const ASSIGN_ROLE: &str = "Role:AssignRole";
pub const CREATE_TEMPORARY: &str = "Role:CreateTemporaryPermissionGrant";
pub const DELETE_TEMPORARY: &str = "Role:DeleteTemporaryPermissionGrant";
pub const GET_TEMPORARY: &str = "Role:GetTemporaryPermissionGrant";
pub const GET_USER: &str = "User:GetUserInfo";
pub const INVITE_USER: &str = "User:InviteUser";
pub const UPDATE_USER: &str = "User:UpdateUserInfo";
pub const DEACTIVATE_USER: &str = "User:DeactivateUser";
pub const DELETE_USER: &str = "User:DeleteUser";
pub const RESET_PASSWORD: &str = "User:ResetPassword";
pub const SET_ATTRIBUTES: &str = "User:SetAttributes";
pub const GET_GROUP: &str = "User:GetGroup";
pub const CREATE_GROUP: &str = "User:CreateGroup";
pub const MODIFY_GROUP: &str = "User:ModifyGroup";
pub const DELETE_GROUP: &str = "User:DeleteGroup";
pub const MODIFY_MEMBERS: &str = "User:ModifyGroupMembers";
pub const CREATE_KEY: &str = "Organization:CreateAPIKey";
pub const DELETE_KEY: &str = "Organization:DeleteAPIKey";
pub const GET_KEY: &str = "Organization:GetAPIKey";
pub const MODIFY_CATALOG: &str = "Organization:ModifyCatalog";
pub const MODIFY_ORG: &str = "Organization:ModifyOrganization";
pub const GET_AUDIT_LOG: &str = "Organization:GetAuditLog";
pub const CHECK_ACCESS: &str = "Access:CheckAccess";
pub const MODIFY_RESOURCES: &str = "Access:ModifyResources";
pub const MODIFY_GUARDRAILS: &str = "Organization:ModifyGuardrails";
pub const MODIFY_REVIEWS: &str = "Organization:ModifyReviews";
pub const GET_USAGE: &str = "Access:GetUsage";

/// A name, a description and attributes.
type BuiltIn = (&'static str, &'static str, &'static [&'static str]);

/// Those of the first release. No organization can have its own under one of these names.
const FIRST: [BuiltIn; 21] = [
    (GET_ROLE, "See a role", &[ROLE_NAME]),
    (CREATE_ROLE, "Create a role", &[ROLE_NAME]),
    (MODIFY_ROLE, "Change a role", &[ROLE_NAME]),
    (DELETE_ROLE, "Delete a role", &[ROLE_NAME]),
    (ASSIGN_ROLE, "Give a user a role", &[ROLE_NAME, USER_ID]),
    (CREATE_TEMPORARY, "Give a temporary grant", &[USER_ID]),
    (DELETE_TEMPORARY, "Revoke a temporary grant", &[USER_ID]),
    (GET_TEMPORARY, "See temporary grants", &[USER_ID]),
    (GET_USER, "See a user", &[USER_ID, ROLE_NAME]),
    (INVITE_USER, "Invite a user", &[ROLE_NAME]),
    (UPDATE_USER, "Edit a user's name or email", &[USER_ID, ROLE_NAME]),
    (DEACTIVATE_USER, "Deactivate or reactivate a user", &[USER_ID, ROLE_NAME]),
    (DELETE_USER, "Delete a user", &[USER_ID, ROLE_NAME]),
    (RESET_PASSWORD, "Issue a password link, reset second factors, and see and end logins", &[USER_ID, ROLE_NAME]),
    (CREATE_KEY, "Create an API key", &[ROLE_NAME]),
    (DELETE_KEY, "Revoke an API key", &[ROLE_NAME]),
    (GET_KEY, "See API keys", &[ROLE_NAME]),
    (MODIFY_CATALOG, "Edit the catalog of permissions", &[]),
    (MODIFY_ORG, "Edit the organization's name", &[]),
    (GET_AUDIT_LOG, "Read the audit log", &[]),
    (CHECK_ACCESS, "Ask what another user may do", &[USER_ID]),
];

/// Every permission that is added goes here, in a category of [`FIRST`] and with the attributes that all of that
/// category share, so that stored wildcard grants stay valid. An organization's own permission of the same name takes its
/// place in the catalog, and the action is then left to owners.
const LATER: [BuiltIn; 10] = [
    (GET_GROUP, "See a group and its members", &[GROUP_NAME, ROLE_NAME]),
    (CREATE_GROUP, "Create a group", &[GROUP_NAME, ROLE_NAME]),
    (MODIFY_GROUP, "Change a group's name, description or roles", &[GROUP_NAME, ROLE_NAME]),
    (DELETE_GROUP, "Delete a group", &[GROUP_NAME, ROLE_NAME]),
    (MODIFY_MEMBERS, "Add or remove a group's member", &[GROUP_NAME, USER_ID, ROLE_NAME]),
    (SET_ATTRIBUTES, "Set a user's attributes", &[USER_ID, ROLE_NAME, ATTRIBUTE_NAME]),
    (MODIFY_RESOURCES, "Write and delete the application's resources", &[USER_ID]),
    (MODIFY_GUARDRAILS, "Edit guardrails, and exempt people from them", &[]),
    (MODIFY_REVIEWS, "Open and close reviews of access", &[]),
    (GET_USAGE, "See what applications have asked", &[USER_ID]),
];

/// Those that are about a user also have each of `user_attributes` that is no list.
pub fn permissions(user_attributes: &[UserAttribute]) -> impl Iterator<Item = Permission> {
    FIRST.into_iter().chain(LATER).map(move |(name, description, attributes)| {
        let own = attributes.iter().map(|&attribute| (attribute.into(), Attribute::default()));
        let is_about_a_user = attributes.contains(&USER_ID) || name == INVITE_USER;
        let of_user = user_attributes.iter().filter(|each| is_about_a_user && !each.is_list()).map(|each| {
            let suggestions = each.suggestions.iter().map(|text| text.as_str().into()).collect();
            ([OF_USER, &each.name].concat(), Attribute { suggestions, ..Attribute::default() })
        });
        Permission { name: name.into(), description: description.into(), attributes: own.chain(of_user).collect() }
    })
}

/// Whether it is built in for every organization.
pub fn is_first(name: &str) -> bool {
    FIRST.iter().any(|(built_in, ..)| *built_in == name)
}

/// Whether it is built in for an organization that has no permission of its own by that name.
pub fn is_later(name: &str) -> bool {
    LATER.iter().any(|(built_in, ..)| *built_in == name)
}

/// Whether a wildcard over built-in permissions, `*` aside, matches this name.
pub fn is_in_category(name: &str) -> bool {
    FIRST.iter().any(|(built_in, ..)| name.starts_with(Halves::of(built_in).prefix))
}

pub const USER_ROLE: &str = "DefaultUserRole";
pub const SUPPORT_ROLE: &str = "DefaultSupportRole";
pub const ADMINISTRATOR_ROLE: &str = "DefaultAdministratorRole";
pub const OWNER_ROLE: &str = "DefaultSuperAdministratorRole";

pub fn is_role(name: &str) -> bool {
    [USER_ROLE, SUPPORT_ROLE, ADMINISTRATOR_ROLE, OWNER_ROLE].contains(&name)
}

/// What people call a default role. Its name, which the API and conditions use, stays as it is.
pub fn role_title(name: &str) -> Option<&'static str> {
    match name {
        USER_ROLE => Some("User"),
        SUPPORT_ROLE => Some("Support"),
        ADMINISTRATOR_ROLE => Some("Administrator"),
        OWNER_ROLE => Some("Owner"),
        _ => None,
    }
}

impl Role {
    pub fn is_owner(&self) -> bool {
        self.name == OWNER_ROLE
    }
}

/// What it takes to find users and give them roles.
pub const SUPPORT_PERMISSIONS: [&str; 5] = [GET_ROLE, GET_USER, INVITE_USER, ASSIGN_ROLE, CHECK_ACCESS];

pub struct DefaultRole {
    pub name: &'static str,
    pub description: &'static str,
    pub frontend_view: FrontendView,
    pub grants: Vec<Grant>,
}

pub fn own(placeholder: Placeholder) -> Condition {
    Condition::Equals { value: placeholder.text().into() }
}

/// An Allow that, in the operator, does not reach other organizations.
pub fn allow_at_home(permission: &str, in_operator: bool) -> Grant {
    let grant = Grant::new(Action::Allow, permission);
    if in_operator { grant.when(ORG_ID, own(Placeholder::OrgId)) } else { grant }
}

/// The base role comes first.
pub fn roles(in_operator: bool) -> [DefaultRole; 4] {
    let allow = |permission: &str| allow_at_home(permission, in_operator);
    [
        DefaultRole {
            name: USER_ROLE,
            description: "Sees their own account. The base for other roles.",
            frontend_view: FrontendView::Client,
            grants: vec![allow(GET_USER).when(USER_ID, own(Placeholder::UserId))],
        },
        DefaultRole {
            name: SUPPORT_ROLE,
            description: "Sees roles and users, invites, assigns roles and checks access.",
            frontend_view: FrontendView::Admin,
            grants: SUPPORT_PERMISSIONS.map(allow).into(),
        },
        DefaultRole {
            name: ADMINISTRATOR_ROLE,
            description: "Does everything but change the organization itself.",
            frontend_view: FrontendView::Admin,
            grants: vec![allow("*"), Grant::new(Action::Deny, MODIFY_ORG)],
        },
        DefaultRole {
            name: OWNER_ROLE,
            description: "Does everything. Its holders are the organization's owners.",
            frontend_view: FrontendView::Admin,
            grants: vec![Grant::new(Action::Allow, "*")],
        },
    ]
}
