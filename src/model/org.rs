//! Organizations.

/// An organization, with the counters that tell caches whether it has changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Org {
    pub id: String,
    pub name: String,
    pub is_operator: bool,
    /// The AuthZEN subject types that mean its users. While there are none, every type does.
    pub subject_types: Vec<String>,
    /// Whether anyone has ever been given one.
    pub has_extra_roles: bool,
    /// Whether those with the admin view need more than a password.
    pub requires_factor: bool,
    /// Whether all but the owners must come by single sign-on.
    pub requires_sso: bool,
    /// Whether one has ever been written.
    pub has_resources: bool,
    /// Whether anything has ever been made requestable, or been reviewed.
    pub has_inbox: bool,
    pub usage: super::usage::UsageSettings,
    /// From when it is known what people held. It is the epoch if that is from the start.
    pub history_since: jiff::Timestamp,
    /// Rises with every change in the organization but of its resources, which nothing caches.
    pub revision: i64,
    /// The revision of the last change to the catalog, a role, a group or a guardrail.
    pub definition_revision: i64,
    /// The revision of the last deletion, renaming, or edit of the catalog or a guardrail, which loading only what
    /// changed would miss.
    pub reload_revision: i64,
}

impl Org {
    pub fn takes_for_user(&self, subject_type: &str) -> bool {
        self.subject_types.is_empty() || self.subject_types.iter().any(|listed| listed == subject_type)
    }

    pub fn scope(&self) -> crate::policy::Scope<'_> {
        crate::policy::Scope { org_id: &self.id, all_orgs: self.is_operator, lists: &[] }
    }
}
