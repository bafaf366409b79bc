//! The audit log's entries and their hash chain.

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};
use utoipa::ToSchema;

/// Every kind of entry, with what it is called on screen. The names are stored, so they never change.
pub const KINDS: [(&str, &str); 76] = [
    (kind::ASSIGN_ROLE, "Assign a role"),
    (kind::CREATE_ROLE, "Create a role"),
    (kind::MODIFY_ROLE, "Change a role"),
    (kind::DELETE_ROLE, "Delete a role"),
    (kind::RENAME_ROLE, "Rename a role"),
    (kind::GIVE_ROLE, "Give an extra role"),
    (kind::TAKE_ROLE, "Take an extra role"),
    (kind::CREATE_GROUP, "Create a group"),
    (kind::MODIFY_GROUP, "Change a group"),
    (kind::DELETE_GROUP, "Delete a group"),
    (kind::LINK_GROUP, "Link a group"),
    (kind::UNLINK_GROUP, "Unlink a group"),
    (kind::ADD_MEMBER, "Add a member"),
    (kind::REMOVE_MEMBER, "Remove a member"),
    (kind::ACTIVATE_ROLE, "Turn on an eligible role"),
    (kind::DEACTIVATE_ROLE, "Turn off an eligible role"),
    (kind::SET_REQUEST_POLICY, "Make something requestable"),
    (kind::DELETE_REQUEST_POLICY, "Stop taking requests"),
    (kind::CREATE_REQUEST, "Request access"),
    (kind::APPROVE_REQUEST, "Approve a request"),
    (kind::REJECT_REQUEST, "Reject a request"),
    (kind::WITHDRAW_REQUEST, "Withdraw a request"),
    (kind::CREATE_GUARDRAIL, "Create a guardrail"),
    (kind::MODIFY_GUARDRAIL, "Change a guardrail"),
    (kind::DELETE_GUARDRAIL, "Delete a guardrail"),
    (kind::SKIP_ADDITION, "Skip an addition for a guardrail"),
    (kind::OPEN_REVIEW, "Open a review"),
    (kind::DECIDE_REVIEW, "Keep or remove in a review"),
    (kind::CLOSE_REVIEW, "Close a review"),
    (kind::STOP_REVIEW, "Stop repeating a review"),
    (kind::SET_USAGE, "Change what usage is recorded"),
    (kind::CREATE_SERVICE_ACCOUNT, "Create a service account"),
    (kind::CREATE_SERVICE_KEY, "Create a service account's key"),
    (kind::DELETE_SERVICE_KEY, "Revoke a service account's key"),
    (kind::INVITE_USER, "Invite a user"),
    (kind::UPDATE_USER, "Change a user"),
    (kind::CHANGE_EMAIL, "Change an email"),
    (kind::SET_ATTRIBUTES, "Set a user's attributes"),
    (kind::DELETE_USER, "Delete a user"),
    (kind::PASSWORD_LINK, "Issue a password link"),
    (kind::SET_PASSWORD, "Set a password"),
    (kind::SIGN_IN, "Sign in"),
    (kind::END_LOGIN, "End a login"),
    (kind::ADD_FACTOR, "Add a second factor"),
    (kind::REMOVE_FACTOR, "Remove a second factor"),
    (kind::RESET_FACTORS, "Reset second factors"),
    (kind::RECOVERY_CODES, "Make recovery codes"),
    (kind::REQUIRE_FACTOR, "Change who needs a second factor"),
    (kind::SET_SSO, "Set up single sign-on"),
    (kind::DELETE_SSO, "Remove single sign-on"),
    (kind::LINK_SSO, "Link an account to single sign-on"),
    (kind::UNLINK_SSO, "Unlink an account from single sign-on"),
    (kind::ISSUE_TOKEN, "Issue a token"),
    (kind::CREATE_TEMPORARY, "Give a temporary grant"),
    (kind::DELETE_TEMPORARY, "Revoke a temporary grant"),
    (kind::CREATE_KEY, "Create an API key"),
    (kind::DELETE_KEY, "Revoke an API key"),
    (kind::CREATE_PERMISSION, "Add a permission"),
    (kind::MODIFY_PERMISSION, "Change a permission"),
    (kind::DELETE_PERMISSION, "Delete a permission"),
    (kind::CREATE_USER_ATTRIBUTE, "Add a user attribute"),
    (kind::MODIFY_USER_ATTRIBUTE, "Change a user attribute"),
    (kind::DELETE_USER_ATTRIBUTE, "Delete a user attribute"),
    (kind::WRITE_RESOURCES, "Write resources"),
    (kind::DELETE_RESOURCE, "Delete a resource"),
    (kind::APPLY_DEFINITION, "Apply a roles file"),
    (kind::CREATE_DIRECTORY_TOKEN, "Create a directory's token"),
    (kind::DELETE_DIRECTORY_TOKEN, "Revoke a directory's token"),
    (kind::MAP_DIRECTORY, "Map the directory's fields"),
    (kind::CREATE_WEBHOOK, "Add a webhook"),
    (kind::DELETE_WEBHOOK, "Delete a webhook"),
    (kind::SEND_AGAIN, "Send a mail or an entry again"),
    (kind::CREATE_ORG, "Create the organization"),
    (kind::MODIFY_ORG, "Change the organization"),
    (kind::MAINTENANCE, "Switch maintenance mode"),
    (kind::TRIM_AUDIT, "Trim the audit log"),
];

