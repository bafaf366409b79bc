//! How a caller's role ranks against another. The server enforces this, and the editor shows it while typing.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::Result;
use super::catalog::Catalog;
use super::witness::Sides;
#[cfg(feature = "ssr")]
use crate::policy::{Action, Grant};
use crate::policy::{Budget, Comparer, Policy, Scope, Side, Witness};

/// The permissions that give or edit roles.
const HANDING_OUT: [&str; 5] =
    ["Role:AssignRole", "Role:CreateRole", "Role:ModifyRole", "User:InviteUser", "User:ModifyGroupMembers"];

/// Where comparisons take place: an organization and its catalog.
#[derive(Clone, Copy)]
pub struct ComparisonContext<'a> {
    pub scope: Scope<'a>,
    pub catalog: &'a Catalog,
    pub budget: Budget,
}

/// A caller, as far as rank goes.
#[derive(Clone, Copy)]
pub struct CallerRank<'a> {
    pub context: ComparisonContext<'a>,
    /// All their roles together, [bound](Policy::bound) to their attributes.
    pub role: Side<'a>,
    /// Each of their roles alone, if they have several.
    pub own_roles: &'a [Arc<Policy>],
    pub is_owner: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rank {
    Outranks,
    Equal,
    /// The caller has more, but only by adding other roles to one that hands out roles and is no more than the other.
    Colleague,
    /// The other role allows this, and the caller's does not.
    FallsShort(Box<Example>),
}

/// A witness, and the same in words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Example {
    pub witness: Witness,
    pub text: String,
}

/// Access gained and lost, by meaning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct AccessChange {
    pub gained: Vec<AccessShift>,
    pub lost: Vec<AccessShift>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct AccessShift {
    /// A permission; or a wildcard, for those that the catalog may get later.
    pub permission_name: String,
    /// One request that shows it, in words.
    pub example: String,
}

impl AccessChange {
    pub fn is_empty(&self) -> bool {
        self.gained.is_empty() && self.lost.is_empty()
    }
}

impl CallerRank<'_> {
    /// Whether it takes no search to see that the caller outranks a role with these grants: they hold all that it
    /// allows without any condition, and they hand out roles, which it does not. False settles nothing.
    #[cfg(feature = "ssr")]
    pub fn plainly_outranks<'g>(&self, grants: impl Iterator<Item = &'g Grant>) -> bool {
        let holds = |pattern: &str| self.role.policy.allows_outright(pattern);
        let hands_out = |grant: &Grant| HANDING_OUT.iter().any(|permission| grant.pattern().matches(permission));
        let mut allows = grants.filter(|grant| grant.action == Action::Allow);
        allows.all(|grant| holds(&grant.permission_name) && !hands_out(grant)) && HANDING_OUT.into_iter().any(holds)
    }

    pub fn over(&self, other: &Policy) -> Result<Rank> {
        if self.is_owner {
            return Ok(Rank::Outranks);
        }
        if let Some(example) = self.context.find_uncovered(other.into(), self.role)? {
            return Ok(Rank::FallsShort(Box::new(example)));
        }
        // A role whose holders are open must be less than the caller's for every one of them, not just for some.
        let widest = other.widest();
        let other = widest.as_ref().unwrap_or(other);
        let has_more = self.context.comparer().find_uncovered(self.role, other.into())?.is_some();
        Ok(match has_more {
            false => Rank::Equal,
            true if self.is_colleague_of(other)? => Rank::Colleague,
            true => Rank::Outranks,
        })
    }

    fn is_colleague_of(&self, other: &Policy) -> Result<bool> {
        let mut comparer = self.context.comparer();
        let own_roles = || self.own_roles.iter().map(|policy| Side { policy, holder: self.role.holder });
        let mut is_level = false;
        for (own, permission) in own_roles().flat_map(|own| HANDING_OUT.map(|permission| (own, permission))) {
            is_level = is_level
                || (comparer.allows_some(own.policy, permission)?
                    && comparer.find_uncovered(own, other.into())?.is_none());
        }
        for own in own_roles() {
            is_level = is_level
                && (comparer.find_uncovered(other.into(), own)?.is_some()
                    || comparer.find_uncovered(own, other.into())?.is_none());
        }
        Ok(is_level)
    }

    /// Something that the caller lacks and would hand out by lifting Denies, which turns `before` into `after`.
    #[cfg(feature = "ssr")]
    pub fn find_uncovered_lift(&self, before: &Policy, after: &Policy) -> Result<Option<Example>> {
        if self.is_owner {
            return Ok(None);
        }
        let witness = self.context.comparer().find_uncovered_lift(before, after, self.role)?;
        Ok(witness.map(|witness| self.context.example(witness, after.into(), &[self.role, before.into()])))
    }
}

impl Rank {
    /// Why the caller may not hand out `subject`, or `None` if they may.
    pub fn refusal(&self, subject: &str, with_example: bool) -> Option<String> {
        let reason = match self {
            Self::Outranks => return None,
            Self::Equal if with_example => ": it gives exactly the access that yours does".into(),
            Self::Colleague => {
                ": it has all of a role of yours that hands out roles, and your other roles do not lift you above \
                 a colleague"
                    .into()
            }
            Self::FallsShort(example) if with_example => format!(": it allows {}, and yours does not", example.text),
            _ => String::new(),
        };
        Some(format!("Your role does not outrank {subject}{reason}. You can hand out only less than you hold."))
    }
}

impl<'a> ComparisonContext<'a> {
    pub fn comparer(&self) -> Comparer<'a> {
        Comparer {
            scope: Scope { lists: self.catalog.lists(), ..self.scope },
            catalog: self.catalog.names(),
            budget: self.budget,
        }
    }

    /// Something that `more` allows and `less` does not.
    pub fn find_uncovered(&self, more: Side, less: Side) -> Result<Option<Example>> {
        Ok(self.comparer().find_uncovered(more, less)?.map(|witness| self.example(witness, more, &[less])))
    }

    /// Something that `side` allows, and `allows` does too. That has no Deny.
    pub fn find_common(&self, side: Side, allows: &Policy) -> Result<Option<Example>> {
        let sides = Sides { more: side, less: &[], within: Some(Side { policy: allows, ..side }), scope: self.scope };
        let told = |mut witness: Witness| Example { text: sides.tell(&mut witness, self.catalog), witness };
        Ok(self.comparer().find_common(side, allows)?.map(told))
    }

    #[cfg(feature = "ssr")]
    pub fn change(&self, before: &Policy, after: &Policy) -> Result<AccessChange> {
        let crate::policy::Difference { gained, lost } = self.comparer().difference(before, after)?;
        let told = |shifts: Vec<crate::policy::Shift>, more: &Policy, less: &Policy| -> Vec<AccessShift> {
            let tell = |shift: crate::policy::Shift| AccessShift {
                permission_name: shift.permission_name,
                example: self.example(shift.example, more.into(), &[less.into()]).text,
            };
            shifts.into_iter().map(tell).collect()
        };
        Ok(AccessChange { gained: told(gained, after, before), lost: told(lost, before, after) })
    }

    fn example(&self, mut witness: Witness, more: Side, less: &[Side]) -> Example {
        let text = Sides { more, less, within: None, scope: self.scope }.tell(&mut witness, self.catalog);
        Example { witness, text }
    }
}
