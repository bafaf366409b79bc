//! The few holders that stand for all of them in a comparison.

use std::collections::BTreeMap;

use foldhash::HashSet;

use crate::policy::decide::Test;
use crate::policy::{Budget, Holder, Placeholder, TooComplex, Value, fold};

/// A holder's facts, as written and folded.
pub struct Facts([(String, String); 3]);

impl Facts {
    pub fn new(user_id: &str, email: &str, org_id: &str) -> Self {
        Self([user_id, email, org_id].map(|fact| (fact.into(), fold(fact))))
    }

    pub fn of(holder: &Holder) -> Self {
        Self::new(&holder.user_id, &holder.email, &holder.org_id)
    }

    pub fn get(&self, placeholder: Placeholder, folded: bool) -> &str {
        let (written, folded_form) = &self.0[placeholder as usize];
        if folded { folded_form } else { written }
    }
}

/// One id (or email) for each way in which `tests` can tell ids apart, starting with one that they do not spell out.
///
/// An email has an `@` and an id has none; beyond that a holder may have any of either.
pub fn candidates(
    placeholder: Placeholder,
    tests: &[&Test],
    known: &[&Facts],
    budget: &mut Budget,
) -> Result<Vec<String>, TooComplex> {
    let is_email = placeholder == Placeholder::UserEmail;
    let users = tests.iter().filter(|test| test.placeholders.contains(&placeholder));
    let attributes: HashSet<&str> = users.map(|test| test.attribute.as_str()).collect();
    budget.spend(2 * tests.len())?;
    let tests: Vec<&Test> = tests.iter().copied().filter(|test| attributes.contains(test.attribute.as_str())).collect();

    // Which tests name each text, apart for those that compare exactly and those that fold.
    let mut exact: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    let mut folded: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, test) in tests.iter().enumerate() {
        budget.spend(64 * test.size)?;
        let named = if test.folds { &mut folded } else { &mut exact };
        for text in test.constants.iter().filter_map(Value::as_str) {
            named.entry(text).or_default().push(index);
        }
    }
    // A fact of a known holder is like no other text.
    let known_facts = known.iter().flat_map(|facts| Placeholder::ALL.map(|fact| &facts.0[fact as usize]));
    for (index, (written, folded_form)) in known_facts.enumerate() {
        exact.entry(written).or_default().push(tests.len() + index);
        folded.entry(folded_form).or_default().push(tests.len() + index);
    }

    let spelled = |text: &str| exact.contains_key(text) || folded.contains_key(text);
    let stranger =
        unused(|n| if is_email { format!("someone{n}@example.com") } else { format!("someone{n}") }, spelled);
    let mut texts: Vec<String> = exact.keys().map(|&text| text.into()).collect();
    if tests.iter().any(|test| test.folds) {
        // A spelling that folds to this one and is not itself spelled out.
        let respell = |text: &&str| {
            let padded = (0..).map(|spaces| format!("{text}{}", " ".repeat(spaces)));
            let upper = Some(text.to_ascii_uppercase());
            Some(text.to_string()).into_iter().chain(upper).chain(padded).find(|other| !exact.contains_key(&**other))
        };
        texts.extend(folded.keys().filter_map(respell));
    }
    let mut by_mentions = BTreeMap::new();
    for text in texts.into_iter().filter(|text| !tests.is_empty() && text.contains('@') == is_email) {
        by_mentions.entry((exact.get(text.as_str()), folded.get(fold(&text).as_str()))).or_insert(text);
    }
    Ok([stranger].into_iter().chain(by_mentions.into_values()).collect())
}

/// The first of `make("")`, `make("2")`, `make("3")`… that is not taken.
pub fn unused(make: impl Fn(&str) -> String, taken: impl Fn(&str) -> bool) -> String {
    let mut text = make("");
    let mut number = 1;
    while taken(&text) {
        number += 1;
        text = make(&number.to_string());
    }
    text
}
