//! A role or a guardrail while it is being edited: what the form holds, which need not be valid yet.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::guardrail::draft::GuardrailDraft;
use super::operator::OperatorChoice;
use crate::model::catalog::{AttributeType, Catalog};
use crate::model::error::Faults;
use crate::model::role::FrontendView;
use crate::model::words::quoted;
use crate::model::{Error, FieldError, integer, json, validate};
use crate::policy::{Action, Condition, Grant, Placeholder, Value};

pub const GRANTS: &str = "permission_grants";
/// In [`Draft::base`], with names that no role can have: this is itself a base role.
pub const IS_BASE: &str = "..";
/// It keeps a base that the caller may not see.
pub const HIDDEN_BASE: &str = ".";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Draft {
    /// `None` for a new one.
    pub seen: Option<Seen>,
    pub name: String,
    pub description: String,
    pub view: FrontendView,
    /// A base role's name, or empty.
    pub base: String,
    pub grants: Vec<GrantDraft>,
    /// While the JSON tab is open, this stands for `grants`.
    pub json: Option<String>,
    pub trial: Trial,
    /// `None` for a role.
    #[serde(default)]
    pub guardrail: Option<GuardrailDraft>,
}

/// The stored role that a draft is to replace.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seen {
    pub revision: i64,
    pub version: i64,
}

