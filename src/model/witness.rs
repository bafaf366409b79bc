//! A witness as people are shown it: with the catalog's values where they serve, and no stand-in passed off as real.

use indexmap::IndexSet;

use super::catalog::{Attribute, AttributeType, Catalog};
use super::words::{placeholder, quoted};
use crate::policy::{
    Condition, Grant, Holder, ORG_ID, Operator, Placeholder, Request, Scope, Side, UserValue, Value, Witness, invent,
};

/// How many of an attribute's suggestions are tried.
const TRIED: usize = 16;
/// With more values than this, a sentence does not list them.
const LISTED: usize = 4;

/// The two sides that a witness tells apart.
pub struct Sides<'a> {
    pub more: Side<'a>,
    /// None of them allows it.
    pub less: &'a [Side<'a>],
    /// It allows it too, for the holder of `more`.
    pub within: Option<Side<'a>>,
    pub scope: Scope<'a>,
}

impl Sides<'_> {
    /// Fills `witness` in, and gives it in words. The search leaves attributes out where it can, and people follow an
    /// example better with values in it.
    pub fn tell(&self, witness: &mut Witness, catalog: &Catalog) -> String {
        let permission = catalog.get(&witness.permission_name);
        let mut left_out = Vec::new();
        for (attribute, declared) in permission.into_iter().flat_map(|found| &found.attributes) {
            let conditions = self.conditions(witness, attribute);
            let present = witness.attributes.get(attribute);
            let is_open = present.is_none_or(|value| is_invented(witness, attribute) && own(witness, value).is_none());
            if is_open && !conditions.is_empty() && !self.fill(witness, attribute, declared, &conditions) {
                left_out.push(format!("no {attribute} is given"));
            }
        }
        let given =
            witness.attributes.iter().map(|(name, value)| format!("{name} is {}", self.shown(witness, name, value)));
        let facts: Vec<String> = given.chain(left_out).chain(self.lacking(witness)).collect();
        let when = if facts.is_empty() { "" } else { " when " };
        let later = if permission.is_some() { "" } else { "a permission added later, such as " };
        format!("{later}{}{when}{}", witness.permission_name, facts.join(" and "))
    }

    /// All on `attribute` in the grants on the witness's permission.
    fn conditions(&self, witness: &Witness, attribute: &str) -> Vec<&Condition> {
        self.grants(witness).filter_map(|grant| grant.conditions.0.get(attribute)).collect()
    }

    fn grants(&self, witness: &Witness) -> impl Iterator<Item = &Grant> {
        let grants =
            [&self.more].into_iter().chain(self.less).chain(&self.within).flat_map(|side| side.policy.grants());
        grants.filter(|grant| grant.pattern().matches(&witness.permission_name)).collect::<Vec<_>>().into_iter()
    }

    /// The user attributes that the witness holds only without, in words.
    fn lacking(&self, witness: &Witness) -> Vec<String> {
        let named: IndexSet<&str> = self.grants(witness).flat_map(Grant::user_attributes).collect();
        let matters = |name: &&str| {
            let mut candidate = witness.clone();
            candidate.holder.attributes.entry((*name).into()).or_insert("\0".into());
            !self.differ_on(&candidate)
        };
        named.into_iter().filter(matters).map(|name| format!("the user has no {name}")).collect()
    }

    /// Gives `attribute` the best value that keeps the witness true. False if it must stay missing.
    fn fill(&self, witness: &mut Witness, attribute: &str, declared: &Attribute, conditions: &[&Condition]) -> bool {
        let named = named(conditions);
        let ends = conditions.iter().flat_map(|each| match **each {
            Condition::Range { min, max } => {
                [max, min, max.and_then(|end| end.checked_add(1)), min.and_then(|end| end.checked_sub(1))]
            }
            _ => [None; 4],
        });
        let prefixed =
            conditions.iter().flat_map(|each| each.prefixes()).map(|prefix| format!("{prefix}example").into());
        let (stand_in, last_resorts): (_, Vec<Value>) = match declared.kind {
            AttributeType::Boolean => (None, [true, false].map(Value::Boolean).into()),
            AttributeType::String => {
                (Some(invent(None, |value| named.contains(value))), prefixed.take(TRIED).collect())
            }
            AttributeType::Integer => {
                // Under a range, one number does not stand for all that are not named.
                let has_range = conditions.iter().any(|each| each.operator() == Operator::Range);
                let stand_in = invent(Some(&Value::Integer(0)), |value| named.contains(value));
                let numbers = ends.flatten().map(Value::Integer).chain(named.iter().copied().cloned());
                (Some(stand_in).filter(|_| !has_range), numbers.take(TRIED).collect())
            }
        };
        let real = |value| (value, false);
        let suggestions = declared.suggestions.iter().take(TRIED).map(real);
        // If no stand-in serves, the value that the search chose serves because some grant names it.
        let chosen = witness.attributes.get(attribute).cloned();
        let candidates = suggestions.chain(stand_in.iter().map(|value| (value, true)));
        for (value, is_stand_in) in candidates.chain(chosen.iter().chain(&last_resorts).map(real)) {
            let mut candidate = witness.clone();
            candidate.attributes.insert(attribute.into(), value.clone());
            if self.differ_on(&candidate) {
                candidate.invented.attributes.retain(|name| name != attribute);
                candidate.invented.attributes.extend(is_stand_in.then(|| attribute.into()));
                *witness = candidate;
                return true;
            }
        }
        false
    }

    fn differ_on(&self, witness: &Witness) -> bool {
        let anyone = Holder {
            org_id: self.scope.org_id.into(),
            user_id: witness.holder.user_id.clone(),
            email: witness.holder.email.clone(),
            attributes: witness.holder.attributes.clone(),
            in_operator: self.scope.all_orgs,
        };
        let request = Request::new(&witness.permission_name, self.scope.org_id, witness.attributes.clone());
        let allows = |side: Side| side.policy.explain(side.holder.unwrap_or(&anyone), &request).allowed;
        allows(self.more) && self.within.is_none_or(allows) && !self.less.iter().copied().any(allows)
    }

    fn shown(&self, witness: &Witness, attribute: &str, value: &Value) -> String {
        match (is_invented(witness, attribute), own(witness, value)) {
            (true, Some((fact, _))) => placeholder(fact),
            (true, None) if attribute == ORG_ID => "another organization".into(),
            (true, None) => self.anything_but(&self.conditions(witness, attribute)),
            (false, Some((fact, false))) => format!("{} ({})", literal(value), placeholder(fact)),
            (false, _) => literal(value),
        }
    }

    fn anything_but(&self, conditions: &[&Condition]) -> String {
        fn fact(value: &Value) -> Option<Placeholder<'_>> {
            value.as_str().and_then(Placeholder::parse)
        }
        let (named, has_prefix) = (named(conditions), conditions.iter().any(|each| !each.prefixes().is_empty()));
        // Between two people, "the user's own" would not say whose.
        let is_unclear = self.less.iter().any(|less| less.holder != self.more.holder)
            && named.iter().any(|value| fact(value).is_some());
        let word = |value: &&Value| fact(value).map_or_else(|| literal(value), placeholder);
        let words: Vec<String> = named.iter().take(LISTED).map(word).collect();
        match words.split_last().filter(|_| named.len() <= LISTED && !is_unclear && !has_prefix) {
            None => "anything that the grants do not list".into(),
            Some((only, [])) => format!("anything but {only}"),
            Some((last, rest)) => format!("anything but {} or {last}", rest.join(", ")),
        }
    }
}

/// The whole values that they name.
fn named<'a>(conditions: &[&'a Condition]) -> IndexSet<&'a Value> {
    conditions.iter().flat_map(|each| each.values()).collect()
}

fn is_invented(witness: &Witness, attribute: &str) -> bool {
    witness.invented.attributes.iter().any(|name| name == attribute)
}

/// Which fact about the holder `value` is, and whether that fact is invented.
fn own<'a>(witness: &'a Witness, value: &Value) -> Option<(Placeholder<'a>, bool)> {
    match value.as_str()? {
        text if text == witness.holder.user_id => Some((Placeholder::UserId, witness.invented.user_id)),
        text if text == witness.holder.email => Some((Placeholder::UserEmail, witness.invented.email)),
        text => {
            let has_it = |(_, own): &(&String, &UserValue)| own.texts().iter().any(|each| each == text);
            witness.holder.attributes.iter().find(has_it).map(|(name, _)| (Placeholder::Attribute(name), false))
        }
    }
}

fn literal(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), quoted)
}
