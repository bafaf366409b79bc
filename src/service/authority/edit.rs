//! What a change would do: each thing as it is, and as it would be.

use std::sync::Arc;

use crate::model::catalog::Permission;
use crate::model::definition::Definition;
use crate::model::key::ApiKey;
use crate::model::org::Org;
use crate::model::role::Role;
use crate::model::temporary::TemporaryGrant;
use crate::model::user::{Link, User};

/// Everything that can be written to an organization. What exists already was read under the organization's lock.
#[derive(Clone)]
pub enum Edit<'a> {
    Definition(Arc<Redefinition>),
    Assignments(&'a [Move]),
    Invitations(&'a [Invited]),
    /// A new name or state, or with `None` the user's deletion.
    Account {
        before: &'a User,
        after: Option<&'a User>,
    },
    Email {
        before: &'a User,
        after: &'a User,
    },
    TemporaryGrant(&'a User, Presence<'a, TemporaryGrant>),
    Key(Presence<'a, ApiKey>),
    PasswordLink(&'a User, &'a NewLink),
    Password {
        user: &'a User,
        hash: &'a str,
    },
    OrgName(&'a str),
    SubjectTypes(&'a [String]),
    Founding {
        org: &'a Org,
        roles: &'a Definition,
        owner: &'a User,
    },
}

/// For things that are never changed, only made and taken away.
#[derive(Clone)]
pub enum Presence<'a, T> {
    Added(&'a T),
    Removed(&'a T),
}

/// The catalog and the roles as they would be, and how that differs from the caller's snapshot.
pub struct Redefinition {
    pub after: Arc<Definition>,
    pub permissions: Vec<PermissionChange>,
    pub roles: Vec<RoleChange>,
}

impl Redefinition {
    pub fn is_empty(&self) -> bool {
        self.permissions.is_empty() && self.roles.is_empty()
    }

    pub fn deleted_roles(&self) -> impl Iterator<Item = &Arc<Role>> {
        self.roles.iter().filter(|change| change.after.is_none()).flat_map(|change| &change.before)
    }
}

/// A role that is created, changed or deleted.
pub struct RoleChange {
    pub before: Option<Arc<Role>>,
    pub after: Option<Arc<Role>>,
}

pub struct PermissionChange {
    pub before: Option<Permission>,
    pub after: Option<Permission>,
}

/// A user as they are now, and the role that they are to get.
pub type Move = (User, Arc<Role>);

pub struct Invited {
    pub user: User,
    pub has_chosen_id: bool,
    pub link: Option<NewLink>,
}

/// It replaces its user's other links.
pub struct NewLink {
    pub link: Link,
    pub token_hash: String,
}
