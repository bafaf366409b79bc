//! A check in the organization's own names, for a developer to start from.

use indexmap::IndexMap;

use crate::model::built_in::GET_ROLE;
use crate::model::catalog::Permission;
use crate::model::holding::Holders;
use crate::model::user::{UserKind, UserQuery, UserState};
use crate::model::{Result, Window};
use crate::policy::{Condition, Grant, Value};
use crate::service::{Caller, Question, Service};

/// Each costs a search for a holder.
const ROLES_TRIED: usize = 10;

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
pub struct SampleCheck {
    pub email: String,
    pub permission_name: String,
    pub attributes: IndexMap<String, Value>,
    /// `None` if the caller may not ask, or sees nobody to ask about.
    pub allowed: Option<bool>,
}

impl Service {
    /// One that is allowed, if a few tries find one. It names only what the caller may see.
    pub async fn sample_check(&self, caller: &Caller) -> Result<SampleCheck> {
        caller.require_reach()?;
        let definition = caller.definition();
        let tried: Vec<_> = caller
            .roles()
            .filter_map(|role| Some((role, definition.first_own_allow(role)?)))
            .take(ROLES_TRIED)
            .collect();
        for (role, (grant, permission)) in tried {
            let holders = caller.org_snapshot().holders_of([role.as_ref()]);
            let Some(email) = self.someone(caller, Some(holders)).await? else { continue };
            let sample = self.answered(caller, email, &permission.name, values_for(permission, grant)).await;
            if sample.allowed == Some(true) {
                return Ok(sample);
            }
        }
        let permission_name = definition.own_permissions().next().map_or(GET_ROLE, |own| own.name.as_str());
        let email = self.someone(caller, None).await?.unwrap_or_else(|| "someone@example.com".into());
        Ok(self.answered(caller, email, permission_name, IndexMap::new()).await)
    }

    /// An active person's email.
    async fn someone(&self, caller: &Caller, holders: Option<Holders>) -> Result<Option<String>> {
        let (kind, state) = (Some(UserKind::Person), Some(UserState::Active));
        let query = UserQuery { holders, kind, state, ..UserQuery::default() };
        Ok(self.users(caller, &query, Window { offset: 0, limit: 1 }).await?.items.pop().map(|user| user.email))
    }

    async fn answered(
        &self,
        caller: &Caller,
        email: String,
        permission_name: &str,
        attributes: IndexMap<String, Value>,
    ) -> SampleCheck {
        let given = attributes.iter().map(|(name, value)| (name.clone(), Some(value.clone()))).collect();
        let question = Question { permission_name: permission_name.into(), attributes: given, resource_id: None };
        let decision = self.check(caller, Some(email.as_str()), &question, false).await;
        let allowed = decision.ok().map(|decision| decision.allowed);
        SampleCheck { email, permission_name: question.permission_name, attributes, allowed }
    }
}

/// For each attribute a value that the grant names, or else one that the catalog suggests.
fn values_for(permission: &Permission, grant: &Grant) -> IndexMap<String, Value> {
    let named = |name: &String| match grant.conditions.0.get(name)? {
        Condition::Equals { value } => Some(value.clone()),
        Condition::In { values } => values.first().cloned(),
        Condition::Range { min, max } => min.or(*max).map(Value::Integer),
        Condition::StartsWith { values } => values.first().cloned().map(Value::String),
        Condition::NotEquals { .. } | Condition::NotIn { .. } => None,
    };
    // A placeholder is no value, and a larger number is not a plain literal in every language.
    let is_plain = |value: &Value| match value {
        Value::String(text) => !text.starts_with("{self_"),
        Value::Integer(number) => i32::try_from(*number).is_ok(),
        Value::Boolean(_) => true,
    };
    let values = permission.attributes.iter().filter_map(|(name, attribute)| {
        let value = named(name).into_iter().chain(attribute.suggestions.iter().cloned()).find(is_plain)?;
        Some((name.clone(), value))
    });
    values.collect()
}