/// A request to try against the draft.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Trial {
    pub permission: String,
    pub attributes: IndexMap<String, String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct GrantDraft {
    pub action: Action,
    pub permission: String,
    pub description: Option<String>,
    pub conditions: Vec<ConditionDraft>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ConditionDraft {
    pub attribute: String,
    pub operator: OperatorChoice,
    /// Settled values, kept exactly.
    pub chips: Vec<String>,
    /// What stands in the text field. It counts already, so that forgetting Enter loses nothing.
    pub typed: String,
    /// The second field of "is between".
    #[serde(default)]
    pub upper: String,
}

impl ConditionDraft {
    fn of(attribute: &str, condition: &Condition) -> Self {
        let operator = OperatorChoice::of(condition);
        let mut chips: Vec<String> = match *condition {
            Condition::Range { min, max } => [min, max].iter().flatten().map(i64::to_string).collect(),
            _ => condition.values().iter().map(Value::to_string).chain(condition.prefixes().iter().cloned()).collect(),
        };
        let upper = chips.pop_if(|_| operator == OperatorChoice::Between).unwrap_or_default();
        let typed = chips.pop_if(|text| !operator.takes_a_list() && fits_a_field(text)).unwrap_or_default();
        Self { attribute: attribute.into(), operator, chips, typed, upper }
    }

    /// An operator that takes one value leaves the others in the draft, for when "is one of" comes back.
    pub fn chips_in_use(&self) -> &[String] {
        let most = if self.operator.takes_a_list() { usize::MAX } else { usize::from(self.typed.trim().is_empty()) };
        &self.chips[..self.chips.len().min(most)]
    }

    pub fn values(&self) -> Vec<String> {
        let typed = self.typed.trim();
        if !self.operator.takes_a_list() {
            return if typed.is_empty() { self.chips_in_use().to_vec() } else { vec![typed.into()] };
        }
        let mut values = self.chips.clone();
        for part in typed.split(',').map(str::trim).take(crate::model::limits::VALUES_PER_LIST + 1) {
            if !part.is_empty() && !values.iter().any(|value| value == part) {
                values.push(part.into());
            }
        }
        values
    }

    pub fn kind(&self, permission: &str, catalog: &Catalog) -> AttributeType {
        let attribute = catalog.matching(permission).first().and_then(|first| first.attribute(&self.attribute));
        attribute.map(|attribute| attribute.kind).unwrap_or_default()
    }

    /// With no value yet it is an empty list, and with an end that is no number a list of that, which validation names.
    fn condition(&self, kind: AttributeType) -> Condition {
        use OperatorChoice::*;
        let mut texts = self.values();
        if self.operator == Between && !texts.is_empty() {
            texts.push(self.upper.trim().into());
        }
        let ends: Vec<Option<i64>> = texts.iter().take(2).map(|text| integer::parse(text)).collect();
        let mut values: Vec<Value> = texts.iter().map(|text| kind.read(text)).collect();
        match (self.operator, ends.as_slice()) {
            (Equals, [_]) => Condition::Equals { value: values.remove(0) },
            (NotEquals, [_]) => Condition::NotEquals { value: values.remove(0) },
            (NotIn, _) => Condition::NotIn { values },
            (StartsWith, _) => Condition::StartsWith { values: texts },
            (AtMost, &[max @ Some(_)]) => Condition::Range { min: None, max },
            (AtLeast, &[min @ Some(_)]) => Condition::Range { min, max: None },
            (Between, &[min @ Some(_), max @ Some(_)]) => Condition::Range { min, max },
            // Text is no range, and must not pass for a list of values.
            (AtMost | AtLeast | Between, _) if kind != AttributeType::Integer => {
                Condition::Range { min: None, max: None }
            }
            _ => Condition::In { values },
        }
    }
}

/// Whether a text field would show this value as it is meant, and give it back unchanged.
pub fn fits_a_field(text: &str) -> bool {
    !text.is_empty() && text.trim() == text && !text.contains(char::is_control) && Placeholder::parse(text).is_none()
}

impl From<&Grant> for GrantDraft {
    fn from(grant: &Grant) -> Self {
        let conditions = grant.conditions.0.iter().map(|(name, each)| ConditionDraft::of(name, each)).collect();
        let (permission, description) = (grant.permission_name.clone(), grant.description.clone());
        Self { action: grant.action, permission, description, conditions }
    }
}

impl GrantDraft {
    /// `Err` names an attribute with two conditions: keeping only one of them could widen access.
    pub fn grant(&self, catalog: &Catalog) -> Result<Grant, &str> {
        let permission = self.permission.trim();
        let mut grant = Grant { description: self.description.clone(), ..Grant::new(self.action, permission) };
        for each in &self.conditions {
            let condition = each.condition(each.kind(permission, catalog));
            if grant.conditions.0.insert(each.attribute.clone(), condition).is_some() {
                return Err(&each.attribute);
            }
        }
        Ok(grant)
    }
}

/// A grant, or what is wrong with it.
pub type Reading = Result<Grant, Vec<FieldError>>;

fn checked(grant: Result<Grant, &str>, position: usize, catalog: &Catalog) -> Reading {
    let field = format!("{GRANTS}[{position}]");
    let grant = grant.map_err(|attribute| {
        let message = format!("{} has two conditions; it can have one.", quoted(attribute));
        vec![FieldError::new(format!("{field}.conditions.{attribute}"), message)]
    })?;
    let mut faults = Faults::default();
    validate::grant(&grant, catalog, &field, &mut faults);
    faults.finish().map(|()| grant).map_err(|error| error.fields().to_vec())
}

impl Draft {
    /// For a draft that was posted: the editor itself never makes one past the limits.
    #[cfg(feature = "ssr")]
    pub fn check_size(&self) -> Result<(), Error> {
        use crate::model::limits::{CONDITIONS_PER_GRANT, VALUES_PER_LIST};
        validate::grant_count(self.grants.len()).map_err(|message| Error::invalid(GRANTS, message))?;
        let is_huge = |grant: &GrantDraft| {
            grant.conditions.len() > 2 * CONDITIONS_PER_GRANT
                || grant.conditions.iter().any(|each| each.chips.len() > 4 * VALUES_PER_LIST)
        };
        match self.grants.iter().any(is_huge) {
            true => Err(Error::TooLarge(format!(
                "A grant can have at most {CONDITIONS_PER_GRANT} conditions of {VALUES_PER_LIST} values."
            ))),
            false => Ok(()),
        }
    }

    /// How many of the grants are a guardrail's first set.
    pub fn first_set_len(&self) -> usize {
        self.guardrail.as_ref().map_or(0, |guardrail| guardrail.first_set_len.min(self.grants.len()))
    }

    /// Each grant of the open tab. `Err` if the JSON is not a list of grants at all.
    pub fn readings(&self, catalog: &Catalog) -> Result<Vec<Reading>, Error> {
        let grants: Vec<Result<Grant, &str>> = match &self.json {
            Some(text) => parse_grants(text)?.into_iter().map(Ok).collect(),
            None => self.grants.iter().map(|each| each.grant(catalog)).collect(),
        };
        validate::grant_count(grants.len()).map_err(|message| Error::invalid(GRANTS, message))?;
        Ok(grants.into_iter().enumerate().map(|(position, grant)| checked(grant, position, catalog)).collect())
    }

    /// The grants, if every one is valid.
    pub fn finished_grants(&self, catalog: &Catalog) -> Result<Vec<Grant>, Error> {
        self.readings(catalog)?.into_iter().collect::<Result<_, _>>().map_err(Error::Invalid)
    }
}

pub fn parse_grants(text: &str) -> Result<Vec<Grant>, Error> {
    json::parse(text.as_bytes()).map_err(|error| {
        let placed = |fault: &FieldError| FieldError::new(format!("{GRANTS}{}", fault.field), &fault.message);
        Error::Invalid(error.fields().iter().map(placed).collect())
    })
}
