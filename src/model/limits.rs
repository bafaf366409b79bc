//! The largest inputs that Remit accepts.

pub const GRANTS_PER_ROLE: usize = 1_000;
pub const CONDITIONS_PER_GRANT: usize = 16;
pub const ATTRIBUTES_PER_PERMISSION: usize = 64;
pub const VALUES_PER_LIST: usize = 1_000;
pub const VALUE_CHARS: usize = 1_024;
pub const DESCRIPTION_CHARS: usize = 4_096;
pub const NAME_CHARS: usize = 256;
pub const GRANTS_PER_GUARDRAIL_SET: usize = 100;
/// Past this many, further faults in one input go unreported.
pub const ERRORS_PER_ANSWER: usize = 20;
pub const EXEMPTIONS_PER_GUARDRAIL: usize = 200;

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    pub const PERMISSIONS_PER_CATALOG: usize = 5_000;
    pub const JSON_BODY_BYTES: usize = 2 << 20;
    pub const ROLES_FILE_BYTES: usize = 8 << 20;
    pub const CHECKS_PER_BATCH: usize = 1_000;
    pub const USERS_PER_ASSIGNMENT: usize = 100_000;
    pub const SUBJECT_TYPES: usize = 20;
    pub const LIVE_KEYS: usize = 20;
    pub const LIVE_KEYS_PER_SERVICE_ACCOUNT: usize = 10;
    pub const EXTRA_ROLES_PER_USER: usize = 50;
    pub const GROUPS_PER_USER: usize = 500;
    pub const ROLES_PER_GROUP: usize = 50;
    pub const GROUPS: usize = 50_000;
    pub const PASSKEYS_PER_USER: usize = 10;
    pub const RECOVERY_CODES: usize = 10;
    pub const LOGINS_PER_USER: usize = 100;
    pub const SSO_DOMAINS: usize = 100;
    pub const DIRECTORY_TOKENS: usize = 2;
    pub const SCIM_BODY_BYTES: usize = 8 << 20;
    pub const SCIM_RESULTS: usize = 1_000;
    pub const WEBHOOKS: usize = 10;
    pub const INVITATION_MAILS_PER_HOUR: i64 = 1_000;
    pub const TAGS_PER_GRANT: usize = 20;
    pub const USER_ATTRIBUTES: usize = 32;
    pub const VALUES_PER_USER_ATTRIBUTE: usize = 100;
    pub const GUARDRAILS: usize = 200;
    pub const GROUPS_PER_REQUEST_POLICY: usize = 50;
    pub const WAITING_REQUESTS_PER_USER: usize = 20;
    pub const APPROVERS_MAILED: usize = 50;
    pub const OPEN_REVIEWS: usize = 100;
    pub const REVIEWERS: usize = 50;
    pub const SUBJECTS_PER_REVIEW: usize = 200;
    pub const DECISIONS_AT_ONCE: usize = 1_000;
    pub const UNRECORDED_ATTRIBUTES: usize = 100;
    pub const RESOURCES_PER_WRITE: usize = 1_000;
    /// In UTF-8. With the resource's id it must fit in an entry of a Postgres index.
    pub const RESOURCE_VALUE_BYTES: usize = 1_024;
}
