//! Every version of the schema. A released one never changes.

use super::db::Writer;
use crate::model::Result;

/// A table's name and its primary key.
pub type KeyedTable = (&'static str, &'static [&'static str]);

pub struct Migration {
    pub version: i64,
    pub name: &'static str,
    pub sqlite: &'static str,
    pub postgres: &'static str,
    /// The new tables that a backup holds, each after those that it refers to. Logins, sent forms, recent failures and revisions, and
    /// rate counters are left out on purpose, and the search index is rebuilt.
    pub backed_up: &'static [KeyedTable],
}

macro_rules! migration {
    ($version:literal, $name:literal, $file:literal, $backed_up:expr) => {
        Migration {
            version: $version,
            name: $name,
            sqlite: include_str!(concat!("../../../migrations/sqlite/", $file)),
            postgres: include_str!(concat!("../../../migrations/postgres/", $file)),
            backed_up: $backed_up,
        }
    };
}

const FIRST_TABLES: &[KeyedTable] = &[
    ("settings", &["name"]),
    ("organizations", &["id"]),
    ("permissions", &["org_id", "name"]),
    ("roles", &["role_key"]),
    ("role_versions", &["id"]),
    ("users", &["org_id", "id"]),
    ("retired_user_ids", &["org_id", "id"]),
    ("api_keys", &["id"]),
    ("temporary_grants", &["id"]),
    ("links", &["token_hash"]),
    ("audit_entries", &["org_id", "seq"]),
];

const GROUP_TABLES: &[KeyedTable] = &[
    ("extra_roles", &["org_id", "user_id", "role_key"]),
    ("user_groups", &["id"]),
    ("group_members", &["org_id", "user_id", "group_id"]),
    ("service_keys", &["id"]),
];

const LINK_TABLES: &[KeyedTable] = &[("group_links", &["group_id", "provisioner"])];
const SIGN_IN_TABLES: &[KeyedTable] =
    &[("sso_connections", &["org_id"]), ("factors", &["id"]), ("recovery_codes", &["org_id", "user_id", "code_hash"])];

const DIRECTORY_TABLES: &[KeyedTable] = &[
    ("directory_tokens", &["id"]),
    ("directory_entries", &["org_id", "user_id"]),
    ("directory_mappings", &["org_id", "field"]),
    ("webhooks", &["id"]),
    ("outbox", &["id"]),
];
const ATTRIBUTE_TABLES: &[KeyedTable] = &[
    ("user_attributes", &["org_id", "name"]),
    ("user_values", &["org_id", "user_id", "name", "value"]),
    ("resources", &["org_id", "type", "id"]),
    ("resource_values", &["org_id", "type", "id", "name", "value"]),
];

const GOVERNANCE_TABLES: &[KeyedTable] = &[
    ("guardrails", &["id"]),
    ("request_policies", &["org_id", "held"]),
    ("access_requests", &["id"]),
    ("reviews", &["id"]),
    ("review_items", &["review_id", "number"]),
    ("past_holdings", &["org_id", "user_id", "held_until", "kind", "held"]),
    ("past_groups", &["group_id", "held_until"]),
    ("asked_questions", &["org_id", "user_id", "digest"]),
    ("usage_days", &["org_id", "day"]),
    ("usage_sizes", &["org_id"]),
];

pub const MIGRATIONS: &[Migration] = &[
    migration!(1, "initial", "0001_initial.sql", FIRST_TABLES),
    migration!(2, "email keys", "0002_email_keys.sql", &[]),
    migration!(3, "bookmarks and subject types", "0003_bookmarks_and_subject_types.sql", &[]),
    migration!(4, "sent forms", "0004_sent_forms.sql", &[]),
    migration!(5, "groups and service accounts", "0005_groups_and_service_accounts.sql", GROUP_TABLES),
    migration!(6, "group links and failures", "0006_group_links_and_failures.sql", LINK_TABLES),
    migration!(7, "sign-in", "0007_sign_in.sql", SIGN_IN_TABLES),
    migration!(8, "directory and outbox", "0008_directory_and_outbox.sql", DIRECTORY_TABLES),
    migration!(9, "attributes and resources", "0009_attributes_and_resources.sql", ATTRIBUTE_TABLES),
    migration!(10, "governance", "0010_governance.sql", GOVERNANCE_TABLES),
];

pub const SCHEMA_VERSION: i64 = MIGRATIONS[MIGRATIONS.len() - 1].version;

/// What SQL cannot do to the stored rows. It follows the migration's SQL in the same transaction, also when an older
/// backup is restored, so it may use only the columns of its own version.
pub async fn rewrite_rows(version: i64, mut writer: Writer<'_>) -> Result<()> {
    match version {
        2 => writer.add_email_keys().await,
        _ => Ok(()),
    }
}

pub fn up_to(version: i64) -> impl DoubleEndedIterator<Item = &'static Migration> {
    MIGRATIONS.iter().filter(move |migration| migration.version <= version)
}
