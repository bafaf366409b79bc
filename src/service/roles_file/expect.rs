//! A roles file's expectations, checked against the roles as they would be.

use super::document::Expectation;
use super::edits::note;
use crate::model::built_in::GET_ROLE;
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::user_attribute::edited;
use crate::model::words::{self, quoted};
use crate::model::{Error, FieldError, Result, validate};
use crate::policy::{Action, Explanation, Holder, Placeholder, Policy, Value};
use crate::service::authority::held_access::holder;
use crate::service::{ActionTarget, Caller, Question};

pub(super) fn require_met(caller: &Caller, after: &Definition, expectations: &[Expectation]) -> Result<()> {
    let mut faults = Faults::default();
    for (index, expectation) in expectations.iter().enumerate() {
        note(&mut faults, &format!("expectations[{index}]"), check(caller, after, expectation))?;
        if faults.is_full() {
            break;
        }
    }
    faults.finish()
}

fn check(caller: &Caller, after: &Definition, expectation: &Expectation) -> Result<()> {
    let (field, permission, is_wanted) = match (&expectation.may, &expectation.may_not) {
        (Some(permission), None) => ("may", permission, true),
        (None, Some(permission)) => ("may_not", permission, false),
        _ => return Err(Error::BadRequest("An expectation names one permission, in either may or may_not.".into())),
    };
    let role = after.named(&expectation.role).map_err(|missing| Error::invalid("role", missing.to_string()))?;
    if caller.role_by_key(&role.key).is_some() {
        caller.require(GET_ROLE, ActionTarget::role(&role.name))?;
    }
    let (org, mut faults) = (caller.org(), Faults::default());
    let own =
        edited(&Default::default(), &expectation.user_attributes, &after.catalog, "user_attributes.", &mut faults);
    faults.finish()?;
    // This holder's id and email are the placeholders' own text, which no real user's can be.
    let mut holder =
        Holder { attributes: own, ..holder(org, &Placeholder::UserId.text(), &Placeholder::UserEmail.text()) };
    let (permission_name, attributes) = (permission.clone(), expectation.attributes.clone().into_iter().collect());
    let mut question = Question { permission_name, attributes, resource_id: None };
    for (name, value) in &mut question.attributes {
        let Some(Value::String(text)) = value else { continue };
        *text = match Placeholder::parse(text) {
            Some(Placeholder::OrgId) => org.id.clone(),
            Some(Placeholder::Attribute(own)) => {
                let unknown = |fault| Error::invalid(format!("attributes.{name}"), fault);
                validate::user_attribute(own, &after.catalog).map_err(unknown)?;
                let own = holder.attributes.entry(own.into()).or_insert(text.as_str().into());
                own.texts().first().cloned().unwrap_or_default()
            }
            _ => continue,
        };
    }
    let request = question.request(&after.catalog, &org.id).map_err(|error| match error.fields() {
        [fault] if fault.field == "permission_name" => {
            Error::Invalid(vec![FieldError { field: field.into(), ..fault.clone() }])
        }
        _ => error,
    })?;
    let found = role.policy().explain(&holder, &request);
    if found.allowed == is_wanted {
        return Ok(());
    }
    let (name, verdict) = (quoted(&role.name), if found.allowed { "would be allowed" } else { "would not be allowed" });
    Err(Error::invalid(field, format!("Not met: {name} {verdict} {permission}. {}", why(role.policy(), &found))))
}

/// The grant that decided, or else the first near miss.
fn why(policy: &Policy, found: &Explanation) -> String {
    let decisive = if found.allowed { Action::Allow } else { Action::Deny };
    let findings = || found.findings.iter().map(|finding| (finding, &policy.grants()[finding.grant]));
    let telling = findings()
        .find(|(finding, grant)| finding.outcome.applies() && grant.action == decisive)
        .or_else(|| findings().find(|(_, grant)| grant.action == Action::Allow));
    match telling {
        _ if found.out_of_reach => "The request is for another organization.".into(),
        Some((finding, grant)) => format!("{}: {}", quoted(&words::grant(grant)), words::finding(finding, grant)),
        None => "No Allow matches this permission.".into(),
    }
}
