//! Roles and their versions.

use serde::{Deserialize, Serialize};

use super::rank::AccessChange;

/// Which console a role's holders get.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(rename_all = "lowercase")]
pub enum FrontendView {
    #[default]
    Client,
    Admin,
}

impl FrontendView {
    pub fn name(self) -> &'static str {
        match self {
            Self::Client => "client",
            Self::Admin => "admin",
        }
    }

    pub fn named(name: &str) -> Self {
        if name == Self::Admin.name() { Self::Admin } else { Self::Client }
    }
}

/// What saving a role would do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[cfg_attr(feature = "ssr", schema(as = Review))]
pub struct RolePreview {
    pub access: AccessChange,
    /// Changes beside the grants' meaning, in words.
    pub notes: Vec<String>,
    pub reach: Reach,
}

/// Who has a role, directly or through an heir. It counts only what the caller may see.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Reach {
    pub users: usize,
    pub keys: usize,
    pub heirs: Vec<String>,
    /// The API keys that work now and would not afterwards.
    pub stopped_keys: Vec<String>,
}

#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use std::ops::{Deref, DerefMut};
    use std::sync::{Arc, OnceLock};

    use jiff::Timestamp;

    use super::FrontendView;
    use crate::policy::{Grant, Policy, UserAttributes, fold};

    /// What makes a new version when it changes.
    #[derive(Clone, Debug, Default, PartialEq)]
    pub struct Substance {
        pub grants: Vec<Grant>,
        pub frontend_view: FrontendView,
        /// The base role's [`Role::key`].
        pub base_key: Option<String>,
    }

    /// A role at its current version, on top of its base.
    #[derive(Clone, Debug)]
    pub struct Role {
        /// Shared, since a change to a base makes each of its heirs anew.
        stored: Arc<StoredRole>,
        base: Option<Arc<Role>>,
        policy: OnceLock<Arc<Policy>>,
    }

    impl Deref for Role {
        type Target = StoredRole;

        fn deref(&self) -> &StoredRole {
            &self.stored
        }
    }

    impl DerefMut for Role {
        fn deref_mut(&mut self) -> &mut StoredRole {
            self.policy.take();
            Arc::make_mut(&mut self.stored)
        }
    }

    #[derive(Clone, Debug)]
    pub struct StoredRole {
        /// What users, keys and heirs refer to. It never changes and never leaves the server.
        pub key: String,
        /// The current version's id.
        pub id: String,
        pub name: String,
        pub folded_name: String,
        pub description: String,
        pub is_base_role: bool,
        /// Counts every change, a description's too.
        pub revision: i64,
        /// Counts versions.
        pub version: i64,
        pub substance: Substance,
    }

    impl Role {
        pub fn new(key: String, id: String, name: String, is_base_role: bool, substance: Substance) -> Self {
            let (folded_name, description) = (fold(&name), String::new());
            let (revision, version) = (1, 1);
            let stored =
                StoredRole { key, id, name, folded_name, description, is_base_role, revision, version, substance };
            Self { stored: Arc::new(stored), base: None, policy: OnceLock::new() }
        }

        /// The same role, compiled anew on top of `base`.
        pub fn on(self, base: Option<Arc<Role>>) -> Self {
            Self { base, policy: OnceLock::new(), ..self }
        }

        pub fn base(&self) -> Option<&Arc<Role>> {
            self.base.as_ref()
        }

        /// As it is for someone with these attributes, with its base's grants for its own.
        pub fn bound(&self, attributes: &UserAttributes) -> Self {
            let grants = self.policy().grants().iter().filter_map(|grant| grant.bound(attributes)).collect();
            let mut role = self.clone().on(None);
            role.substance.grants = grants;
            role
        }

        /// The same for all to whom the role means the same.
        pub fn key_for(&self, attributes: &UserAttributes) -> String {
            let values = self.policy().user_attributes().iter().map(|name| format!("{:?}", attributes.get(name)));
            [self.key.clone()].into_iter().chain(values).collect()
        }

        /// The role's own grants, then its base's.
        pub fn grants(&self) -> impl Iterator<Item = &Grant> + Clone {
            self.substance.grants.iter().chain(self.base.iter().flat_map(|base| &base.substance.grants))
        }

        /// The same, compiled when first needed.
        pub fn policy(&self) -> &Arc<Policy> {
            self.policy.get_or_init(|| Arc::new(Policy::new(self.grants().cloned().collect())))
        }
    }

    /// One entry of a role's history.
    #[derive(Clone, Debug)]
    pub struct Version {
        pub id: String,
        pub role_key: String,
        pub number: i64,
        pub substance: Substance,
        /// The version that the base was at when this one was made.
        pub base_id: Option<String>,
        pub created_at: Timestamp,
        pub author: super::super::audit::Actor,
        pub superseded_at: Option<Timestamp>,
    }
}
