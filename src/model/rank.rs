//! How a caller's role ranks against another. The server enforces this, and the editor shows it while typing.

use serde::{Deserialize, Serialize};

use super::Result;
use super::catalog::{AttributeType, Catalog};
use super::words::{placeholder, quoted};
use crate::policy::{Budget, Comparer, Holder, ORG_ID, Placeholder, Policy, Request, Scope, Side, Value, Witness};

/// Where comparisons take place: an organization and its catalog.
#[derive(Clone, Copy)]
pub struct ComparisonContext<'a> {
    pub scope: Scope<'a>,
    pub catalog: &'a Catalog,
    pub budget: Budget,
}

/// A caller, as far as rank goes.
#[derive(Clone, Copy)]
pub struct CallerRank<'a> {
    pub context: ComparisonContext<'a>,
    pub role: Side<'a>,
    pub is_owner: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Rank {
    Outranks,
    Equal,
    /// The other role allows this, and the caller's does not.
    FallsShort(Box<Example>),
}

/// A witness, and the same in words.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Example {
    pub witness: Witness,
    pub text: String,
}

/// Access gained and lost, by meaning.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct AccessChange {
    pub gained: Vec<AccessShift>,
    pub lost: Vec<AccessShift>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct AccessShift {
    /// A permission; or `Category:*` or `*` for those that the catalog may get later.
    pub permission_name: String,
    /// One request that shows it, in words.
    pub example: String,
}

impl AccessChange {
    pub fn is_empty(&self) -> bool {
        self.gained.is_empty() && self.lost.is_empty()
    }
}

impl CallerRank<'_> {
    pub fn over(&self, other: &Policy) -> Result<Rank> {
        if self.is_owner {
            return Ok(Rank::Outranks);
        }
        if let Some(example) = self.context.find_uncovered(other.into(), self.role)? {
            return Ok(Rank::FallsShort(Box::new(example)));
        }
        let has_more = self.context.comparer().find_uncovered(self.role, other.into())?.is_some();
        Ok(if has_more { Rank::Outranks } else { Rank::Equal })
    }
}

impl Rank {
    /// Why the caller may not hand out `subject`, or `None` if they may.
    pub fn refusal(&self, subject: &str, with_example: bool) -> Option<String> {
        let reason = match self {
            Self::Outranks => return None,
            Self::Equal if with_example => ": it gives exactly the access that yours does".into(),
            Self::FallsShort(example) if with_example => format!(": it allows {}, and yours does not", example.text),
            _ => String::new(),
        };
        Some(format!("Your role does not outrank {subject}{reason}. You can hand out only less than you hold."))
    }
}

impl<'a> ComparisonContext<'a> {
    pub fn comparer(&self) -> Comparer<'a> {
        Comparer { scope: self.scope, catalog: self.catalog.names(), budget: self.budget }
    }

    /// Something that `more` allows and `less` does not.
    pub fn find_uncovered(&self, more: Side, less: Side) -> Result<Option<Example>> {
        Ok(self.comparer().find_uncovered(more, less)?.map(|witness| self.example(witness, more, less)))
    }

    #[cfg(feature = "ssr")]
    pub fn change(&self, before: &Policy, after: &Policy) -> Result<AccessChange> {
        let crate::policy::Difference { gained, lost } = self.comparer().difference(before, after)?;
        let told = |shifts: Vec<crate::policy::Shift>, more: &Policy, less: &Policy| -> Vec<AccessShift> {
            let tell = |shift: crate::policy::Shift| AccessShift {
                permission_name: shift.permission_name,
                example: self.example(shift.example, more.into(), less.into()).text,
            };
            shifts.into_iter().map(tell).collect()
        };
        Ok(AccessChange { gained: told(gained, after, before), lost: told(lost, before, after) })
    }

    /// The search leaves attributes out where it can; people follow an example better with real values in it.
    fn example(&self, mut witness: Witness, more: Side, less: Side) -> Example {
        let name = witness.permission_name.clone();
        let anyone = Holder {
            org_id: self.scope.org_id.into(),
            user_id: witness.holder.user_id.clone(),
            email: witness.holder.email.clone(),
            in_operator: self.scope.all_orgs,
        };
        let still_shows = |witness: &Witness| {
            let request = Request::new(&name, self.scope.org_id, witness.attributes.clone());
            let allows = |side: Side| side.policy.explain(side.holder.unwrap_or(&anyone), &request).allowed;
            allows(more) && !allows(less)
        };
        let grants = || more.policy.grants().iter().chain(less.policy.grants()).filter(|g| g.pattern().matches(&name));
        let mut left_out = Vec::new();
        for (attribute, declared) in self.catalog.get(&name).into_iter().flat_map(|found| &found.attributes) {
            let mut conditions = grants().filter_map(|grant| grant.conditions.0.get(attribute)).peekable();
            let present = witness.attributes.get(attribute).cloned();
            let is_made_up = present.as_ref().is_none_or(|value| value.as_str().is_some_and(|text| text == "other"));
            if conditions.peek().is_none() || !is_made_up {
                continue;
            }
            let fallbacks: Vec<Value> = match declared.kind {
                AttributeType::String => vec!["other".into()],
                AttributeType::Integer => [0, 1, 2, 3, 4, 5].map(Value::Integer).into(),
                AttributeType::Boolean => [true, false].map(Value::Boolean).into(),
            };
            let better = declared.suggestions.iter().take(16).chain(&fallbacks).find_map(|value| {
                let mut candidate = witness.clone();
                candidate.attributes.insert(attribute.clone(), value.clone());
                still_shows(&candidate).then_some(candidate)
            });
            match better {
                Some(better) => witness = better,
                None if present.is_none() => left_out.push(format!("no {attribute} is given")),
                None => {}
            }
        }
        let mut facts: Vec<String> =
            witness.attributes.iter().map(|(name, value)| fact(name, value, &anyone)).collect();
        facts.extend(left_out);
        let when = if facts.is_empty() { "" } else { " when " };
        let later = if self.catalog.get(&name).is_some() { "" } else { "a permission added later, such as " };
        Example { text: format!("{later}{name}{when}{}", facts.join(" and ")), witness }
    }
}

fn fact(attribute: &str, value: &Value, holder: &Holder) -> String {
    let own = |kind: Placeholder, text: &str| match text.starts_with("someone") {
        true => placeholder(kind).to_owned(),
        false => format!("{} ({})", quoted(text), placeholder(kind)),
    };
    let shown = match value.as_str() {
        Some(text) if text == holder.user_id => own(Placeholder::UserId, text),
        Some(text) if text == holder.email => own(Placeholder::UserEmail, text),
        Some("other") if attribute == ORG_ID => "another organization".into(),
        Some(text) => quoted(text),
        None => value.to_string(),
    };
    format!("{attribute} is {shown}")
}
