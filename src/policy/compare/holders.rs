//! The few holders that stand for all of them in a comparison.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashSet;

use super::witness::unused;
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

/// Ids and emails whose pairs cover every way in which some tests can tell holders apart. Each list starts with a
/// stranger's, which the tests do not spell out.
///
/// An email has an `@`. An id may be any text, its holder's own email too.
pub(super) struct Candidates {
    pub ids: Vec<String>,
    pub emails: Vec<String>,
}

impl Candidates {
    pub fn new(tests: &[&Test], known: &[&Facts], budget: &mut Budget) -> Result<Self, TooComplex> {
        budget.spend(4 * tests.len())?;
        let attributes_with = |placeholder| -> HashSet<&str> {
            let users = tests.iter().filter(|test| test.placeholders.contains(&placeholder));
            users.map(|test| test.attribute.as_str()).collect()
        };
        let (with_id, with_email) = (attributes_with(Placeholder::UserId), attributes_with(Placeholder::UserEmail));
        // Only on an attribute that is compared with both does it matter whether the id is the email.
        let shared = match with_id.is_disjoint(&with_email) {
            true => None,
            false => Some(Mentions::new(tests, &(&with_id | &with_email), known, budget)?),
        };
        let (mut ids, mut emails) = match &shared {
            Some(mentions) => {
                let texts = mentions.telling_texts(true);
                (texts.clone(), texts)
            }
            None => (
                Mentions::new(tests, &with_id, known, budget)?.telling_texts(false),
                Mentions::new(tests, &with_email, known, budget)?.telling_texts(false),
            ),
        };
        emails.retain(|text| text.contains('@'));

        let constants = tests.iter().flat_map(|test| &test.constants).filter_map(Value::as_str);
        let facts = known.iter().flat_map(|facts| &facts.0).map(|(_, folded)| folded.as_str());
        let alike = constants.chain(facts).filter(|text| text.starts_with("someone")).map(String::from);
        let taken: HashSet<String> = alike.chain(ids.iter().chain(&emails).map(|text| fold(text))).collect();
        ids.insert(0, unused(|n| format!("someone{n}"), |text| taken.contains(text)));
        emails.insert(0, unused(|n| format!("someone{n}@example.com"), |text| taken.contains(text)));
        if let Some(mentions) = shared {
            ids.extend(mentions.unnamed_spellings(&emails[0]).take(if mentions.folds { 2 } else { 1 }));
        }
        Ok(Self { ids, emails })
    }

    pub fn is_a_stranger_s(&self, text: &str) -> bool {
        [&self.ids[0], &self.emails[0]].iter().any(|stranger| text.trim_end().eq_ignore_ascii_case(stranger))
    }
}

/// Which tests on some attributes name each text, apart for those that compare exactly and those that fold.
#[derive(Default)]
struct Mentions<'a> {
    exact: BTreeMap<&'a str, Vec<usize>>,
    folded: BTreeMap<&'a str, Vec<usize>>,
    /// Whether any of the tests folds.
    folds: bool,
}

impl<'a> Mentions<'a> {
    fn new(
        tests: &[&'a Test],
        attributes: &HashSet<&str>,
        known: &[&'a Facts],
        budget: &mut Budget,
    ) -> Result<Self, TooComplex> {
        let mut mentions = Self::default();
        if attributes.is_empty() {
            return Ok(mentions);
        }
        for (index, test) in tests.iter().enumerate().filter(|(_, test)| attributes.contains(test.attribute.as_str())) {
            budget.spend(64 * test.size)?;
            mentions.folds |= test.folds;
            let named = if test.folds { &mut mentions.folded } else { &mut mentions.exact };
            for text in test.constants.iter().filter_map(Value::as_str) {
                named.entry(text).or_default().push(index);
            }
        }
        // A fact of a known holder is like no other text.
        for (index, (written, folded)) in known.iter().flat_map(|facts| &facts.0).enumerate() {
            mentions.exact.entry(written).or_default().push(tests.len() + index);
            mentions.folded.entry(folded).or_default().push(tests.len() + index);
        }
        Ok(mentions)
    }

    /// Spellings that fold to `folded` and that no exact test names.
    fn unnamed_spellings(&self, folded: &str) -> impl Iterator<Item = String> {
        let upper = Some(folded.to_ascii_uppercase()).filter(|upper| upper != folded);
        let padded = (1..).map(move |spaces| format!("{folded}{}", " ".repeat(spaces)));
        let spellings = [folded.to_owned()].into_iter().chain(upper).chain(padded);
        spellings.filter(|text| !self.exact.contains_key(text.as_str()))
    }

    /// One text for each set of tests that names some, those without an `@` first. `in_pairs` adds those that an id
    /// and an email need in order to be equal, to differ, or to be equal only when folded.
    fn telling_texts(&self, in_pairs: bool) -> Vec<String> {
        let mut texts: Vec<String> = self.exact.keys().map(|&text| text.into()).collect();
        if self.folds {
            texts.extend(self.folded.keys().filter_map(|folded| self.unnamed_spellings(folded).next()));
        }
        let (mut by_mentions, mut addresses) = (BTreeMap::<_, Vec<String>>::new(), BTreeSet::new());
        for text in texts {
            let folded = fold(&text);
            if in_pairs && self.folds && folded.contains('@') {
                addresses.extend(self.unnamed_spellings(&folded).take(2).chain([text]));
                continue;
            }
            let is_address = text.contains('@');
            let mentions = (is_address, self.exact.get(text.as_str()), self.folded.get(folded.as_str()));
            let alike = by_mentions.entry(mentions).or_default();
            if alike.len() < if in_pairs && is_address { 2 } else { 1 } {
                alike.push(text);
            }
        }
        by_mentions.into_values().flatten().chain(addresses).collect()
    }
}
