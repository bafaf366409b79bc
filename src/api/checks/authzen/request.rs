//! An AuthZEN request as it is sent.

use serde::Deserialize;
use utoipa::ToSchema;

use super::borrowed::{Given, Properties, Text, Unknown};
use super::whole::{Whole, required};
use crate::model::{Error, Result};

/// `type` and `id` are required, but in a batch `type` may come from the defaults.
#[derive(Deserialize, ToSchema)]
struct Entity<'a> {
    #[serde(borrow, rename = "type")]
    #[schema(value_type = Option<String>)]
    kind: Option<Text<'a>>,
    /// Of a subject, a user's id or email. Of a resource, the attribute `resource_id`.
    #[serde(borrow)]
    #[schema(value_type = Option<String>)]
    id: Option<Text<'a>>,
    /// A resource's are the attributes; those that the permission lacks are ignored. A subject's are ignored.
    #[schema(value_type = Option<Object>)]
    #[serde(borrow)]
    properties: Option<Properties<'a>>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
struct Verb<'a> {
    #[serde(borrow)]
    #[schema(value_type = Option<String>)]
    name: Option<Text<'a>>,
    /// Attributes too, where the resource has none of the same name.
    #[schema(value_type = Option<Object>)]
    #[serde(borrow)]
    properties: Option<Properties<'a>>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
struct Context<'a> {
    /// If true, the answer says why.
    #[serde(borrow, default)]
    #[schema(value_type = bool)]
    explain: Given<'a>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

/// Subject, action and resource are required, but in a batch they may come from the defaults.
#[derive(Deserialize, ToSchema)]
pub struct Evaluation<'a> {
    #[serde(borrow)]
    subject: Option<Entity<'a>>,
    #[schema(inline)]
    #[serde(borrow)]
    action: Option<Verb<'a>>,
    #[serde(borrow)]
    resource: Option<Entity<'a>>,
    #[schema(inline)]
    #[serde(borrow)]
    context: Option<Context<'a>>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

// Flattening an `Evaluation` into it would lose the field's name from every error.
/// Subject, action, resource and context are the defaults for each evaluation.
#[derive(Deserialize, ToSchema)]
pub struct Batch<'a> {
    #[serde(borrow)]
    subject: Option<Entity<'a>>,
    #[schema(inline)]
    #[serde(borrow)]
    action: Option<Verb<'a>>,
    #[serde(borrow)]
    resource: Option<Entity<'a>>,
    #[schema(inline)]
    #[serde(borrow)]
    context: Option<Context<'a>>,
    #[serde(borrow)]
    evaluations: Option<Vec<Evaluation<'a>>>,
    #[schema(inline)]
    options: Option<Options>,
}

#[derive(Deserialize, ToSchema)]
struct Options {
    #[schema(inline)]
    evaluations_semantic: Option<Semantic>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
#[serde(rename_all = "snake_case")]
enum Semantic {
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

impl<'t> Batch<'t> {
    /// The standard makes it a fault of the whole batch if an entity is missing and has no default. Programs that were
    /// written for a denial of that one evaluation keep getting it, unless they name one of the standard's semantics.
    pub fn require_entities(&self) -> Result<()> {
        let names_a_semantic = self.options.as_ref().is_some_and(|options| options.evaluations_semantic.is_some());
        for (index, each) in self.evaluations.iter().flatten().enumerate().filter(|_| names_a_semantic) {
            let lacking = [
                ("subject", each.subject.is_none() && self.subject.is_none()),
                ("action", each.action.is_none() && self.action.is_none()),
                ("resource", each.resource.is_none() && self.resource.is_none()),
            ];
            if let Some((entity, _)) = lacking.iter().find(|(_, is_lacking)| *is_lacking) {
                return Err(Error::invalid(
                    format!("evaluations[{index}].{entity}"),
                    "This is required, here or as a default.",
                ));
            }
        }
        Ok(())
    }

