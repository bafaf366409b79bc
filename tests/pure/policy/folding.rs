use proptest::collection::vec;
use proptest::sample::select;
use proptest::strategy::Strategy;
use remit::internals::policy::{Request, fold};

use super::*;

#[test]
fn names_that_read_the_same_fold_the_same() {
    for spelling in ["Straße Café", " STRASSE \t cafe\u{301} ", "Ｓtrasse\u{a0}CAFÉ", "stra\u{200b}sse café\u{feff}"]
    {
        assert_eq!(fold(spelling), "strasse café");
    }
    assert_ne!(fold("cafe"), fold("café"));
}

/// A witness names a role in folded form, and a request folds it again.
#[test]
fn folding_twice_changes_nothing() {
    for text in ('\0'..'\u{3400}').chain('\u{a640}'..'\u{ac00}').chain('\u{f900}'..'\u{1fc00}').map(String::from) {
        let once = fold(&text);
        assert_eq!(fold(&once), once, "{text:?}");
    }
    for_all(5_000, awkward_text(), |text| {
        let once = fold(&text);
        assert_eq!(fold(&once), once);
    });
}

#[test]
fn a_holders_facts_fold_like_any_role_name() {
    let policy = Policy::new(vec![allow("*").when("role_name", equals("{self_user_email}"))]);
    for_all(2_000, (awkward_text(), awkward_text()), |(email, unrelated)| {
        for name in [unrelated, email.to_uppercase(), format!("{email}a")] {
            let request = Request::new("Doc:Read", "acme", [("role_name".into(), name.as_str().into())]);
            assert_eq!(policy.allows(&naive::holder("ann", &email, ORDINARY), &request), fold(&email) == fold(&name));
        }
    });
}

fn awkward_text() -> impl Strategy<Value = String> {
    let letters: Vec<char> =
        "aAI  \t\u{a0}\u{200b}ßẞİıǰΐᾳᾼςΣͺ¨ﬃ㎒Ꭰꭰᄀ\u{1161}\u{301}\u{307}\u{323}\u{345}".chars().collect();
    vec(select(letters), 0..6).prop_map(String::from_iter)
}
