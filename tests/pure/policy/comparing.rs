use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::{Index, select, subsequence};
use remit::internals::policy::{Relation, TooComplex};
use serde::Deserialize;

use super::strategies::{history, narrowed, pair, pair_in, scope};
use super::*;
use crate::naive::hard;

fn relation(a: &[Grant], b: &[Grant], scope: Scope) -> Relation {
    compare((a, None), (b, None), scope, &catalog()).relation
}

#[test]
fn the_worked_cases_hold_for_the_engine_and_the_naive_model() {
    #[derive(Deserialize)]
    struct Case {
        name: String,
        relation: Relation,
        a: Vec<Grant>,
        b: Vec<Grant>,
    }
    let file: serde_json::Value = serde_json::from_str(include_str!("../../fixtures/rank.json")).unwrap();
    let cases = Vec::<Case>::deserialize(&file["cases"]).unwrap();
    assert!(!cases.is_empty());
    for Case { name, relation: expected, a, b } in cases {
        assert_eq!(relation(&a, &b, ORDINARY), expected, "{name}");
        assert_eq!(naive::relation((&a, None), (&b, None), ORDINARY), expected, "naive: {name}");
    }
}

#[test]
fn relations_are_the_naive_models_and_witnesses_are_true() {
    let mut seen = HashSet::new();
    for_all(1500, (pair(), scope()), |((a, b), scope)| {
        let expected = naive::relation((&a, None), (&b, None), scope);
        assert_eq!(relation(&a, &b, scope), expected, "{scope:?}\n{}\n{}", shown(&a), shown(&b));
        seen.insert(expected as u8);
    });
    assert_eq!(seen.len(), 4, "the random roles must show every relation");
}

#[test]
fn ids_that_look_like_emails_are_among_the_holders() {
    for_all(600, pair_in(narrowed(Vocabulary::of_holders())), |(a, b)| {
        assert_eq!(relation(&a, &b, ORDINARY), naive::relation((&a, None), (&b, None), ORDINARY));
    });
}

/// Each role allows something for one kind of holder only.
#[test]
fn an_id_may_be_an_address_or_the_email_or_differ_from_it_only_in_case() {
    let (id, email, two) = ("{self_user_id}", "{self_user_email}", ["ann@acme.example", "bob@acme.example"]);
    let read = |attribute: &str, own: &str| allow("Doc:Read").when(attribute, equals(own));
    let unless = |attribute: &str, condition| deny("Doc:Read").when(attribute, condition);
    let roles = [
        vec![read("owner_id", id), unless("owner_id", differs(two[0]))],
        vec![read("owner_id", id), unless("owner_id", differs(email))],
        vec![
            read("owner_id", id).when("payee", equals(email)),
            unless("owner_id", equals(email)),
            unless("owner_id", differs(two[0])),
            unless("payee", differs(two[1])),
        ],
        vec![
            read("owner_id", id).when("role_name", equals(id)),
            unless("owner_id", equals(email)),
            unless("role_name", differs(email)),
        ],
        vec![
            read("owner_id", id).when("role_name", equals(id)),
            unless("owner_id", among(&[email, two[0]])),
            unless("role_name", differs(email)),
            unless("role_name", differs(two[0])),
        ],
    ];
    for role in roles {
        assert_eq!(relation(&role, &[], ORDINARY), Relation::Greater, "{}", shown(&role));
        assert!(!naive::covers(&[], &role, ORDINARY), "naive: {}", shown(&role));
    }
    // Two addresses that all tests treat alike still make two holders.
    let listed = allow("Doc:Read").when("owner_id", among(&two)).when("payee", among(&two));
    let others = [unless("owner_id", differs(id)), unless("payee", differs(email)), unless("owner_id", equals(email))];
    assert_eq!(relation(&[&[listed], &others[..]].concat(), &[], ORDINARY), Relation::Greater);
}

