//! Edits to an organization's guardrails, made on the same copy as those to its roles.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::auth::secrets;
use crate::model::built_in::MODIFY_GUARDRAILS;
use crate::model::definition::Definition;
use crate::model::error::Faults;
use crate::model::guardrail::Guardrail;
use crate::model::limits::{EXEMPTIONS_PER_GUARDRAIL, GRANTS_PER_GUARDRAIL_SET, GUARDRAILS};
use crate::model::words::quoted;
use crate::model::{Error, Result, names, validate};
use crate::policy::{Action, Grant, fold};
use crate::service::authority::edit::GuardrailChange;
use crate::service::roles::draft::Draft;
use crate::service::{ActionTarget, Arc};

/// A guardrail by names, as the API and the roles file have it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields, expecting = "a guardrail, with name and never")]
pub struct WrittenGuardrail {
    pub name: String,
    #[serde(default)]
    pub description: String,
    /// One set of requests that nobody may be allowed any of, or two that nobody may be allowed some of both. Each is
    /// written as Allows.
    pub never: Vec<Vec<Grant>>,
    /// Whoever holds one of these for good is exempt.
    #[serde(default)]
    pub except_roles: Vec<String>,
    /// Whoever is in one of these for good is exempt.
    #[serde(default)]
    pub except_groups: Vec<String>,
}

impl Draft<'_> {
    /// Adds it, or puts it in the place of `stored`. Values that it already has change nothing.
    pub fn put_guardrail(&mut self, stored: Option<Arc<Guardrail>>, written: &WrittenGuardrail) -> Result<()> {
        let mut faults = Faults::default();
        let name = faults.check("name", names::guardrail_name(&written.name));
        let description = faults.check("description", names::description(&written.description));
        self.check_sets(&written.never, &mut faults);
        let roles = written.except_roles.iter().enumerate();
        let roles = roles.filter_map(|(at, name)| self.role_key(name, format!("except_roles[{at}]"), &mut faults));
        let except_role_keys = Vec::from_iter(BTreeSet::from_iter(roles));
        let except_group_ids = self.caller.group_ids(&self.after, &written.except_groups, "except_groups", &mut faults);
        if except_role_keys.len() + except_group_ids.len() > EXEMPTIONS_PER_GUARDRAIL {
            faults.add(
                "except_roles",
                format!("A guardrail can exempt at most {EXEMPTIONS_PER_GUARDRAIL} roles and groups."),
            );
        }
        faults.finish()?;

        let (id, revision) = match &stored {
            Some(stored) => (stored.id.clone(), stored.revision + 1),
            None => (secrets::new_id()?, 1),
        };
        let never = written.never.iter().map(|set| self.respelled(set)).collect();
        let guardrail = Guardrail { id, name, description, never, except_role_keys, except_group_ids, revision };
        if stored.as_ref().is_some_and(|stored| as_written(stored, &self.after) == as_written(&guardrail, &self.after))
        {
            return Ok(());
        }
        self.caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
        if let Some(other) = self.after.guardrail_named(&guardrail.name).ok().filter(|other| other.id != guardrail.id) {
            return Err(Error::Conflict(format!("A guardrail named {} already exists.", quoted(&other.name))));
        }
        if stored.is_none() && self.after.guardrails().len() >= GUARDRAILS {
            return Err(Error::BadRequest(format!("An organization can have at most {GUARDRAILS} guardrails.")));
        }
        let guardrail = Arc::new(guardrail);
        self.after.put_guardrail(guardrail.clone());
        self.guardrails.push(GuardrailChange { before: stored, after: Some(guardrail) });
        Ok(())
    }

    pub fn delete_guardrail(&mut self, name: &str) -> Result<()> {
        let before = self.after.guardrail_named(name)?.clone();
        self.after.remove_guardrail(&before.id);
        self.guardrails.push(GuardrailChange { before: Some(before), after: None });
        Ok(())
    }

    fn check_sets(&self, never: &[Vec<Grant>], faults: &mut Faults) {
        if !(1..=2).contains(&never.len()) {
            return faults.add("never", "Give one set of requests that nobody may make, or two that nobody may both.");
        }
        for (at, set) in never.iter().enumerate() {
            if !(1..=GRANTS_PER_GUARDRAIL_SET).contains(&set.len()) {
                faults.add(
                    format!("never[{at}]"),
                    format!("A set has from 1 to {GRANTS_PER_GUARDRAIL_SET} permissions."),
                );
                continue;
            }
            validate::grants(set, &self.after.catalog, &format!("never[{at}]"), faults);
            if let Some(deny) = set.iter().position(|grant| grant.action == Action::Deny) {
                faults.add(format!("never[{at}][{deny}].action"), "A guardrail's sets are written as Allows.");
            }
        }
    }
}

/// Its exemptions go by name, without those that have been deleted.
pub fn as_written(guardrail: &Guardrail, definition: &Definition) -> WrittenGuardrail {
    let names = |keys: &[String]| {
        let mut names = Vec::from_iter(keys.iter().filter_map(|key| Some(definition.holdable(key)?.name().to_owned())));
        names.sort_by_cached_key(|name| fold(name));
        names
    };
    WrittenGuardrail {
        name: guardrail.name.clone(),
        description: guardrail.description.clone(),
        never: guardrail.never.clone(),
        except_roles: names(&guardrail.except_role_keys),
        except_groups: names(&guardrail.except_group_ids),
    }
}
