use remit::internals::policy::{Difference, Shift};

use super::strategies::{pair, scope};
use super::*;

fn difference(before: &[Grant], after: &[Grant], scope: Scope) -> Difference {
    let (before, after) = (Policy::new(before.to_vec()), Policy::new(after.to_vec()));
    Comparer { scope, catalog: &catalog(), budget: Budget::FULL }.difference(&before, &after).unwrap()
}

fn names(shifts: &[Shift]) -> Vec<&str> {
    shifts.iter().map(|shift| shift.permission_name.as_str()).collect()
}

#[test]
fn it_lists_exactly_the_permissions_that_change() {
    for_all(300, (pair(), scope()), |((before, after), scope)| {
        let Difference { gained, lost } = difference(&before, &after, scope);
        let wildcards = ["*", "Bill:*", "Doc:*", "repo.*", "repo.v1:*", "repo/*", "repo:*", "repo:issues:*"];
        let is_written = |pattern: &&str| before.iter().chain(&after).any(|grant| grant.permission_name == *pattern);
        for (shifts, more, less) in [(gained, &after, &before), (lost, &before, &after)] {
            let (more, less): (Held, Held) = ((more, None), (less, None));
            let all = CATALOG.into_iter().chain(wildcards.into_iter().filter(is_written));
            let changes = |name: &&str| naive::exceeds_on(&name.replace('*', "Later"), more, less, scope);
            assert_eq!(names(&shifts), all.filter(changes).collect::<Vec<_>>(), "{}\n{}", shown(more.0), shown(less.0));
            for Shift { permission_name, example } in shifts {
                assert_true(&example, more, less, scope);
                assert!(naive::matches(&allow(&permission_name), &example.permission_name));
                assert_eq!(permission_name.ends_with('*'), example.invented.permission_name);
                assert_eq!(permission_name.ends_with('*'), !CATALOG.contains(&example.permission_name.as_str()));
            }
        }
    });
}

#[test]
fn splitting_and_reordering_grants_changes_nothing() {
    let read = |condition| allow("Doc:Read").when("region", condition);
    let before = [read(among(&["eu", "us"])), allow("Bill:Pay")];
    let reordered = [allow("Bill:Pay"), read(equals("us")), read(equals("eu"))];
    assert_eq!(difference(&before, &reordered, ORDINARY), Default::default());
}

#[test]
fn a_wildcard_gains_its_members_and_those_to_come() {
    let changed = difference(&[allow("Doc:Read"), allow("Bill:Pay")], &[allow("Doc:*")], ORDINARY);
    assert_eq!((names(&changed.gained), names(&changed.lost)), (vec!["Doc:Edit", "Doc:*"], vec!["Bill:Pay"]));
}