pub mod kind {
    pub const ASSIGN_ROLE: &str = "role.assign";
    pub const CREATE_ROLE: &str = "role.create";
    pub const MODIFY_ROLE: &str = "role.modify";
    pub const DELETE_ROLE: &str = "role.delete";
    pub const RENAME_ROLE: &str = "role.rename";
    pub const GIVE_ROLE: &str = "extra_role.give";
    pub const TAKE_ROLE: &str = "extra_role.take";
    pub const CREATE_GROUP: &str = "group.create";
    pub const MODIFY_GROUP: &str = "group.modify";
    pub const DELETE_GROUP: &str = "group.delete";
    pub const LINK_GROUP: &str = "group.link";
    pub const UNLINK_GROUP: &str = "group.unlink";
    pub const ADD_MEMBER: &str = "group.add_member";
    pub const REMOVE_MEMBER: &str = "group.remove_member";
    pub const ACTIVATE_ROLE: &str = "eligible_role.activate";
    pub const DEACTIVATE_ROLE: &str = "eligible_role.deactivate";
    pub const SET_REQUEST_POLICY: &str = "request_policy.set";
    pub const DELETE_REQUEST_POLICY: &str = "request_policy.delete";
    pub const CREATE_REQUEST: &str = "request.create";
    pub const APPROVE_REQUEST: &str = "request.approve";
    pub const REJECT_REQUEST: &str = "request.reject";
    pub const WITHDRAW_REQUEST: &str = "request.withdraw";
    pub const CREATE_GUARDRAIL: &str = "guardrail.create";
    pub const MODIFY_GUARDRAIL: &str = "guardrail.modify";
    pub const DELETE_GUARDRAIL: &str = "guardrail.delete";
    pub const SKIP_ADDITION: &str = "guardrail.skip";
    pub const OPEN_REVIEW: &str = "review.open";
    pub const DECIDE_REVIEW: &str = "review.decide";
    pub const CLOSE_REVIEW: &str = "review.close";
    pub const STOP_REVIEW: &str = "review.stop";
    pub const SET_USAGE: &str = "usage.set";
    pub const CREATE_SERVICE_ACCOUNT: &str = "service_account.create";
    pub const CREATE_SERVICE_KEY: &str = "service_account.create_key";
    pub const DELETE_SERVICE_KEY: &str = "service_account.delete_key";
    pub const INVITE_USER: &str = "user.invite";
    pub const UPDATE_USER: &str = "user.update";
    pub const CHANGE_EMAIL: &str = "user.change_email";
    pub const SET_ATTRIBUTES: &str = "user.set_attributes";
    pub const DELETE_USER: &str = "user.delete";
    pub const PASSWORD_LINK: &str = "user.password_link";
    pub const SET_PASSWORD: &str = "user.set_password";
    pub const SIGN_IN: &str = "auth.sign_in";
    pub const END_LOGIN: &str = "auth.end_login";
    pub const ADD_FACTOR: &str = "factor.add";
    pub const REMOVE_FACTOR: &str = "factor.remove";
    pub const RESET_FACTORS: &str = "factor.reset";
    pub const RECOVERY_CODES: &str = "factor.recovery_codes";
    pub const REQUIRE_FACTOR: &str = "factor.require";
    pub const SET_SSO: &str = "sso.set";
    pub const DELETE_SSO: &str = "sso.delete";
    pub const LINK_SSO: &str = "sso.link";
    pub const UNLINK_SSO: &str = "sso.unlink";
    pub const ISSUE_TOKEN: &str = "auth.token";
    pub const CREATE_TEMPORARY: &str = "temporary_grant.create";
    pub const DELETE_TEMPORARY: &str = "temporary_grant.delete";
    pub const CREATE_KEY: &str = "api_key.create";
    pub const DELETE_KEY: &str = "api_key.delete";
    pub const CREATE_PERMISSION: &str = "permission.create";
    pub const MODIFY_PERMISSION: &str = "permission.modify";
    pub const DELETE_PERMISSION: &str = "permission.delete";
    pub const CREATE_USER_ATTRIBUTE: &str = "user_attribute.create";
    pub const MODIFY_USER_ATTRIBUTE: &str = "user_attribute.modify";
    pub const DELETE_USER_ATTRIBUTE: &str = "user_attribute.delete";
    pub const WRITE_RESOURCES: &str = "resource.write";
    pub const DELETE_RESOURCE: &str = "resource.delete";
    pub const APPLY_DEFINITION: &str = "definition.apply";
    pub const CREATE_DIRECTORY_TOKEN: &str = "directory.create_token";
    pub const DELETE_DIRECTORY_TOKEN: &str = "directory.delete_token";
    pub const MAP_DIRECTORY: &str = "directory.map";
    pub const CREATE_WEBHOOK: &str = "webhook.create";
    pub const DELETE_WEBHOOK: &str = "webhook.delete";
    pub const SEND_AGAIN: &str = "outbox.send_again";
    pub const CREATE_ORG: &str = "organization.create";
    pub const MODIFY_ORG: &str = "organization.modify";
    pub const MAINTENANCE: &str = "organization.maintenance";
    pub const TRIM_AUDIT: &str = "audit.trim";
}

