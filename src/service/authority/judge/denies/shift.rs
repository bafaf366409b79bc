//! Denies that change hands.

use std::sync::Arc;

use foldhash::HashSet;

use crate::model::Result;
use crate::model::holding::HeldRole;
use crate::model::rank::{ComparisonContext, Example};
use crate::model::role::Role;
use crate::policy::{Action, Grant, Policy};
use crate::service::authority::caller::Caller;
use crate::service::authority::held_access::within_budget;

#[derive(Clone, Copy, PartialEq)]
pub enum Direction {
    Lifted,
    Imposed,
}

#[derive(PartialEq)]
pub struct DenyShift {
    pub direction: Direction,
    denies: Vec<Grant>,
    /// The Denies that take their place, or whose place they take, for at least as long.
    offset: Vec<Grant>,
}

pub fn denies_of<'a>(roles: impl IntoIterator<Item = &'a Arc<Role>>) -> Vec<Grant> {
    roles.into_iter().flat_map(|role| role.policy().grants_that(Action::Deny)).cloned().collect()
}

impl DenyShift {
    /// `None` if every Deny is on both sides as it is written.
    pub fn new(direction: Direction, denies: Vec<Grant>, offset: Vec<Grant>) -> Option<Self> {
        denies.iter().any(|deny| !offset.contains(deny)).then_some(Self { direction, denies, offset })
    }

    pub fn between(before: Vec<Grant>, after: Vec<Grant>) -> impl Iterator<Item = Self> {
        let lifted = Self::new(Direction::Lifted, before.clone(), after.clone());
        lifted.into_iter().chain(Self::new(Direction::Imposed, after, before))
    }

    /// One for each way of holding a role. Denies that the change leaves alone offset nothing: they may go next.
    pub fn of_person(before: &[HeldRole], after: &[HeldRole]) -> Vec<Self> {
        let (old, new) = (changed_with_denies(before, after), changed_with_denies(after, before));
        let shift = |direction, held: &HeldRole, own_side: &[&HeldRole], other_side: &[&HeldRole]| {
            let mut offset = Vec::new();
            for other in other_side.iter().filter(|other| other.lasts_as_long_as(held)) {
                let stays = own_side.iter().find(|same| same.is_same_as(other) && same.lasts_as_long_as(held));
                let left_alone = denies_of(stays.filter(|_| !other.is_same_as(held)).map(|same| &same.role));
                offset.extend(denies_of([&other.role]).into_iter().filter(|deny| !left_alone.contains(deny)));
            }
            Self::new(direction, denies_of([&held.role]), offset)
        };
        let lifted = old.iter().filter_map(|held| shift(Direction::Lifted, held, &old, &new));
        lifted.chain(new.iter().filter_map(|held| shift(Direction::Imposed, held, &new, &old))).collect()
    }

    /// For a Deny that is lifted, something that it kept from `grants` and that the caller lacks. For one that is
    /// imposed, something that it takes from them.
    pub fn example_in(&self, grants: &[Grant], caller: &Caller) -> Result<Option<Example>> {
        let moving = || self.denies.iter().filter(|deny| !self.offset.contains(deny));
        let allows = || grants.iter().filter(|grant| grant.action == Action::Allow);
        if !moving().any(|deny| allows().any(|allow| allow.pattern().overlaps(deny.pattern()))) {
            return Ok(None);
        }
        let [denied, offset] = [&self.denies, &self.offset].map(|denies| Policy::new([grants, denies].concat()));
        if self.direction == Direction::Imposed {
            let search = |context: ComparisonContext| context.find_uncovered((&offset).into(), (&denied).into());
            return within_budget(caller.comparison_context(), search);
        }
        for held in caller.held() {
            let search = |context: ComparisonContext| held.rank(context).find_uncovered_lift(&denied, &offset);
            if let Some(example) = within_budget(caller.comparison_context(), search)? {
                return Ok(Some(example));
            }
        }
        Ok(None)
    }
}

/// Those of `side` that have a Deny, and that `other` does not have in just the same way.
pub fn changed_with_denies<'a>(side: &'a [HeldRole], other: &'a [HeldRole]) -> Vec<&'a HeldRole> {
    let has_deny = |held: &&HeldRole| held.role.policy().grants_that(Action::Deny).next().is_some();
    let identity = |held: &'a HeldRole| {
        (
            Arc::as_ptr(&held.role),
            held.via.name(),
            held.via.group().map(|group| &group.id),
            held.expires_at,
            held.is_eligible(),
        )
    };
    let unchanged: HashSet<_> = other.iter().filter(has_deny).map(identity).collect();
    side.iter().filter(has_deny).filter(|held| !unchanged.contains(&identity(held))).collect()
}
