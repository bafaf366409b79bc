//! A decision with its reasons.

use serde::{Deserialize, Serialize};

use crate::policy::{Action, Holder, Policy, Request};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Explanation {
    pub allowed: bool,
    /// The request names an organization that the holder cannot reach, whatever the grants say.
    pub out_of_reach: bool,
    /// Every grant that matches the permission, in the order written.
    pub findings: Vec<Finding>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// The grant's position in [`Policy::grants`].
    pub grant: usize,
    pub outcome: Outcome,
    /// The attribute behind any outcome but `Applies`.
    pub attribute: Option<String>,
    /// The user attribute that its condition names and the holder lacks, if that is what was missing.
    pub lacking: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Applies,
    /// A Deny that a missing attribute did not lift.
    AppliesAttributeMissing,
    ConditionFalse,
    /// An Allow that a missing attribute failed.
    AttributeMissing,
}

impl Outcome {
    pub fn applies(self) -> bool {
        matches!(self, Self::Applies | Self::AppliesAttributeMissing)
    }
}

impl Policy {
    pub fn explain(&self, holder: &Holder, request: &Request) -> Explanation {
        let mut findings: Vec<Finding> =
            self.matching(&request.permission).iter().map(|&grant| self.examine(grant, holder, request)).collect();
        findings.sort_unstable_by_key(|finding| finding.grant);
        let decisive = self.rules_for(&request.permission).find(|rule| rule.applies(&holder.into(), request));
        let out_of_reach = !request.is_in_reach_of(&holder.into());
        let allowed = !out_of_reach && decisive.is_some_and(|rule| rule.action == Action::Allow);
        Explanation { allowed, out_of_reach, findings }
    }

    fn examine(&self, grant: usize, holder: &Holder, request: &Request) -> Finding {
        let rule = self.rule(grant);
        let first =
            |result: Option<bool>| rule.tests.iter().find(|test| test.evaluate(&holder.into(), request) == result);
        let (outcome, test) = match (first(Some(false)), first(None), rule.action) {
            (Some(test), ..) => (Outcome::ConditionFalse, Some(test)),
            (None, Some(test), Action::Allow) => (Outcome::AttributeMissing, Some(test)),
            (None, Some(test), Action::Deny) => (Outcome::AppliesAttributeMissing, Some(test)),
            (None, None, _) => (Outcome::Applies, None),
        };
        let lacking = test.and_then(|test| test.lacking(holder)).map(Into::into);
        Finding { grant, outcome, attribute: test.map(|test| test.attribute.clone()), lacking }
    }
}