pub mod channel {
    pub const CONSOLE: &str = "console";
    /// A user's own token.
    pub const API: &str = "api";
    /// An API key, a token that one signed in for, or a service account's key.
    pub const API_KEY: &str = "api_key";
    pub const CLI: &str = "cli";
    pub const DIRECTORY: &str = "directory";
    /// What Remit does by itself at a time that was set, such as closing a review.
    pub const SCHEDULE: &str = "schedule";
    /// What single sign-on did because of a claim.
    pub const SSO: &str = "sso";
}

/// Who acted. The ids are empty for the command line.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Actor {
    pub org_id: String,
    pub user_id: String,
    /// The email at the time.
    pub label: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Target {
    /// `user`, `role`, `group`, `permission`, `user_attribute`, `resource`, `api_key`, `directory_token`, `webhook`, `guardrail`, `review` or `organization`.
    #[serde(rename = "type")]
    pub kind: String,
    pub id: String,
    /// The email or name at the time.
    pub label: String,
}

impl Target {
    pub fn new(kind: &str, id: &str, label: &str) -> Self {
        // A refused request can name anything.
        let tidy = |text: &str| super::words::clipped(text, super::limits::NAME_CHARS).replace('\0', "");
        Self { kind: kind.into(), id: tidy(id), label: tidy(label) }
    }

