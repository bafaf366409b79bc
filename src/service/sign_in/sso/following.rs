//! The groups and attributes that a provider's claims decide.

use std::sync::Arc;

use foldhash::HashSet;

use crate::auth::oidc::{Claims, Listed};
use crate::model::Result;
use crate::model::catalog::Catalog;
use crate::model::definition::Definition;
use crate::model::group::Group;
use crate::model::holding::Holdable;
use crate::model::names::Checked;
use crate::model::set_up::Provisioner;
use crate::model::sign_in::SsoRules;
use crate::model::user::User;
use crate::model::user_attribute::UserAttribute;
use crate::model::words::quoted;
use crate::policy::UserValue;
use crate::service::assignments::holdings;
use crate::service::authority::edit::{AttributesChange, HoldingsChange};
use crate::service::authority::judge::manages_group;
use crate::service::change::Change;
use crate::service::users::attributes;
use crate::store::Db;

/// `None` if the claim is absent.
fn values_of(claims: &Claims, claim: &str) -> Checked<Option<Vec<String>>> {
    let cause = match claims.listed(claim) {
        Listed::Values(values) => return Ok(Some(values)),
        Listed::Absent => return Ok(None),
        Listed::Elsewhere => "was left out for its size, as Entra ID does past 200 groups",
        Listed::Unreadable => "is neither text nor a list of texts",
    };
    Err(format!("The claim {} {cause}", quoted(claim)))
}

/// Each linked group with whether the claim puts this person in it, or why the claim decides nothing.
pub async fn claimed_groups(
    db: &mut Db,
    org_id: &str,
    definition: &Definition,
    rules: &SsoRules,
    claims: &Claims,
) -> Result<Checked<Vec<(Arc<Group>, bool)>>> {
    let Some(claim) = &rules.groups_claim else { return Ok(Ok(Vec::new())) };
    let values = match values_of(claims, claim) {
        Ok(Some(values)) => values,
        Ok(None) => return Ok(Err(format!("The claim {} was not sent", quoted(claim)))),
        Err(cause) => return Ok(Err(cause)),
    };
    let (directory_links, mut groups) = (db.group_links(org_id, Provisioner::Directory).await?, Vec::new());
    let of_directory: HashSet<&str> = directory_links.iter().map(|link| link.group_id.as_str()).collect();
    for link in db.group_links(org_id, Provisioner::SignIn).await? {
        let Some(group) = definition.group(&link.group_id) else { continue };
        // The directory would never hear of the change.
        if !(of_directory.contains(&*group.id) && manages_group(db, org_id, group).await?) {
            groups.push((group.clone(), values.contains(&link.value)));
        }
    }
    Ok(Ok(groups))
}

fn claimed_value(attribute: &UserAttribute, claims: &Claims, claim: &str) -> Checked<Option<UserValue>> {
    let mut texts = values_of(claims, claim)?.unwrap_or_default();
    texts.retain(|text| !text.trim().is_empty());
    let value = match texts.len() {
        0 => return Ok(None),
        1 if !attribute.is_list() => UserValue::One(texts.remove(0)),
        _ => UserValue::Many(texts),
    };
    let misfit = |cause: String| format!("The claim {} does not fit ({})", quoted(claim), cause.trim_end_matches('.'));
    attribute.value(&value).map_err(misfit)
}

/// Each attribute that a claim sets, with its value or why it gets none.
pub fn claimed_attributes<'a>(
    catalog: &'a Catalog,
    rules: &SsoRules,
    claims: &Claims,
) -> Vec<(&'a str, Checked<Option<UserValue>>)> {
    let mapped = rules.attribute_claims.iter().filter_map(|(name, claim)| Some((catalog.user_attribute(name)?, claim)));
    mapped.map(|(attribute, claim)| (attribute.name.as_str(), claimed_value(attribute, claims, claim))).collect()
}

/// Gives what the owners should know of claims that could not be followed.
pub async fn follow_claims(change: &mut Change, user: &User, rules: &SsoRules, claims: &Claims) -> Result<Vec<String>> {
    let (caller, mut notes) = (change.caller.clone(), Vec::new());
    let mut after = user.clone();
    for (name, value) in claimed_attributes(&caller.definition().catalog, rules, claims) {
        // An attribute is access, and a missing one gives none. An old value might.
        let note = |cause| notes.push(format!("{cause}, so {} has no {name}.", user.email));
        match value.map_err(note).ok().flatten() {
            Some(value) => after.attributes.insert(name.into(), value),
            None => after.attributes.remove(name),
        };
    }
    if after != *user {
        attributes::apply(change, &[AttributesChange { before: user.clone(), after: after.clone() }], &|_| {}).await?;
        // A guardrail may have kept some of them out.
        after = change.user(&user.id).await?;
    }
    let before = after.clone();
    match claimed_groups(change.db(), &user.org_id, caller.definition(), rules, claims).await? {
        Err(cause) => notes.push(format!("{cause}, so the groups of {} stay as they are.", user.email)),
        Ok(groups) => {
            for (group, is_member) in groups {
                let group = Holdable::Group(group);
                match (before.holding(&group, change.audited.now).is_some(), is_member) {
                    (false, true) => after.give(&group, None),
                    (true, false) => after.take(&group),
                    _ => {}
                }
            }
        }
    }
    if after != before {
        holdings::apply(change, &[HoldingsChange { before, after }], &|_| {}).await?;
    }
    Ok(notes)
}
