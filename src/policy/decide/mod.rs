//! A list of grants, indexed so that a decision is one hash look-up and a few compares.

pub mod explain;
#[cfg(feature = "ssr")]
pub mod filter;
#[cfg(feature = "ssr")]
pub mod holders;
pub mod request;
pub mod test;

use foldhash::HashMap;

use self::test::Test;
#[cfg(feature = "ssr")]
use super::Holder;
use super::{Action, Grant, HolderRef, Pattern, Request, prefixes};

#[derive(Clone, Debug, Default)]
pub struct Policy {
    grants: Vec<Grant>,
    rules: Vec<Rule>,
    // Each list holds the rules that match its key, wildcards included, Denies first.
    by_permission: HashMap<String, Vec<usize>>,
    by_prefix: HashMap<String, Vec<usize>>,
    everywhere: Vec<usize>,
    user_attributes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Rule {
    pub action: Action,
    pub tests: Vec<Test>,
}

impl Policy {
    pub fn new(grants: Vec<Grant>) -> Self {
        let mut policy = Self { rules: grants.iter().map(Rule::new).collect(), ..Self::default() };
        for (index, grant) in grants.iter().enumerate() {
            match grant.pattern() {
                Pattern::Wildcard("") => policy.everywhere.push(index),
                Pattern::Wildcard(prefix) => policy.by_prefix.entry(prefix.into()).or_default().push(index),
                Pattern::Exact(name) => policy.by_permission.entry(name.into()).or_default().push(index),
            }
        }
        let written = policy.by_prefix.clone();
        policy.by_prefix.values_mut().for_each(Vec::clear);
        for (name, list) in policy.by_permission.iter_mut().chain(&mut policy.by_prefix) {
            list.extend(prefixes(name).filter_map(|prefix| written.get(prefix)).flatten().chain(&policy.everywhere));
        }
        let lists = policy.by_permission.values_mut().chain(policy.by_prefix.values_mut());
        for list in lists.chain([&mut policy.everywhere]) {
            list.sort_unstable_by_key(|&index| (grants[index].action == Action::Allow, index));
        }
        for name in grants.iter().flat_map(Grant::user_attributes) {
            if !policy.user_attributes.iter().any(|known| known == name) {
                policy.user_attributes.push(name.into());
            }
        }
        Self { grants, ..policy }
    }

    /// The grants of `policies` that match `permission`, together.
    #[cfg(feature = "ssr")]
    pub fn about<'a>(permission: &str, policies: impl Iterator<Item = &'a Self>) -> Self {
        let mut distinct: Vec<&Self> = Vec::new();
        for policy in policies {
            distinct.extend(distinct.iter().all(|&known| !std::ptr::eq(known, policy)).then_some(policy));
        }
        let grants = distinct.into_iter().flat_map(|policy| &policy.grants);
        Self::new(grants.filter(|grant| grant.pattern().matches(permission)).cloned().collect())
    }

    pub fn grants(&self) -> &[Grant] {
        &self.grants
    }

    /// The names of those that its grants use.
    pub fn user_attributes(&self) -> &[String] {
        &self.user_attributes
    }

    /// Some Allow applies and no Deny does.
    #[cfg(feature = "ssr")]
    pub fn allows(&self, holder: &Holder, request: &Request) -> bool {
        self.verdict(&holder.into(), request) == Some(Action::Allow)
    }

    /// `None` if no grant applies. A request out of the holder's reach is denied.
    #[cfg(feature = "ssr")]
    pub fn verdict(&self, holder: &HolderRef, request: &Request) -> Option<Action> {
        let first = self.rules_for(&request.permission).find(|rule| rule.applies(holder, request))?;
        Some(if request.is_in_reach_of(holder) { first.action } else { Action::Deny })
    }

    #[cfg(feature = "ssr")]
    pub fn grants_that(&self, action: Action) -> impl Iterator<Item = &Grant> + Clone {
        self.grants.iter().filter(move |grant| grant.action == action)
    }

    /// Whether a grant without conditions allows all of `pattern`, and no Deny is about any of it.
    #[cfg(feature = "ssr")]
    pub fn allows_outright(&self, pattern: &str) -> bool {
        let is_limited = match Pattern::of(pattern) {
            Pattern::Exact(_) => self.rules_for(pattern).any(|rule| rule.action == Action::Deny),
            wildcard => self.grants_that(Action::Deny).any(|deny| deny.pattern().overlaps(wildcard)),
        };
        !is_limited && self.rules_for(pattern).any(|rule| rule.action == Action::Allow && rule.tests.is_empty())
    }

    /// The positions of the grants that match a permission, or all of a wildcard. Denies come first.
    pub(super) fn matching(&self, permission: &str) -> &[usize] {
        if let Some(list) = self.by_permission.get(permission) {
            return list;
        }
        prefixes(permission).rev().find_map(|prefix| self.by_prefix.get(prefix)).unwrap_or(&self.everywhere)
    }

    pub(super) fn rule(&self, index: usize) -> &Rule {
        &self.rules[index]
    }

    pub(super) fn rules_for(&self, permission: &str) -> impl Iterator<Item = &Rule> + Clone {
        self.matching(permission).iter().map(|&index| &self.rules[index])
    }
}

impl Rule {
    fn new(grant: &Grant) -> Self {
        let tests = grant.conditions.0.iter().map(|(attribute, condition)| Test::new(attribute, condition));
        Self { action: grant.action, tests: tests.collect() }
    }

    /// The steps that it takes to read the whole rule.
    pub fn size(&self) -> usize {
        1 + self.tests.iter().map(|test| 1 + test.size).sum::<usize>()
    }

    pub fn depends_on_holder(&self) -> bool {
        self.tests.iter().any(|test| test.placeholders().next().is_some())
    }

    /// A test that is unknown fails an Allow and does not lift a Deny.
    pub fn applies(&self, holder: &HolderRef, request: &Request) -> bool {
        let when_missing = self.action == Action::Deny;
        self.tests.iter().all(|test| test.evaluate(holder, request).unwrap_or(when_missing))
    }
}
