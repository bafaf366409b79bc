//! Every change to a draft. The island calls these as things happen, and the server calls them for a posted form.

use super::draft::{ConditionDraft, Draft, GRANTS, GrantDraft, fits_a_field, parse_grants};
use super::guardrail::draft::{EXEMPT_OFFERED, Exempt};
use super::operator::OperatorChoice;
use crate::model::catalog::Catalog;
use crate::model::limits::{ATTRIBUTES_PER_PERMISSION, CONDITIONS_PER_GRANT};
use crate::model::role::FrontendView;
use crate::model::words::quoted;
use crate::model::{Error, Result, validate};
use crate::policy::{Action, Conditions, Grant};

/// A field's or a button's name, such as `value.2.0`: a word, then the positions of a grant, a condition and a value.
fn split(name: &str) -> (&str, [usize; 3]) {
    let mut parts = name.split('.');
    let word = parts.next().unwrap_or_default();
    (word, [(); 3].map(|()| parts.next().and_then(|part| part.parse().ok()).unwrap_or(usize::MAX)))
}

/// A text field would drop line breaks, and run the words around them together.
pub fn on_one_line(text: &str) -> String {
    text.replace('\r', "").replace('\n', " ")
}

/// Showing a text on one line must not count as an edit.
fn differs(stored: &str, posted: &str) -> bool {
    on_one_line(stored) != posted
}

impl Draft {
    fn condition(&mut self, grant: usize, condition: usize) -> Option<&mut ConditionDraft> {
        self.grants.get_mut(grant)?.conditions.get_mut(condition)
    }

    fn exempt(&mut self, kind: usize) -> Option<&mut Exempt> {
        self.guardrail.as_mut()?.exempt.get_mut(kind)
    }

