//! A condition, in the form that is quickest to decide.

use super::request::Initials;
use crate::policy::fold::folds_to;
use crate::policy::{Condition, Holder, HolderRef, Placeholder, ROLE_NAME, Request, Value, fold, fold_prefix};

/// Up to this many values, a scan beats a binary search.
const SHORT_LIST: usize = 8;
pub const BYTES_PER_STEP: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// The value is one of the constants, or one of the holder's facts.
    Among,
    /// It starts with one of the constants.
    Prefix,
    Range(i64, i64),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Test {
    pub attribute: String,
    initials: Initials,
    pub kind: Kind,
    pub negated: bool,
    /// Sorted, and folded if `folds`.
    pub constants: Vec<Value>,
    fixed_placeholders: Vec<Placeholder<'static>>,
    pub user_attributes: Vec<String>,
    pub folds: bool,
    /// The steps that it takes to read the constants.
    pub size: usize,
}

impl Test {
    pub fn new(attribute: &str, condition: &Condition) -> Self {
        let folds = attribute == ROLE_NAME;
        let is_constant = |value: &&Value| value.as_str().and_then(Placeholder::parse).is_none();
        let whole = condition.values().iter().filter(is_constant).map(|value| match value {
            Value::String(text) if folds => fold(text).into(),
            other => other.clone(),
        });
        let prefix = |text: &String| Value::String(if folds { fold_prefix(text) } else { text.clone() });
        let mut constants: Vec<Value> = whole.chain(condition.prefixes().iter().map(prefix)).collect();
        constants.sort_unstable();
        constants.dedup();
        let mut user_attributes: Vec<String> = condition.user_attributes().map(Into::into).collect();
        user_attributes.sort_unstable();
        user_attributes.dedup();
        let is_named = |fixed: &Placeholder| condition.placeholders().any(|each| each == *fixed);
        Self {
            attribute: attribute.into(),
            initials: Initials::of(attribute),
            kind: match *condition {
                Condition::Range { min, max } => Kind::Range(min.unwrap_or(i64::MIN), max.unwrap_or(i64::MAX)),
                Condition::StartsWith { .. } => Kind::Prefix,
                _ => Kind::Among,
            },
            negated: condition.is_negated(),
            size: constants.iter().map(|value| 1 + value.as_str().map_or(0, str::len) / BYTES_PER_STEP).sum(),
            constants,
            fixed_placeholders: Placeholder::FIXED.into_iter().filter(is_named).collect(),
            user_attributes,
            folds,
        }
    }

    pub fn placeholders(&self) -> impl Iterator<Item = Placeholder<'_>> + Clone {
        let fixed: &[Placeholder<'_>] = &self.fixed_placeholders;
        fixed.iter().copied().chain(self.user_attributes.iter().map(|name| Placeholder::Attribute(name)))
    }

    /// A user attribute that it names and the holder lacks.
    pub fn lacking(&self, holder: &Holder) -> Option<&str> {
        self.user_attributes
            .iter()
            .map(String::as_str)
            .find(|name| holder.facts(Placeholder::Attribute(name)).is_empty())
    }

    /// `None` when the request lacks the attribute, or the holder one that it names.
    pub fn evaluate(&self, holder: &HolderRef, request: &Request) -> Option<bool> {
        let (value, mut is_own) = (request.get_by(self.initials, &self.attribute)?, false);
        for name in &self.user_attributes {
            let facts = holder.values_of(name);
            if facts.is_empty() {
                return None;
            }
            is_own = is_own || facts.iter().any(|fact| self.is_fact(fact, value));
        }
        Some((is_own || self.matches_without_user_attributes(holder, value)) != self.negated)
    }

    /// Negation aside.
    #[cfg(feature = "ssr")]
    pub fn matches(&self, holder: &Holder, value: &Value) -> bool {
        let holder = &HolderRef::from(holder);
        let is_own = |name: &String| holder.values_of(name).iter().any(|fact| self.is_fact(fact, value));
        self.user_attributes.iter().any(is_own) || self.matches_without_user_attributes(holder, value)
    }

    fn is_fact(&self, fact: &str, value: &Value) -> bool {
        let Value::String(text) = value else { return false };
        if self.folds { folds_to(fact, text) } else { fact == text }
    }

    fn matches_without_user_attributes(&self, holder: &HolderRef, value: &Value) -> bool {
        match (self.kind, value) {
            (Kind::Among, _) => {
                let mut facts = self.fixed_placeholders.iter().filter_map(|&each| holder.fixed(each));
                self.lists(value) || facts.any(|fact| self.is_fact(fact, value))
            }
            (Kind::Prefix, Value::String(text)) => self.texts().any(|prefix| text.starts_with(prefix)),
            (Kind::Range(min, max), Value::Integer(number)) => (min..=max).contains(number),
            _ => false,
        }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> {
        self.constants.iter().filter_map(Value::as_str)
    }

    pub fn lists(&self, value: &Value) -> bool {
        if self.constants.len() <= SHORT_LIST {
            self.constants.contains(value)
        } else {
            self.constants.binary_search(value).is_ok()
        }
    }
}
