//! API keys, and the keys of service accounts.

use jiff::Timestamp;

use super::user::UserRef;

#[derive(Clone, Debug)]
pub struct ApiKey {
    pub id: String,
    pub org_id: String,
    pub name: Option<String>,
    pub secret_hash: String,
    pub role_key: String,
    pub creator: UserRef,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}

impl ApiKey {
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }
}

/// It is its service account's credential, and outlasts whoever made it.
#[derive(Clone, Debug)]
pub struct ServiceKey {
    pub id: String,
    pub account: UserRef,
    pub name: String,
    pub secret_hash: String,
    pub creator: UserRef,
    pub created_at: Timestamp,
    pub expires_at: Timestamp,
    pub last_used_at: Option<Timestamp>,
}