    /// Takes the form's fields. Those that the draft does not have are ignored.
    pub fn fill<'a>(&mut self, fields: impl IntoIterator<Item = (&'a str, &'a str)>) {
        for (name, value) in fields {
            self.set(name, value);
        }
    }

    fn set(&mut self, name: &str, value: &str) -> Option<()> {
        let (word, [grant, condition, _]) = split(name);
        match word {
            "role_name" if self.seen.is_none() => self.name = value.into(),
            "description" if differs(&self.description, value) => self.description = value.into(),
            "name" if self.guardrail.is_some() => self.name = value.into(),
            "exempt" => self.exempt(grant)?.typed = value.into(),
            "view" => self.view = FrontendView::named(value),
            "base" => self.base = value.into(),
            "json" => *self.json.as_mut()? = value.into(),
            "trial" => self.trial.permission = value.into(),
            "given" if self.trial.attributes.len() < 4 * ATTRIBUTES_PER_PERMISSION => {
                self.trial.attributes.insert(name.strip_prefix("given.")?.into(), value.into());
            }
            "action" => {
                let action = [Action::Allow, Action::Deny].into_iter().find(|action| action.name() == value)?;
                self.grants.get_mut(grant)?.action = action;
            }
            "permission" => self.grants.get_mut(grant)?.permission = value.into(),
            "note" => {
                let note = &mut self.grants.get_mut(grant)?.description;
                if differs(note.as_deref().unwrap_or_default(), value) {
                    *note = Some(value.to_owned()).filter(|text| !text.is_empty());
                }
            }
            "attribute" => self.condition(grant, condition)?.attribute = value.into(),
            "operator" => self.condition(grant, condition)?.operator = OperatorChoice::named(value)?,
            "upper" => self.condition(grant, condition)?.upper = value.into(),
            "value" => {
                let condition = self.condition(grant, condition).filter(|condition| condition.typed != value)?;
                condition.typed = value.into();
                condition.chips.retain(|_| condition.operator.takes_a_list());
            }
            _ => {}
        }
        Some(())
    }

    /// A value chosen from the list.
    pub fn pick(&mut self, grant: usize, condition: usize, value: String) {
        let Some(condition) = self.condition(grant, condition) else { return };
        condition.typed.clear();
        match condition.operator.takes_a_list() {
            true if condition.chips.contains(&value) => {}
            true => condition.chips.push(value),
            _ if fits_a_field(&value) => (condition.chips, condition.typed) = (Vec::new(), value),
            _ => condition.chips = vec![value],
        }
    }

    /// Does what a button says, and gives the id of the field to carry on in. A refusal leaves the draft as it is.
    pub fn press(&mut self, button: &str, catalog: &Catalog) -> Result<Option<String>> {
        if let (Some(guardrail), Some(names)) = (&mut self.guardrail, button.strip_prefix(EXEMPT_OFFERED)) {
            return guardrail.exempt_offered(names).map(|()| None);
        }
        let (word, [position, condition, value]) = split(button);
        let focus = match word {
            "add-allow" => Some(self.add_grant(Action::Allow)?),
            "add-deny" => Some(self.add_grant(Action::Deny)?),
            "add-first" => {
                let end = self.first_set_len();
                self.add_grant(Action::Allow)?;
                self.grants[end..].rotate_right(1);
                self.end_first_set(end + 1);
                Some(format!("permission.{end}"))
            }
            "remove-exempt" => self.exempt(position).filter(|list| condition < list.names.len()).map(|list| {
                list.names.remove(condition);
                format!("exempt.{position}")
            }),
            "remove-grant" if position < self.first_set_len() => {
                self.end_first_set(self.first_set_len() - 1);
                self.grants.remove(position);
                Some("add-first".into())
            }
            "remove-grant" if position < self.grants.len() => {
                self.grants.remove(position);
                let has_next = position < self.grants.len() && self.guardrail.is_none();
                Some(if has_next { format!("action.{position}") } else { "add-allow".into() })
            }
            "add-condition" => self.grants.get_mut(position).and_then(|grant| {
                let attribute = grant.free_attributes(catalog).into_iter().next()?;
                grant.conditions.push(ConditionDraft { attribute, ..ConditionDraft::default() });
                Some(format!("attribute.{position}.{}", grant.conditions.len() - 1))
            }),
            "remove-condition" if self.condition(position, condition).is_some() => {
                self.grants[position].conditions.remove(condition);
                Some(format!("add-condition.{position}"))
            }
            "remove-value" => self.condition(position, condition).filter(|each| value < each.chips.len()).map(|each| {
                each.chips.remove(value);
                each.chips.retain(|_| each.operator.takes_a_list());
                format!("value.{position}.{condition}")
            }),
            "show-json" if self.guardrail.is_none() => self.show_json(catalog).map(|()| Some(word.into()))?,
            "show-builder" => self.show_builder().map(|()| Some(word.into()))?,
            _ => None,
        };
        let conditions = self.grants.iter_mut().flat_map(|grant| &mut grant.conditions);
        for list in conditions.filter(|each| each.operator.takes_a_list()) {
            (list.chips, list.typed) = (list.values(), String::new());
        }
        self.guardrail.iter_mut().flat_map(|guardrail| &mut guardrail.exempt).for_each(Exempt::settle);
        Ok(focus)
    }

    fn end_first_set(&mut self, len: usize) {
        if let Some(guardrail) = &mut self.guardrail {
            guardrail.first_set_len = len;
        }
    }

    fn add_grant(&mut self, action: Action) -> Result<String> {
        validate::grant_count(self.grants.len() + 1).map_err(|message| Error::invalid(GRANTS, message))?;
        self.grants.push(GrantDraft { action, ..GrantDraft::default() });
        Ok(format!("permission.{}", self.grants.len() - 1))
    }

    fn show_json(&mut self, catalog: &Catalog) -> Result<()> {
        if self.json.is_none() {
            let grants = self.grants.iter().map(|each| each.grant(catalog)).collect::<Result<Vec<Grant>, &str>>();
            let twice =
                |name: &str| Error::BadRequest(format!("First remove one of the conditions on {}.", quoted(name)));
            self.json =
                serde_json::to_string_pretty(&grants.map_err(twice)?.iter().map(Terse::from).collect::<Vec<_>>()).ok();
        }
        Ok(())
    }

    fn show_builder(&mut self) -> Result<()> {
        if let Some(text) = &self.json {
            let grants = parse_grants(text)?;
            validate::grant_count(grants.len()).map_err(|message| Error::invalid(GRANTS, message))?;
            (self.grants, self.json) = (grants.iter().map(GrantDraft::from).collect(), None);
        }
        Ok(())
    }
}

/// A grant without the fields that say nothing.
#[derive(serde::Serialize)]
struct Terse<'a> {
    action: Action,
    permission_name: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    conditions: Option<&'a Conditions>,
    #[serde(skip_serializing_if = "Option::is_none")]
    description: Option<&'a str>,
}

impl<'a> From<&'a Grant> for Terse<'a> {
    fn from(grant: &'a Grant) -> Self {
        let Grant { action, permission_name, conditions, description } = grant;
        let conditions = Some(conditions).filter(|conditions| !conditions.0.is_empty());
        Self { action: *action, permission_name, conditions, description: description.as_deref() }
    }
}

impl GrantDraft {
    /// The attributes that a further condition may be on.
    pub fn free_attributes(&self, catalog: &Catalog) -> Vec<String> {
        if self.conditions.len() >= CONDITIONS_PER_GRANT {
            return Vec::new();
        }
        let names = catalog.shared_attributes(self.permission.trim()).into_iter().map(|(name, _)| name.to_owned());
        names.filter(|name| self.conditions.iter().all(|each| each.attribute != *name)).collect()
    }
}
