//! What remains of some grants for one request, as a condition on the holder's attributes.

use super::Rule;
use super::test::Test;
use crate::policy::{Action, Filter, Holder, OF_USER, Policy, Request, Value};

/// Filters on `user.NAME`. There `In` asks for any of a user's values, and `NotIn` for some values but none of those.
#[derive(Clone, Debug, PartialEq)]
pub struct Admitted {
    /// The holders to whom some Allow applies.
    pub allowed: Filter,
    /// Those to whom no Deny does.
    pub spared: Filter,
}

impl Policy {
    /// Among holders with the id and email of `holder`, who has no attributes. `spellings` are the attribute values that
    /// fold to the request's role name.
    pub fn admitted(&self, holder: &Holder, request: &Request, spellings: &[Value]) -> Admitted {
        let tests = |rule: &Rule, wanted: bool| -> Vec<Filter> {
            rule.tests.iter().map(|test| giving(test, wanted, holder, request, spellings)).collect()
        };
        let rules = |action| self.rules_for(&request.permission).filter(move |rule| rule.action == action);
        let allowed = Filter::any(rules(Action::Allow).map(|rule| Filter::all(tests(rule, true))));
        Admitted {
            allowed: Filter::all([request.is_in_reach_of(&holder.into()).into(), allowed]),
            spared: Filter::all(rules(Action::Deny).map(|rule| Filter::any(tests(rule, false)))),
        }
    }
}

/// The holders for whom the test is known and gives `wanted`.
fn giving(test: &Test, wanted: bool, holder: &Holder, request: &Request, spellings: &[Value]) -> Filter {
    let Some(value) = request.get(&test.attribute) else { return Filter::Never };
    let values = if test.folds { spellings } else { value.as_str().map_or(&[][..], |_| std::slice::from_ref(value)) };
    let attributes = || test.user_attributes.iter().map(|name| [OF_USER, name].concat());
    let all_lack = |values: &[Value]| {
        Filter::all(attributes().map(|attribute| Filter::NotIn { attribute, values: values.into() }))
    };
    match (wanted != test.negated, test.matches(holder, value)) {
        (true, true) => all_lack(&[]),
        (true, false) => {
            let some_has = Filter::any(attributes().map(|attribute| Filter::In { attribute, values: values.into() }));
            Filter::all([all_lack(&[]), some_has])
        }
        (false, true) => Filter::Never,
        (false, false) => all_lack(values),
    }
}
