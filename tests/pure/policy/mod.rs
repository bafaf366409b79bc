mod advice;
mod attributes;
mod common;
mod comparing;
mod deciding;
mod difference;
mod folding;
mod json;
mod several;
mod strategies;
mod witnesses;

use remit::internals::policy::{
    Action, Budget, Comparer, Comparison, Condition, Grant, Holder, Policy, Scope, Side, UserValue, Value, Witness,
};

use crate::naive::random::{CATALOG, Vocabulary};
use crate::naive::{self, Held};
use crate::property::for_all;

const ORDINARY: Scope = Scope { org_id: "acme", all_orgs: false, lists: &[] };
const OPERATOR: Scope = Scope { org_id: "acme", all_orgs: true, lists: &[] };

fn catalog() -> Vec<String> {
    CATALOG.map(String::from).into()
}

fn allow(permission: &str) -> Grant {
    Grant::new(Action::Allow, permission)
}

fn deny(permission: &str) -> Grant {
    Grant::new(Action::Deny, permission)
}

fn equals(text: &str) -> Condition {
    Condition::Equals { value: text.into() }
}

fn differs(text: &str) -> Condition {
    Condition::NotEquals { value: text.into() }
}

fn among(texts: &[&str]) -> Condition {
    Condition::In { values: texts.iter().map(|&text| Value::from(text)).collect() }
}

fn shown(grants: &[Grant]) -> String {
    serde_json::to_string(grants).unwrap()
}

fn compiled((grants, holder): Held) -> Policy {
    let policy = Policy::new(grants.to_vec());
    holder.map(|known| policy.bound(&known.attributes)).unwrap_or(policy)
}

/// The engine's comparison, after checking its witnesses with the naive model.
fn compare(a: Held, b: Held, scope: Scope, catalog: &[String]) -> Comparison {
    let (first, second) = (compiled(a), compiled(b));
    let mut comparer = Comparer { scope, catalog, budget: Budget::FULL };
    let comparison =
        comparer.compare(Side { policy: &first, holder: a.1 }, Side { policy: &second, holder: b.1 }).unwrap();
    comparison.only_a.iter().for_each(|witness| assert_true(witness, a, b, scope));
    comparison.only_b.iter().for_each(|witness| assert_true(witness, b, a, scope));
    comparison
}

fn assert_true(witness: &Witness, more: Held, less: Held, scope: Scope) {
    let stranger = naive::holder(&witness.holder.user_id, &witness.holder.email, scope);
    let anyone = Holder { attributes: witness.holder.attributes.clone(), ..stranger };
    for (name, value) in &anyone.attributes {
        assert_eq!(matches!(value, UserValue::Many(_)), scope.lists.contains(name), "{witness:?}");
    }
    let mut request = witness.attributes.clone();
    request.entry("org_id".into()).or_insert(scope.org_id.into());
    let allows = |side: Held| naive::allows(side.0, side.1.unwrap_or(&anyone), &witness.permission_name, &request);
    assert!(
        allows(more) && !allows(less),
        "{witness:?}\n{} {:?}\n{} {:?}",
        shown(more.0),
        more.1,
        shown(less.0),
        less.1
    );
    assert!(scope.all_orgs || request["org_id"] == scope.org_id.into(), "{witness:?}");
    assert!(!witness.permission_name.contains('*'), "{witness:?}");
    for (attribute, values) in Vocabulary::full().attributes {
        let is_typed = |value| std::mem::discriminant(value) == std::mem::discriminant(&values[0]);
        assert!(request.get(attribute).is_none_or(is_typed), "{witness:?}");
    }
}
