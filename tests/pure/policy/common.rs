//! The search for a request that a role allows and a guardrail's set names.

use proptest::prelude::*;
use proptest::sample::select;
use remit::internals::policy::TooComplex;

use super::strategies::{own_attributes, pair, pair_in, scope, words_of_users};
use super::*;

fn only_allows(grants: &[Grant]) -> Vec<Grant> {
    grants.iter().map(|grant| Grant { action: Action::Allow, ..grant.clone() }).collect()
}

/// Whether the engine finds one, after checking that, and its witness, with the naive model.
fn have_common(role: Held, set: &[Grant], scope: Scope) -> bool {
    let sides = [role, (set, role.1)];
    let ([policy, allows], catalog) = (sides.map(compiled), catalog());
    let mut comparer = Comparer { scope, catalog: &catalog, budget: Budget::FULL };
    let found = comparer.find_common(Side { policy: &policy, holder: role.1 }, &allows).unwrap();
    let expected = naive::some_request(&sides, &[], scope);
    assert_eq!(found.is_some(), expected, "{scope:?} {:?}\n{}\n{}", role.1, shown(role.0), shown(set));
    found.iter().for_each(|witness| sides.into_iter().for_each(|side| assert_true(witness, side, (&[], None), scope)));
    expected
}

#[test]
fn a_common_request_is_found_whenever_there_is_one() {
    let mut outcomes = [0, 0];
    for_all(1000, (pair(), scope()), |((role, set), scope)| {
        outcomes[usize::from(have_common((&role, None), &only_allows(&set), scope))] += 1;
    });
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_known_holder_is_the_same_on_both_sides() {
    let roles = prop_oneof![pair(), pair_in(words_of_users())];
    let (facts, mut outcomes) = ((select(&["ann", "Ann", "zoe", "ann@acme.example"]), own_attributes()), [0, 0]);
    for_all(800, (roles, scope(), facts), |((role, set), scope, (id, attributes))| {
        let holder = Holder { attributes, ..naive::holder(id, "ann@acme.example", scope) };
        outcomes[usize::from(have_common((&role, Some(&holder)), &only_allows(&set), scope))] += 1;
    });
    assert!(outcomes.iter().all(|&count| count > 80), "{outcomes:?}");
}

#[test]
fn a_small_budget_never_hides_a_common_request() {
    let (mut answers, mut refusals) = (0, 0);
    for_all(400, (pair(), scope(), 0..100_usize), |((role, set), scope, steps)| {
        let set = only_allows(&set);
        let expected = have_common((&role, None), &set, scope);
        let (role, set) = (Policy::new(role), Policy::new(set));
        match (Comparer { scope, catalog: &[], budget: Budget(steps) }).find_common((&role).into(), &set) {
            Ok(found) => {
                assert_eq!(found.is_some(), expected);
                answers += 1;
            }
            Err(TooComplex) => refusals += 1,
        }
    });
    assert!(answers > 30 && refusals > 30, "{answers} answers, {refusals} refusals");
}
