//! The comparison within one class of permissions: every holder that matters, then a search over requests.

use std::borrow::Cow;

use foldhash::HashSet;

use super::holders::{Candidates, Facts};
use super::region::{ALLOCATION, Atom, Region, Set, Shape};
use super::witness::{Invented, WitnessHolder, invent};
use crate::policy::decide::{Rule, Test};
use crate::policy::{Action, Attributes, Budget, Holder, ORG_ID, Scope, TooComplex, Value, Witness};

/// The rules of two sides for one class of permissions.
pub struct ClassComparison<'a, More, Less> {
    pub more: More,
    pub less: Less,
    /// The known holders of `more` and `less`.
    pub holders: [Option<&'a Holder>; 2],
}

/// A rule that a search stays within.
#[derive(Clone, Copy)]
pub struct Bound<'a> {
    pub rule: &'a Rule,
    /// Whether its placeholders stand for the holder of `less`, rather than of `more`.
    pub is_of_less: bool,
}

impl<'a, More, Less> ClassComparison<'a, More, Less>
where
    More: Iterator<Item = &'a Rule> + Clone,
    Less: Iterator<Item = &'a Rule> + Clone,
{
    /// The witness comes without a permission name.
    pub fn search(self, scope: Scope<'a>, budget: &mut Budget) -> Result<Option<Witness>, TooComplex> {
        self.search_within(&[], scope, budget)
    }

    /// Only among the requests that all of `within` apply to.
    pub fn search_within(
        self,
        within: &[Bound<'a>],
        scope: Scope<'a>,
        budget: &mut Budget,
    ) -> Result<Option<Witness>, TooComplex> {
        budget.spend(1 + self.more.clone().count())?;
        if !self.more.clone().any(|rule| rule.action == Action::Allow) {
            return Ok(None);
        }
        budget.spend(self.more.clone().chain(self.less.clone()).map(Rule::size).sum())?;
        let same_holder = self.holders[0] == self.holders[1];
        if same_holder && self.more.clone().eq(self.less.clone()) {
            return Ok(None);
        }
        let (more, less): (Vec<_>, Vec<_>) = (self.more.collect(), self.less.collect());
        let rules = Rules::new(&more, &less, same_holder, within);
        if rules.new_allows.is_empty() && rules.lifted_denies.is_empty() {
            return Ok(None);
        }
        let tests: Vec<&Test> = more
            .iter()
            .chain(&less)
            .chain(within.iter().map(|bound| &bound.rule))
            .flat_map(|rule| &rule.tests)
            .collect();
        search(&rules, &tests, self.holders, scope, budget)
    }
}

/// The rules by their part in the search. A witness lies in a new Allow or a lifted Deny, so that the work of
/// comparing a role with its edited self follows the size of the edit.
struct Rules<'a> {
    more_allows: Vec<&'a Rule>,
    more_denies: Vec<&'a Rule>,
    less_allows: Vec<&'a Rule>,
    /// The Allows of `more` that `less` lacks.
    new_allows: Vec<&'a Rule>,
    /// The Denies of `less` that `more` lacks.
    lifted_denies: Vec<&'a Rule>,
    within: Vec<Bound<'a>>,
}

