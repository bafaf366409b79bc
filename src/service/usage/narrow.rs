//! A narrower role from real use. Each of its Allows is one of the role's, on fewer permissions or values, and every
//! Deny stays. So the role covers it, and it allows all that the role was seen to.

use std::collections::{BTreeMap, BTreeSet};

use super::unused::{Use, own_position};
use crate::model::Result;
use crate::model::catalog::{Attribute, AttributeType, Permission};
use crate::model::limits::{CONDITIONS_PER_GRANT, GRANTS_PER_ROLE, VALUES_PER_LIST};
use crate::model::usage::{Coverage, KEPT_DAYS};
use crate::policy::{Action, Condition, Grant, ROLE_NAME, Value};
use crate::service::{Caller, Service};

/// The values that each attribute had in the uses of one grant for one permission. `None` once it was missing, not
/// recorded, or too varied to list.
type Seen = BTreeMap<String, Option<BTreeSet<Value>>>;

fn note(seen: &mut Seen, permission: &Permission, found: &Use) {
    let mut given = found.asked.values();
    for name in permission.attributes.keys() {
        let values = seen.entry(name.clone()).or_insert_with(|| Some(BTreeSet::new()));
        match (values.as_mut().filter(|values| values.len() < VALUES_PER_LIST), given.swap_remove(name).flatten()) {
            (Some(values), Some(value)) if !found.recorded.hides(name) => drop(values.insert(value)),
            _ => *values = None,
        }
    }
}

/// `None` where the condition, or the lack of one, stays as it is.
fn narrower(present: Option<&Condition>, declared: &Attribute, used: &BTreeSet<Value>) -> Option<Condition> {
    let starts_some = |prefix: &&String| used.iter().filter_map(Value::as_str).any(|text| text.starts_with(*prefix));
    let only = |listed: &[Value]| {
        let values = Vec::from_iter(listed.iter().filter(|value| used.contains(value)).cloned());
        (values.len() == used.len() && values.len() < listed.len()).then_some(Condition::In { values })
    };
    match present {
        // A placeholder means something else for each holder.
        Some(condition) if condition.placeholders().next().is_some() => None,
        Some(Condition::In { values }) => only(values),
        Some(Condition::StartsWith { values }) => {
            Some(Condition::StartsWith { values: values.iter().filter(starts_some).cloned().collect() })
        }
        // Suggested strings are taken for all that there are, but suggested numbers for examples.
        None if declared.kind == AttributeType::String => only(&declared.suggestions),
        _ => None,
    }
}

fn narrowed_to(grant: &Grant, permission: &Permission, seen: &Seen) -> Grant {
    let mut narrow = Grant { permission_name: permission.name.clone(), ..grant.clone() };
    // Role names compare in another form than they were asked in.
    for (name, declared) in permission.attributes.iter().filter(|(name, _)| *name != ROLE_NAME) {
        let (present, has_room) = (grant.conditions.0.get(name), narrow.conditions.0.len() < CONDITIONS_PER_GRANT);
        let used = seen.get(name).and_then(Option::as_ref).filter(|_| present.is_some() || has_room);
        if let Some(condition) = used.and_then(|used| narrower(present, declared, used)) {
            narrow.conditions.0.insert(name.clone(), condition);
        }
    }
    narrow
}

impl Service {
    /// What it allows of Remit's own permissions stays, since their use is not recorded.
    pub async fn narrowed(&self, caller: &Caller, name: &str) -> Result<(Vec<Grant>, Coverage)> {
        let (role, definition) = (caller.role(name)?, caller.definition());
        let mut uses: Vec<BTreeMap<String, Seen>> = vec![BTreeMap::new(); role.substance.grants.len()];
        let visit = |found: &Use| {
            let Some(permission) = definition.catalog.get(&found.asked.permission_name) else { return };
            for position in found.grants.iter().filter_map(|&position| own_position(role, found.role, position)) {
                note(uses[position].entry(permission.name.clone()).or_default(), permission, found);
            }
        };
        self.each_use_of(caller, role, visit, |_| {}).await?;

        let (mut grants, own) = (Vec::new(), &role.substance.grants);
        for (position, (grant, used)) in own.iter().zip(&uses).enumerate() {
            let parts = definition.catalog.matching(&grant.permission_name).iter().filter_map(|permission| {
                match definition.is_built_in(&permission.name) {
                    true => Some(Grant { permission_name: permission.name.clone(), ..grant.clone() }),
                    false => Some(narrowed_to(grant, permission, used.get(&permission.name)?)),
                }
            });
            let parts = Vec::from_iter(parts);
            let fits = grants.len() + parts.len() + (own.len() - position - 1) <= GRANTS_PER_ROLE;
            if grant.action == Action::Allow && fits { grants.extend(parts) } else { grants.push(grant.clone()) }
        }
        Ok((grants, self.coverage(caller.org(), KEPT_DAYS).await?))
    }
}
