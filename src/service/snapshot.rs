//! An organization as of one moment.

use std::sync::Arc;

use foldhash::HashSet;

use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::holding::Holders;
use crate::model::org::Org;
use crate::model::rank::ComparisonContext;
use crate::model::role::Role;
use crate::policy::Budget;

/// An organization with its catalog and roles, at one revision.
#[derive(Clone, Debug)]
pub struct OrgSnapshot {
    pub org: Org,
    pub definition: Arc<Definition>,
}

impl OrgSnapshot {
    pub fn comparison_context(&self) -> ComparisonContext<'_> {
        ComparisonContext { scope: self.org.scope(), catalog: &self.definition.catalog, budget: Budget::FULL }
    }

    /// Whether anyone can hold more than their primary role.
    pub fn has_holdings(&self) -> bool {
        self.org.has_extra_roles || self.definition.groups().len() > 0
    }

    /// Those who hold any of `roles`, in any way.
    pub fn holders_of<'a>(&self, roles: impl IntoIterator<Item = &'a Role>) -> Holders {
        self.holders_by(roles, |_, _| true)
    }

    /// The same without the groups in which they are merely eligible. It is for [`Holders::standing_filter`].
    pub fn standing_holders_of<'a>(&self, roles: impl IntoIterator<Item = &'a Role>) -> Holders {
        self.holders_by(roles, |group, key| !group.eligible.contains_key(key))
    }

    fn holders_by<'a>(&self, roles: impl IntoIterator<Item = &'a Role>, counts: fn(&Group, &str) -> bool) -> Holders {
        let primary_keys: Vec<String> = roles.into_iter().map(|role| role.key.clone()).collect();
        let keys: HashSet<&String> = primary_keys.iter().collect();
        let groups = self
            .definition
            .groups()
            .filter(|group| group.role_keys.iter().any(|key| keys.contains(key) && counts(group, key)));
        let group_ids = groups.map(|group| group.id.clone()).collect();
        let extra_keys = if self.org.has_extra_roles { primary_keys.clone() } else { Vec::new() };
        Holders { primary_keys, extra_keys, group_ids }
    }
}
