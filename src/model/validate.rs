//! Checks grants and requests against a catalog.

use super::catalog::{AttributeType, Catalog, Permission};
use super::error::{Fault, Faults};
use super::limits::{CONDITIONS_PER_GRANT, GRANTS_PER_ROLE, VALUE_CHARS, VALUES_PER_LIST};
use super::names::{self, Checked};
use super::words::{number, quoted};
use crate::policy::{Condition, Grant, Placeholder, Value};

pub fn grant_count(count: usize) -> Checked<()> {
    if count > GRANTS_PER_ROLE {
        Err(format!("A role can have at most {} grants.", number(GRANTS_PER_ROLE)))
    } else {
        Ok(())
    }
}

#[cfg(feature = "ssr")]
pub fn grants(grants: &[Grant], catalog: &Catalog, field: &str, faults: &mut Faults) {
    if let Err(message) = grant_count(grants.len()) {
        return faults.add(field, message);
    }
    for (index, each) in grants.iter().enumerate() {
        grant(each, catalog, &format!("{field}[{index}]"), faults);
    }
}

pub fn grant(grant: &Grant, catalog: &Catalog, field: &str, faults: &mut Faults) {
    if !faults.is_full() {
        grant_faults(grant, catalog).into_iter().for_each(|(part, fault)| faults.add(format!("{field}.{part}"), fault));
    }
}

/// Each with the part of the grant that has it.
pub fn grant_faults(grant: &Grant, catalog: &Catalog) -> Vec<(String, Fault)> {
    let mut found = Vec::new();
    if let Some(Err(message)) = grant.description.as_deref().map(names::description) {
        found.push(("description".into(), message.into()));
    }
    let matched = catalog.matching(&grant.permission_name);
    if matched.is_empty() {
        found.push(("permission_name".into(), unknown_permission(&grant.permission_name, catalog)));
    } else if grant.conditions.0.len() > CONDITIONS_PER_GRANT {
        let message = format!("A grant can have at most {CONDITIONS_PER_GRANT} conditions.");
        found.push(("conditions".into(), message.into()));
    } else {
        found.extend(grant.conditions.0.iter().filter_map(|(attribute, each)| {
            condition(attribute, each, matched).err().map(|fault| (format!("conditions.{attribute}"), fault))
        }));
    }
    found
}

pub fn unknown_permission(name: &str, catalog: &Catalog) -> Fault {
    if name.is_empty() {
        return "Choose a permission.".into();
    }
    let wildcards: Vec<String> = catalog.categories().flat_map(|category| category.wildcards).collect();
    let candidates = if name.ends_with('*') { &wildcards } else { catalog.names() };
    let cause = format!("{} matches nothing in the catalog.", quoted(name));
    Fault::unknown(cause, name, candidates.iter().map(String::as_str))
}

fn condition(attribute: &str, condition: &Condition, matched: &[Permission]) -> Result<(), Fault> {
    let mut kind = AttributeType::String;
    for permission in matched {
        kind = attribute_type(permission, attribute)?;
    }
    match condition.values().len() {
        0 => return Err("Give at least one value.".into()),
        count if count > VALUES_PER_LIST => {
            return Err(format!("A list can have at most {} values.", number(VALUES_PER_LIST)).into());
        }
        _ => {}
    }
    for each in condition.values() {
        value(attribute, kind, each)?;
        names::at_most(each.as_str().unwrap_or_default(), VALUE_CHARS)?;
        let written = each.as_str().filter(|text| text.starts_with("{self_") && text.ends_with('}'));
        if let Some(text) = written.filter(|text| Placeholder::parse(text).is_none()) {
            let cause = format!("{} is not a placeholder.", quoted(text));
            return Err(Fault::unknown(cause, text, Placeholder::ALL.map(Placeholder::text)));
        }
    }
    Ok(())
}

pub fn attribute_type(permission: &Permission, attribute: &str) -> Result<AttributeType, Fault> {
    permission.attribute(attribute).map(|found| found.kind).ok_or_else(|| {
        let cause = format!("{} has no attribute {}.", permission.name, quoted(attribute));
        Fault::unknown(cause, attribute, permission.attribute_names())
    })
}

pub fn value(attribute: &str, kind: AttributeType, value: &Value) -> Checked<()> {
    if AttributeType::of(value) == kind {
        return Ok(());
    }
    let shown = value.as_str().map_or_else(|| value.to_string(), quoted);
    Err(format!("{attribute} takes {}, and {shown} is not.", kind.in_words()))
}