impl<'a> Rules<'a> {
    fn new(more: &[&'a Rule], less: &[&'a Rule], same_holder: bool, within: &[Bound<'a>]) -> Self {
        let split = |rules: &[&'a Rule]| -> (Vec<&Rule>, Vec<&Rule>) {
            rules.iter().partition(|rule| rule.action == Action::Allow)
        };
        let without = |rules: &[&'a Rule], others: &[&'a Rule]| {
            let alike = others.iter().filter(|rule| same_holder || !rule.depends_on_holder());
            let shared: HashSet<&Rule> = if rules.is_empty() { HashSet::default() } else { alike.copied().collect() };
            rules.iter().copied().filter(|rule| !shared.contains(rule)).collect()
        };
        let ((more_allows, more_denies), (less_allows, less_denies)) = (split(more), split(less));
        let (new_allows, lifted_denies) = (without(&more_allows, &less_allows), without(&less_denies, &more_denies));
        Self { more_allows, more_denies, less_allows, new_allows, lifted_denies, within: within.to_vec() }
    }
}

fn search(
    rules: &Rules,
    tests: &[&Test],
    holders: [Option<&Holder>; 2],
    scope: Scope,
    budget: &mut Budget,
) -> Result<Option<Witness>, TooComplex> {
    let space = Space::new(tests, scope, budget)?;
    // Most pairs are settled whoever holds them, which saves trying each holder that the grants name.
    let Some(found) = space.find(rules, [None, None], budget)? else { return Ok(None) };

    let known = holders.map(|holder| holder.map(Facts::of));
    let organization = Facts::new(scope.org_id, scope.org_id, scope.org_id);
    let spelled: Vec<&Facts> = known.iter().flatten().chain([&organization]).collect();
    let open_tests = if known.iter().all(Option::is_some) { &[] } else { tests };
    let candidates = Candidates::new(open_tests, &spelled, budget)?;
    let witness = |(attributes, mut invented): Found, user_id: &str, email: &str| {
        let allowed = holders[0].filter(|_| holders[1].is_some());
        let (user_id, email) = allowed.map_or((user_id, email), |holder| (&holder.user_id, &holder.email));
        let is_invented = |text: &str| allowed.is_none() && candidates.is_a_stranger_s(text);
        let own = attributes.iter().filter(|(_, value)| value.as_str().is_some_and(is_invented));
        invented.extend(own.map(|(name, _)| name.clone()));
        let invented = Invented {
            permission_name: false,
            attributes: invented,
            user_id: is_invented(user_id),
            email: is_invented(email),
        };
        let holder = WitnessHolder { user_id: user_id.into(), email: email.into() };
        Some(Witness { permission_name: String::new(), attributes, holder, invented })
    };
    if tests.iter().all(|test| test.placeholders.is_empty()) {
        return Ok(witness(found, &candidates.ids[0], &candidates.emails[0]));
    }
    for user_id in &candidates.ids {
        for email in &candidates.emails {
            budget.spend(16 * ALLOCATION + user_id.len() + email.len())?;
            let anyone = Facts::new(user_id, email, scope.org_id);
            let facts = known.each_ref().map(|facts| facts.as_ref().or(Some(&anyone)));
            if let Some(found) = space.find(rules, facts, budget)? {
                return Ok(witness(found, user_id, email));
            }
        }
    }
    Ok(None)
}

/// A request's attributes, and the names of those whose values are invented.
type Found = (Attributes, Vec<String>);

/// All requests, over the attributes that some tests use.
struct Space<'a> {
    /// Each attribute with a value of its type, where the tests spell one out.
    attributes: Vec<(&'a str, Option<&'a Value>)>,
    everything: Region<'a>,
    scope: Scope<'a>,
}

