//! Whom a roster's last revisions touched, for what was read before them.

use std::collections::VecDeque;
use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;

use crate::store::Touched;

const STEPS: usize = 1_000;
const USERS: usize = 200_000;

pub struct Recent {
    /// That of the last step.
    revision: i64,
    steps: VecDeque<Step>,
    /// In all steps together.
    users: usize,
}

pub struct Step {
    /// Their hashes. A collision only has someone read again.
    user_ids: HashSet<u64>,
    pub is_wide: bool,
}

fn hash(user_id: &str) -> u64 {
    FixedState::default().hash_one(user_id)
}

impl Step {
    pub fn touches(&self, user_id: &str) -> bool {
        self.user_ids.contains(&hash(user_id))
    }
}

impl Recent {
    pub fn at(revision: i64) -> Self {
        Self { revision, steps: VecDeque::new(), users: 0 }
    }

    pub fn push(&mut self, touched: &Touched) {
        let step = Step { user_ids: touched.user_ids.iter().map(|id| hash(id)).collect(), is_wide: touched.is_wide };
        (self.revision, self.users) = (self.revision + 1, self.users + step.user_ids.len());
        self.steps.push_back(step);
        while self.steps.len() > STEPS || self.users > USERS {
            self.users -= self.steps.pop_front().map_or(0, |oldest| oldest.user_ids.len());
        }
    }

    /// `None` if it does not reach back to `revision`, or has not come that far.
    pub fn since(&self, revision: i64) -> Option<impl Iterator<Item = &Step> + Clone> {
        let first = self.steps.len().checked_sub(usize::try_from(self.revision - revision).ok()?)?;
        Some(self.steps.range(first..))
    }
}