#[test]
fn a_wildcard_covers_just_the_names_that_start_with_it() {
    let cases = [
        ("repo:*", "repo:issues:*", Relation::Greater),
        ("repo:*", "repo:issues:write", Relation::Greater),
        ("repo:issues:*", "repo:issues", Relation::Incomparable),
        ("orders.*", "orders.create", Relation::Greater),
        ("orders:*", "orders.create", Relation::Incomparable),
        ("billing/*", "billing/invoice:*", Relation::Greater),
        ("billing:*", "billing/invoice:read", Relation::Incomparable),
        ("user:*", "User:DeleteUser", Relation::Incomparable),
    ];
    for (a, b, expected) in cases {
        assert_eq!(relation(&[allow(a)], &[allow(b)], ORDINARY), expected, "{a} {b}");
    }
}

#[test]
fn known_holders_keep_their_own_facts() {
    let holder = || {
        let ids = select(&["ann", "Ann", "bob", "acme", "zoe", "ann@acme.example"]);
        proptest::option::weighted(0.67, (ids, select(&["ann@acme.example", "zoe@acme.example"]), any::<bool>()))
    };
    for_all(800, (pair(), scope(), holder(), holder()), |((a, b), scope, first, second)| {
        let holder = |(id, email, is_visitor)| {
            let member = naive::holder(id, email, scope);
            if is_visitor { Holder { org_id: "globex".into(), in_operator: true, ..member } } else { member }
        };
        let holders = (first.map(holder), second.map(holder));
        let (a, b) = ((&a[..], holders.0.as_ref()), (&b[..], holders.1.as_ref()));
        let found = compare(a, b, scope, &catalog()).relation;
        assert_eq!(found, naive::relation(a, b, scope), "{scope:?} {holders:?}\n{}\n{}", shown(a.0), shown(b.0));
    });
}

#[test]
fn only_the_operators_roles_differ_by_other_organizations() {
    let (everywhere, at_home) = ([allow("*")], [allow("*").when("org_id", equals("{self_org_id}"))]);
    assert_eq!(relation(&everywhere, &at_home, ORDINARY), Relation::Equal);
    assert_eq!(relation(&everywhere, &at_home, OPERATOR), Relation::Greater);

    let visitor = Holder { org_id: "ops".into(), ..naive::holder("ann", "ann@ops.example", OPERATOR) };
    assert_eq!(compare((&at_home, Some(&visitor)), (&at_home, None), ORDINARY, &[]).relation, Relation::Less);
    assert_eq!(compare((&everywhere, Some(&visitor)), (&at_home, None), ORDINARY, &[]).relation, Relation::Equal);
}

#[test]
fn order_repeats_and_the_catalog_change_no_relation() {
    let order = Just(Vec::from_iter(0..7)).prop_shuffle();
    for_all(500, (pair(), scope(), any::<Index>(), order), |((a, b), scope, repeated, order)| {
        let longer: Vec<&Grant> = a.iter().chain([repeated.get(&a)]).collect();
        let mut shuffled: Vec<Grant> = order.into_iter().filter_map(|at| longer.get(at).copied()).cloned().collect();
        shuffled.iter_mut().for_each(|grant| grant.conditions.0.reverse());
        assert_eq!(relation(&shuffled, &a, scope), Relation::Equal);
        assert_eq!(compare((&shuffled, None), (&b, None), scope, &[]).relation, relation(&a, &b, scope));
    });
}

/// On roles with more attributes than brute force could take.
#[test]
fn covering_is_transitive() {
    let mut chains = 0;
    for_all(150, (history(3), select(&[ORDINARY, OPERATOR])), |(roles, scope)| {
        let covers = |a: &[Grant], b: &[Grant]| matches!(relation(a, b, scope), Relation::Greater | Relation::Equal);
        let table: Vec<Vec<bool>> = roles.iter().map(|a| roles.iter().map(|b| covers(a, b)).collect()).collect();
        for [a, b, c] in (0..64).map(|n| [n / 16, n / 4 % 4, n % 4]) {
            if a != b && b != c && table[a][b] && table[b][c] {
                assert!(table[a][c], "{}\n{}\n{}", shown(&roles[a]), shown(&roles[b]), shown(&roles[c]));
                chains += 1;
            }
        }
    });
    assert!(chains > 100, "only {chains} chains were tried");
}

