use std::collections::HashSet;

use remit::internals::policy::{Advice, Relation, advise};

use super::strategies::{role, scope};
use super::*;

fn advice(grants: &[Grant], scope: Scope) -> Vec<Option<Advice>> {
    advise(&Policy::new(grants.to_vec()), grants.len(), scope, Budget::FULL)
}

#[test]
fn a_grant_has_advice_just_when_removing_it_leaves_an_equal_role() {
    let mut kinds = HashSet::new();
    for_all(300, (role(), scope()), |(role, scope)| {
        for (index, advice) in advice(&role, scope).into_iter().enumerate() {
            let mut rest = role.clone();
            let grant = rest.remove(index);
            let is_idle = naive::relation((&role, None), (&rest, None), scope) == Relation::Equal;
            let never_applies = naive::covers(&[], &[Grant { action: Action::Allow, ..grant.clone() }], scope);
            // A role of Denies alone is there to limit other roles.
            let is_restriction = role.iter().all(|each| each.action == Action::Deny) && !never_applies;
            assert_eq!(advice.is_some(), is_idle && !is_restriction, "grant {index} of {}", shown(&role));
            let Some(advice) = advice else { continue };

            let only = |action| role.iter().filter(|other| other.action == action).cloned().collect::<Vec<_>>();
            let with_grant = |action| [only(action), vec![grant.clone()]].concat();
            let expected = match grant.action {
                _ if never_applies => Advice::NeverApplies,
                Action::Allow if naive::covers(&[], &with_grant(Action::Deny), scope) => Advice::CancelledByDeny,
                Action::Deny if naive::covers(&with_grant(Action::Allow), &only(Action::Allow), scope) => {
                    Advice::RemovesNothing
                }
                _ => Advice::Redundant,
            };
            assert_eq!(advice, expected, "grant {index} of {}", shown(&role));
            kinds.insert(advice as u8);
        }
    });
    assert_eq!(kinds.len(), 4, "the random roles must show every kind of advice");
}

#[test]
fn each_kind_of_advice_has_its_example() {
    let examples = [
        (Advice::NeverApplies, [allow("Doc:Read").when("org_id", equals("globex")), allow("Bill:Pay")]),
        (Advice::Redundant, [allow("Doc:Read").when("region", equals("eu")), allow("Doc:*")]),
        (Advice::CancelledByDeny, [allow("Doc:Read"), deny("Doc:*")]),
        (Advice::RemovesNothing, [deny("Bill:Pay"), allow("Doc:*")]),
    ];
    for (expected, role) in examples {
        assert_eq!(advice(&role, ORDINARY), [Some(expected), None]);
    }
}

#[test]
fn inherited_grants_count_but_get_no_advice() {
    let policy = Policy::new(vec![allow("Doc:Read"), allow("Doc:Read")]);
    assert_eq!(advise(&policy, 1, ORDINARY, Budget::FULL), [Some(Advice::Redundant)]);
}

#[test]
fn without_a_budget_there_is_no_advice() {
    let policy = Policy::new(vec![allow("Doc:Read"), allow("Doc:Read")]);
    assert_eq!(advise(&policy, 2, ORDINARY, Budget(0)), [None, None]);
}
