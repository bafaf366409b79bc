//! A role together with who holds it, and how that ranks against other grants.

use std::sync::Arc;

use crate::model::org::Org;
use crate::model::rank::{CallerRank, ComparisonContext, Rank};
use crate::model::role::Role;
use crate::model::{Error, Result};
use crate::policy::{Budget, Holder, Policy, Scope, Side};
use crate::service::run_blocking;

/// A role in someone's hands.
#[derive(Clone, Debug)]
pub struct HeldRole {
    pub role: Arc<Role>,
    /// The role's grants, then any temporary ones.
    pub policy: Arc<Policy>,
    pub holder: Holder,
}

impl HeldRole {
    pub fn new(role: &Arc<Role>, holder: Holder) -> Self {
        Self { role: role.clone(), policy: role.policy().clone(), holder }
    }

    /// Temporary grants never count here.
    pub fn rank<'a>(&'a self, context: ComparisonContext<'a>) -> CallerRank<'a> {
        let is_at_home = self.holder.org_id == context.scope.org_id;
        let role = Side { policy: self.role.policy(), holder: (!is_at_home).then_some(&self.holder) };
        let context = ComparisonContext {
            scope: Scope { all_orgs: context.scope.all_orgs && is_at_home, ..context.scope },
            ..context
        };
        CallerRank { context, role, is_owner: self.role.is_owner() }
    }

    pub fn rank_over(&self, context: ComparisonContext, other: &Policy) -> Result<Rank> {
        within_budget(context, |context| self.rank(context).over(other))
    }
}

/// Nearly every comparison is over in microseconds; only one that is not moves off the request's thread.
pub fn within_budget<T>(context: ComparisonContext, compare: impl Fn(ComparisonContext) -> Result<T>) -> Result<T> {
    match compare(ComparisonContext { budget: Budget(50_000), ..context }) {
        Err(Error::TooComplex) => run_blocking(|| compare(context)),
        settled => settled,
    }
}

pub fn holder(org: &Org, user_id: &str, email: &str) -> Holder {
    Holder { org_id: org.id.clone(), user_id: user_id.into(), email: email.into(), in_operator: org.is_operator }
}

/// A holder whom no request names: stored text has no NUL.
pub fn unnamed_holder(org: &Org) -> Holder {
    holder(org, "\0", "\0@")
}