    /// The defaults, the evaluations, and the decision after which to stop.
    pub fn into_parts(self) -> (Evaluation<'t>, Vec<Evaluation<'t>>, Option<bool>) {
        let Self { subject, action, resource, context, evaluations, options } = self;
        let last_decision = match options.and_then(|options| options.evaluations_semantic) {
            None | Some(Semantic::ExecuteAll) => None,
            Some(Semantic::DenyOnFirstDeny) => Some(false),
            Some(Semantic::PermitOnFirstPermit) => Some(true),
        };
        (
            Evaluation { subject, action, resource, context, _unknown: Unknown::default() },
            evaluations.unwrap_or_default(),
            last_decision,
        )
    }
}

/// What is searched for needs only its type, or for an action nothing.
#[derive(Deserialize, ToSchema)]
pub struct Search<'a> {
    #[serde(borrow)]
    subject: Option<Entity<'a>>,
    #[schema(inline)]
    #[serde(borrow)]
    action: Option<Verb<'a>>,
    #[serde(borrow)]
    resource: Option<Entity<'a>>,
    #[schema(inline)]
    pub page: Option<PageAsked>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
pub struct PageAsked {
    /// The `next_token` of the page before.
    pub token: Option<String>,
    /// 100 unless given. A page never holds more than 1,000.
    pub limit: Option<usize>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Sought {
    Subject,
    Resource,
    Action,
}

impl Search<'_> {
    /// With an empty text for what is sought.
    pub fn whole(&self, sought: Sought) -> Result<Whole<'_>> {
        let (subject, resource) = (self.subject.as_ref(), self.resource.as_ref());
        let action = self.action.as_ref().filter(|_| sought != Sought::Action);
        let unless = |this: Sought, field: &str, value| if this == sought { Ok("") } else { required(field, value) };
        let subject_type = required("subject.type", subject.and_then(|subject| subject.kind.as_deref()))?;
        let resource_type = required("resource.type", resource.and_then(|resource| resource.kind.as_deref()))?;
        let resource_id =
            unless(Sought::Resource, "resource.id", resource.and_then(|resource| resource.id.as_deref()))?;
        Ok(Whole {
            subject_type,
            user: unless(Sought::Subject, "subject.id", subject.and_then(|subject| subject.id.as_deref()))?,
            action: unless(Sought::Action, "action.name", action.and_then(|action| action.name.as_deref()))?,
            resource_type,
            resource_id,
            is_resource_s_own_id: true,
            properties: [
                resource.and_then(|resource| resource.properties.as_ref()),
                action.and_then(|action| action.properties.as_ref()),
            ],
        })
    }
}

impl Evaluation<'_> {
    /// An entity replaces the default one whole, but for what cannot change who or what is meant: its type, and the id
    /// of a resource that has properties, where no grant can test the id.
    pub fn over<'a>(&'a self, defaults: &'a Evaluation<'a>) -> Result<Whole<'a>> {
        let (subject, resource) = (
            self.subject.as_ref().or(defaults.subject.as_ref()),
            self.resource.as_ref().or(defaults.resource.as_ref()),
        );
        let action = self.action.as_ref().or(defaults.action.as_ref());
        // A field that Remit does not know may be the missing one, misspelled.
        let default_for = |own: Option<&Entity>, default: &'a Option<Entity<'a>>| {
            default.as_ref().filter(|_| own.is_some_and(|own| !own.unknown.0))
        };
        let (default_subject, default_resource) =
            (default_for(subject, &defaults.subject), default_for(resource, &defaults.resource));
        let kind = |entity: Option<&'a Entity<'a>>| entity?.kind.as_deref();
        let id = |entity: Option<&'a Entity<'a>>| entity?.id.as_deref();
        let default_id = id(default_resource).filter(|_| resource.is_some_and(|own| own.properties.is_some()));
        Ok(Whole {
            subject_type: required("subject.type", kind(subject).or(kind(default_subject)))?,
            user: required("subject.id", id(subject))?,
            action: required("action.name", action.and_then(|action| action.name.as_deref()))?,
            resource_type: required("resource.type", kind(resource).or(kind(default_resource)))?,
            resource_id: required("resource.id", id(resource).or(default_id))?,
            is_resource_s_own_id: id(resource).is_some(),
            properties: [
                resource.and_then(|resource| resource.properties.as_ref()),
                action.and_then(|action| action.properties.as_ref()),
            ],
        })
    }

    pub fn explains(&self, defaults: &Evaluation) -> bool {
        self.context
            .as_ref()
            .or(defaults.context.as_ref())
            .is_some_and(|context| matches!(context.explain, Given::Boolean(true)))
    }
}