#[test]
fn a_witness_uses_a_catalog_permission_when_one_serves() {
    for_all(400, (pair(), scope(), subsequence(catalog(), 0..=CATALOG.len())), |((a, b), scope, catalog)| {
        let witness = compare((&a, None), (&b, None), scope, &catalog).only_a;
        assert_eq!(
            witness.is_some_and(|witness| catalog.contains(&witness.permission_name)),
            catalog.iter().any(|name| naive::exceeds_on(name, (&a, None), (&b, None), scope)),
        );
    });
}

#[test]
fn a_made_up_permission_is_none_that_the_grants_name() {
    assert_eq!(relation(&[allow("Job:*")], &[allow("Job:FutureAction")], ORDINARY), Relation::Greater);
    let comparison = compare((&[allow("*")], None), (&[allow("Future:*")], None), ORDINARY, &[]);
    assert_eq!(comparison.relation, Relation::Greater);
}

#[test]
fn a_small_budget_gives_the_right_answer_or_none() {
    let (mut answers, mut refusals) = (0, 0);
    for_all(500, (pair(), scope(), 0..600_usize), |((a, b), scope, steps)| {
        let expected = relation(&a, &b, scope);
        let (a, b) = (Policy::new(a), Policy::new(b));
        match (Comparer { scope, catalog: &[], budget: Budget(steps) }).compare((&a).into(), (&b).into()) {
            Ok(comparison) => {
                assert_eq!(comparison.relation, expected);
                answers += 1;
            }
            Err(TooComplex) => refusals += 1,
        }
    });
    assert!(answers > 50 && refusals > 50, "{answers} answers, {refusals} refusals");
}

#[test]
fn small_pigeonholes_are_solved() {
    for (holes, expected) in [(4, Relation::Greater), (5, Relation::Incomparable)] {
        let (shared, seated) = hard::pigeonhole(5, holes, Value::Integer);
        assert_eq!(relation(&shared, &seated, ORDINARY), expected);
    }
}

#[test]
fn the_hard_pair_is_too_complex() {
    let (shared, seated) = hard::pair();
    assert!(shared.len() <= 1_000 && seated[0].conditions.0.len() <= 16);
    assert!(seated[0].conditions.0.keys().eq(&hard::attributes()));
    let (shared, seated) = (Policy::new(shared), Policy::new(seated));
    let mut comparer = Comparer { scope: ORDINARY, catalog: &[], budget: Budget::FULL };
    assert_eq!(comparer.find_uncovered((&seated).into(), (&shared).into()), Err(TooComplex));
}

/// Otherwise a budget of steps would be no bound on time.
#[test]
fn long_values_cost_more_steps() {
    let steps = |length: usize| {
        let (shared, seated) = hard::pigeonhole(5, 4, |hole| Value::String(format!("{hole:0length$}")));
        let (shared, seated) = (Policy::new(shared), Policy::new(seated));
        let mut comparer = Comparer { scope: ORDINARY, catalog: &[], budget: Budget::FULL };
        assert_eq!(comparer.find_uncovered((&seated).into(), (&shared).into()), Ok(None));
        Budget::FULL.0 - comparer.budget.0
    };
    assert!(steps(1_024) > 4 * steps(1));
}

#[test]
fn large_plain_roles_are_within_the_budget() {
    let people: Vec<String> = (0..1_000).map(|n| format!("user{n}")).collect();
    let people: Vec<&str> = people.iter().map(String::as_str).collect();
    let one_each: Vec<Grant> = people.iter().map(|id| allow("Doc:Read").when("owner_id", equals(id))).collect();
    let list = [allow("Doc:Read").when("owner_id", among(&people))];
    assert_eq!(relation(&one_each, &list, ORDINARY), Relation::Equal);

    let not_own = deny("Doc:Read").when("owner_id", equals("{self_user_id}"));
    let (one_each, list) = ([&one_each[1..], std::slice::from_ref(&not_own)].concat(), [list[0].clone(), not_own]);
    assert_eq!(relation(&one_each, &list, ORDINARY), Relation::Less);

    let many = |regions: &[&str]| -> Vec<Grant> {
        let allows = (1..1_000).map(|n| allow(&format!("Job:Run{n}")).when("region", among(regions)));
        allows.chain([deny("*").when("owner_id", among(&people))]).collect()
    };
    assert_eq!(relation(&many(&["eu", "us"]), &many(&["eu"]), ORDINARY), Relation::Greater);
}
