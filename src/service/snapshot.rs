//! An organization as of one moment.

use std::sync::Arc;

use crate::model::definition::Definition;
use crate::model::org::Org;
use crate::model::rank::ComparisonContext;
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
}
