//! Rules 2 and 3: lifting a Deny is giving, and no Deny goes upward. One is the other with time running backward.

use super::super::access::{all_but, some_request};
use super::*;

impl Review<'_> {
    pub(super) fn denies(&self) {
        self.denies_at(false);
        // Strictly, an edit of roles or groups must be in order at any desk.
        if self.is_strict && (self.old.roles != self.new.roles || self.old.groups != self.new.groups) {
            self.denies_at(true);
        }
    }

    fn denies_at(&self, any_desk: bool) {
        let both = |user: &User| self.old.person_at(&user.id, any_desk).zip(self.new.person_at(&user.id, any_desk));
        for (was, is) in self.old.users.iter().filter_map(both) {
            let as_ranked = self.old.person(was.id).unwrap();
            // Strictly, what goes for one holder of these roles goes for any.
            let holder = (!self.is_strict).then_some(&is.holder);
            if is.active && !was.active {
                let freed = self.free_temporary_grants(&is);
                let lacks = |hand: &Hand| some_request(&[(&freed, holder)], &[hand.for_holder(holder)]);
                self.require_of_hands(Rule::LiftedDeny, is.id, |hand| !lacks(hand));
            }
            if was.ways == is.ways {
                continue;
            }
            for (freed, left) in self.shifts(&was, &is) {
                let freed = freed.iter().map(|grants| (&grants[..], holder)).collect::<Vec<_>>();
                let lacks = |hand: &Hand| some_request(&freed, &[(&left, holder), hand.for_holder(holder)]);
                self.require_of_hands(Rule::LiftedDeny, is.id, |hand| !lacks(hand));
            }
            for (had, left) in self.shifts(&is, &was) {
                let had = had.iter().map(|grants| (&grants[..], holder)).collect::<Vec<_>>();
                let is_harmless = || !some_request(&had, &[(&left, holder)]);
                self.require_of_hands(Rule::DenyUpward, is.id, |hand| {
                    is_harmless() || hand.short_of_person(&as_ranked).is_none()
                });
            }
        }
    }

    /// For each Deny that someone has `with` and not, or not for as long, `without`, and for each of their other roles.
    /// The requests that it keeps from that role are those that all of the first allow, and the second does not.
    fn shifts(&self, with: &Person, without: &Person) -> Vec<(Vec<Vec<Grant>>, Vec<Grant>)> {
        let mut others: Vec<Vec<Vec<Grant>>> = Vec::new();
        let kept = with.ways.iter().filter_map(|way| {
            let same = without.ways.iter().find(|other| other.role.key == way.role.key)?;
            Some([way.grants.to_vec(), same.grants.to_vec()])
        });
        for versions in kept.chain([[with.temporary_grants(), without.temporary_grants()]]) {
            match self.is_strict {
                true => others.extend(versions.map(|grants| vec![grants])),
                false => others.push(versions.into()),
            }
        }
        let mut shifts = Vec::new();
        for way in with.ways.iter().filter(|way| !without.ways.contains(way) && !denies(&*way.grants).is_empty()) {
            let mut in_its_place = Vec::new();
            for other in without.ways.iter().filter(|other| other.stands_in_for(way) && !with.ways.contains(other)) {
                let earlier = with.ways.iter().find(|earlier| {
                    earlier.is_same_way(other) && earlier.stands_in_for(way) && earlier.end >= other.end
                });
                let is_old = |grant: &&Grant| earlier.is_some_and(|earlier| earlier.grants.contains(grant));
                let counts = |grant: &&Grant| !self.is_strict || other.is_same_way(way) || !is_old(grant);
                in_its_place.extend(other.grants.iter().filter(counts));
            }
            let unless_offset = [all_but(in_its_place)];
            shifts.extend(others.iter().map(|other| ([&other[..], &unless_offset].concat(), all_but(&*way.grants))));
        }
        shifts
    }
}