    pub fn user(user: &super::user::User) -> Self {
        Self::new("user", &user.id, user.label())
    }

    /// For a user who has not been looked up.
    pub fn user_id(id: &str) -> Self {
        Self::new("user", id, id)
    }

    pub fn role(name: &str) -> Self {
        Self::new("role", name, name)
    }

    pub fn group(name: &str) -> Self {
        Self::new("group", name, name)
    }

    pub fn guardrail(name: &str) -> Self {
        Self::new("guardrail", name, name)
    }

    pub fn holdable(what: &super::holding::Holdable) -> Self {
        if what.is_group() { Self::group(what.name()) } else { Self::role(what.name()) }
    }

    pub fn permission(name: &str) -> Self {
        Self::new("permission", name, name)
    }

    pub fn user_attribute(name: &str) -> Self {
        Self::new("user_attribute", name, name)
    }

    /// One resource, or several of some types.
    pub fn resource(label: &str) -> Self {
        Self::new("resource", label, label)
    }

    pub fn org(id: &str) -> Self {
        Self::new("organization", id, id)
    }
}

/// What happened, in words.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = AuditEvent)]
pub struct Event {
    pub kind: String,
    pub refused: bool,
    pub target: Target,
    pub summary: String,
    pub before: String,
    pub after: String,
}

impl Event {
    pub fn new(kind: &str, target: Target, summary: impl Into<String>) -> Self {
        Self { kind: kind.into(), target, summary: summary.into(), ..Self::default() }
    }

    pub fn between(self, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self { before: before.into(), after: after.into(), ..self }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[schema(as = AuditEntry)]
pub struct Entry {
    /// Counts from 1 in each organization, without gaps.
    pub seq: i64,
    #[schema(value_type = String, format = DateTime)]
    pub at: Timestamp,
    pub actor: Actor,
    /// `console`, `api`, `api_key`, `cli`, `directory`, `sso` or `schedule`.
    pub channel: String,
    /// The API key that was used, or empty.
    pub api_key_id: String,
    #[serde(flatten)]
    pub event: Event,
    pub hash: String,
}

impl Entry {
    /// SHA-256 over the previous entry's hash and every field, each behind its length. Stored, so it never changes.
    pub fn chained_hash(&self, org_id: &str, previous_hash: &str) -> String {
        let (actor, event, target) = (&self.actor, &self.event, &self.event.target);
        let numbers = format!("{} {} {}", self.seq, self.at.as_microsecond(), u8::from(event.refused));
        let place: [&str; 5] = [previous_hash, org_id, &numbers, &self.channel, &self.api_key_id];
        let parties = [&actor.org_id, &actor.user_id, &actor.label, &target.kind, &target.id, &target.label];
        let words = [&event.kind, &event.summary, &event.before, &event.after];
        let mut hasher = Sha256::new();
        for field in place.into_iter().chain(parties.into_iter().chain(words).map(String::as_str)) {
            hasher.update((field.len() as u64).to_be_bytes());
            hasher.update(field);
        }
        hex::encode(hasher.finalize())
    }
}

/// Which entries to list, newest first. Empty parts do not narrow it.
#[derive(Clone, Debug, Default)]
pub struct AuditQuery {
    /// A user's id or email.
    pub actor: Option<String>,
    /// A target's id, email or name.
    pub target: Option<String>,
    /// A user's id, as actor or as target.
    pub involving: Option<String>,
    pub kind: Option<String>,
    pub refused: Option<bool>,
    pub since: Option<Timestamp>,
    /// Exclusive.
    pub until: Option<Timestamp>,
    /// Only entries with a lower `seq`: the way to page.
    pub before_seq: Option<i64>,
}