impl<'a> Space<'a> {
    fn new(tests: &[&'a Test], scope: Scope<'a>, budget: &mut Budget) -> Result<Self, TooComplex> {
        let mut attributes: Vec<(&str, Option<&Value>)> = Vec::new();
        for test in tests {
            budget.spend(1 + attributes.len())?;
            match attributes.iter_mut().find(|(name, _)| *name == test.attribute) {
                // An old version may have used the attribute as another type; then it is not just a boolean.
                Some((_, sample @ Some(Value::Boolean(_)))) => *sample = test.constants.last(),
                Some(_) => {}
                None => attributes.push((&test.attribute, test.constants.last())),
            }
        }
        let domain = |&(name, sample): &(&str, Option<&Value>)| match (name, sample) {
            (ORG_ID, _) if scope.all_orgs => Set::new(vec![Atom::Missing], true),
            (ORG_ID, _) => Set::new(vec![Atom::String(scope.org_id)], false),
            (_, Some(Value::Boolean(_))) => {
                Set::new(vec![Atom::Missing, Atom::Boolean(false), Atom::Boolean(true)], false)
            }
            _ => Set::new(Vec::new(), true),
        };
        Ok(Self { everything: Region(attributes.iter().map(domain).collect()), attributes, scope })
    }

    /// Without `facts`, a test that needs them is left out, which can only widen the box.
    fn shape(&self, rule: &'a Rule, facts: Option<&'a Facts>, budget: &mut Budget) -> Result<Shape<'a>, TooComplex> {
        budget.spend(ALLOCATION)?;
        let constrain = |test: &'a Test| {
            let missing = (test.negated == (rule.action == Action::Allow)).then_some(Atom::Missing);
            let atoms = missing.into_iter().chain(test.constants.iter().map(Atom::from));
            let mut set = Set::new(atoms.collect(), test.negated);
            for fact in test.placeholders.iter().filter_map(|&fact| Some(facts?.get(fact, test.folds))) {
                set.list(Atom::String(fact));
            }
            let position = self.attributes.iter().take_while(|(name, _)| *name != test.attribute).count();
            budget.spend(ALLOCATION + position + set.atoms.len() + test.placeholders.len() * set.depth())?;
            Ok((position, set))
        };
        rule.tests.iter().filter(|test| facts.is_some() || test.placeholders.is_empty()).map(constrain).collect()
    }

    /// A request that `more` allows and `less` does not. Without facts it errs towards finding one, so that `None`
    /// holds for every holder.
    fn find(
        &self,
        rules: &Rules<'a>,
        [more, less]: [Option<&'a Facts>; 2],
        budget: &mut Budget,
    ) -> Result<Option<Found>, TooComplex> {
        let mut searched = Cow::Borrowed(&self.everything);
        for bound in &rules.within {
            let shape = self.shape(bound.rule, if bound.is_of_less { less } else { more }, budget)?;
            let Some(region) = searched.within(&shape, budget)? else { return Ok(None) };
            searched = Cow::Owned(region);
        }
        let mut certain = |rules: &[&'a Rule], facts: Option<&'a Facts>| -> Result<Vec<Shape>, TooComplex> {
            let known = rules.iter().filter(|rule| facts.is_some() || !rule.depends_on_holder());
            known.map(|rule| self.shape(rule, facts, budget)).collect()
        };
        let (less_allows, more_denies) = (certain(&rules.less_allows, less)?, certain(&rules.more_denies, more)?);
        let obstacles: Vec<&Shape> = less_allows.iter().chain(&more_denies).collect();
        let own_denies = &obstacles[less_allows.len()..];

        for allow in &rules.new_allows {
            let allow = self.shape(allow, more, budget)?;
            let Some(allowed) = searched.within(&allow, budget)? else { continue };
            if let Some(region) = allowed.escape(&obstacles, budget)? {
                return Ok(Some(self.example(&region, &allow)));
            }
        }
        let mut allows = Vec::new();
        for deny in &rules.lifted_denies {
            let deny = self.shape(deny, less, budget)?;
            let Some(denied) = searched.within(&deny, budget)? else { continue };
            // A Deny that was only reworded need not be tried against each Allow.
            if denied.copy(budget)?.escape(own_denies, budget)?.is_none() {
                continue;
            }
            if allows.is_empty() {
                allows =
                    rules.more_allows.iter().map(|allow| self.shape(allow, more, budget)).collect::<Result<_, _>>()?;
            }
            for allow in &allows {
                let Some(contested) = denied.within(allow, budget)? else { continue };
                if let Some(region) = contested.escape(own_denies, budget)? {
                    return Ok(Some(self.example(&region, &deny)));
                }
            }
        }
        Ok(None)
    }

    /// One request of the region. It spells out the attributes of `shape` where it can, as that reads best.
    fn example(&self, region: &Region, shape: &Shape) -> Found {
        let mut invented = Vec::new();
        let pick = |(position, (set, &(name, sample))): (usize, (&Set, &(&str, Option<&Value>)))| {
            let telling = !set.all_but && shape.iter().any(|(attribute, _)| *attribute == position);
            let default = if name == ORG_ID { Atom::String(self.scope.org_id) } else { Atom::Missing };
            if set.contains(&default) && (name == ORG_ID || !telling) {
                return None;
            }
            let value = match set.all_but {
                true => {
                    invented.push(name.to_owned());
                    invent(sample, |value| !set.contains(&value.into()))
                }
                false => match *set.atoms.iter().find(|atom| **atom != Atom::Missing)? {
                    Atom::Missing => return None,
                    Atom::Boolean(value) => Value::Boolean(value),
                    Atom::Integer(value) => Value::Integer(value),
                    Atom::String(value) => value.into(),
                },
            };
            Some((name.to_owned(), value))
        };
        let attributes = region.0.iter().zip(&self.attributes).enumerate().filter_map(pick).collect();
        (attributes, invented)
    }
}
