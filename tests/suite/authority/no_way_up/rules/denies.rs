//! Rules 2 and 3: lifting a Deny is giving, and no Deny goes upward. One is the other with time running backward.

use super::super::access::{all_but, some_request};
use super::*;

impl Review<'_> {
    pub(super) fn denies(&self) {
        for (was, is) in self.old.people().filter_map(|was| self.new.person(was.id).map(|is| (was, is))) {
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
                    is_harmless() || hand.short_of_person(&was).is_none()
                });
            }
        }
    }

    /// For each Deny that someone has `with` and not, or not for as long, `without`, and for each of their other roles.
    /// The requests that it keeps from that role are those that all of the first allow, and the second does not.
    fn shifts(&self, with: &Person, without: &Person) -> Vec<(Vec<Vec<Grant>>, Vec<Grant>)> {
        let mut others: Vec<Vec<Vec<Grant>>> = vec![vec![with.temporary_grants()]];
        for role in with.roles() {
            let Some(same) = without.roles().find(|other| other.key == role.key) else { continue };
            let versions = [role.grants.clone(), same.grants.clone()];
            match self.is_strict {
                true => others.extend(versions.map(|grants| vec![grants])),
                false => others.push(versions.into()),
            }
        }
        let mut shifts = Vec::new();
        for way in with.ways.iter().filter(|way| !without.ways.contains(way) && !denies(&way.role.grants).is_empty()) {
            let mut in_its_place = Vec::new();
            for other in without.ways.iter().filter(|other| other.end >= way.end && !with.ways.contains(other)) {
                let earlier = with.ways.iter().find(|earlier| earlier.is_same_way(other) && earlier.end >= other.end);
                let is_old = |grant: &&Grant| earlier.is_some_and(|earlier| earlier.role.grants.contains(grant));
                let counts = |grant: &&Grant| !self.is_strict || other.is_same_way(way) || !is_old(grant);
                in_its_place.extend(other.role.grants.iter().filter(counts));
            }
            let unless_offset = [all_but(in_its_place)];
            shifts
                .extend(others.iter().map(|other| ([&other[..], &unless_offset].concat(), all_but(&way.role.grants))));
        }
        shifts
    }
}
