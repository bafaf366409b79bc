//! An AuthZEN request, and the question that it asks of the catalog.

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::Value as Any;
use utoipa::ToSchema;

use crate::model::catalog::{Catalog, Permission};
use crate::model::limits::{NAME_CHARS, VALUE_CHARS};
use crate::model::words::{clipped, quoted};
use crate::model::{Error, Result, names};
use crate::policy::{SEPARATORS, Value};
use crate::service::Question;

/// The attribute that gets `resource.id`.
const RESOURCE_ID: &str = "resource_id";

type Properties = Option<IndexMap<String, Any>>;

/// The fields that Remit does not know. Gathering them also keeps serde from filling a struct from a list.
type Unknown = IndexMap<String, IgnoredAny>;

/// `type` and `id` are required, but in a batch `type` may come from the defaults.
#[derive(Deserialize, ToSchema)]
struct Entity {
    #[serde(rename = "type")]
    kind: Option<String>,
    /// Of a subject, a user's id or email. Of a resource, the attribute `resource_id`.
    id: Option<String>,
    /// A resource's are the attributes; those that the permission lacks are ignored. A subject's are ignored.
    #[schema(value_type = Option<Object>)]
    properties: Properties,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
struct Verb {
    name: Option<String>,
    /// Attributes too, where the resource has none of the same name.
    #[schema(value_type = Option<Object>)]
    properties: Properties,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

#[derive(Deserialize, ToSchema)]
struct Context {
    /// If true, the answer says why.
    #[serde(default)]
    #[schema(value_type = bool)]
    explain: Any,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

/// Subject, action and resource are required, but in a batch they may come from the defaults.
#[derive(Deserialize, ToSchema)]
pub struct Evaluation {
    subject: Option<Entity>,
    #[schema(inline)]
    action: Option<Verb>,
    resource: Option<Entity>,
    #[schema(inline)]
    context: Option<Context>,
    #[serde(flatten)]
    #[schema(ignore, value_type = Object)]
    _unknown: Unknown,
}

// Flattening an `Evaluation` into it would lose the field's name from every error.
/// Subject, action, resource and context are the defaults for each evaluation.
#[derive(Deserialize, ToSchema)]
pub struct Batch {
    subject: Option<Entity>,
    #[schema(inline)]
    action: Option<Verb>,
    resource: Option<Entity>,
    #[schema(inline)]
    context: Option<Context>,
    evaluations: Option<Vec<Evaluation>>,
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

impl Batch {
    /// The defaults, the evaluations, and the decision after which to stop.
    pub fn into_parts(self) -> (Evaluation, Vec<Evaluation>, Option<bool>) {
        let Self { subject, action, resource, context, evaluations, options } = self;
        let last_decision = match options.and_then(|options| options.evaluations_semantic) {
            None | Some(Semantic::ExecuteAll) => None,
            Some(Semantic::DenyOnFirstDeny) => Some(false),
            Some(Semantic::PermitOnFirstPermit) => Some(true),
        };
        (
            Evaluation { subject, action, resource, context, _unknown: Unknown::new() },
            evaluations.unwrap_or_default(),
            last_decision,
        )
    }
}

/// An evaluation with all that the standard requires.
pub struct Whole<'a> {
    pub subject_type: &'a str,
    pub user: &'a str,
    action: &'a str,
    resource_type: &'a str,
    /// `None` for a resource that is the default one with other properties.
    resource_id: Option<&'a str>,
    /// The resource's, then the action's.
    properties: [Option<&'a IndexMap<String, Any>>; 2],
}

fn required<'a>(field: &str, value: Option<&'a str>) -> Result<&'a str> {
    value.ok_or_else(|| Error::invalid(field, "This is required."))
}

impl Evaluation {
    /// An entity replaces the default one whole, but for what cannot change who or what is meant: its type, and the id
    /// of a resource where that decides nothing.
    pub fn over<'a>(&'a self, defaults: &'a Self) -> Result<Whole<'a>> {
        let (subject, resource) = (
            self.subject.as_ref().or(defaults.subject.as_ref()),
            self.resource.as_ref().or(defaults.resource.as_ref()),
        );
        let action = self.action.as_ref().or(defaults.action.as_ref());
        // A field that Remit does not know may be the missing one, misspelled.
        let default_for = |own: Option<&Entity>, default: &'a Option<Entity>| {
            default.as_ref().filter(|_| own.is_some_and(|own| own.unknown.is_empty()))
        };
        let (default_subject, default_resource) =
            (default_for(subject, &defaults.subject), default_for(resource, &defaults.resource));
        let kind = |entity: Option<&'a Entity>| entity?.kind.as_deref();
        let id = |entity: Option<&'a Entity>| entity?.id.as_deref();
        let whole = Whole {
            subject_type: required("subject.type", kind(subject).or(kind(default_subject)))?,
            user: required("subject.id", id(subject))?,
            action: required("action.name", action.and_then(|action| action.name.as_deref()))?,
            resource_type: required("resource.type", kind(resource).or(kind(default_resource)))?,
            resource_id: id(resource),
            properties: [
                resource.and_then(|resource| resource.properties.as_ref()),
                action.and_then(|action| action.properties.as_ref()),
            ],
        };
        required("resource.id", id(resource).or(id(default_resource))).map(|_| whole)
    }

    pub fn explains(&self, defaults: &Self) -> bool {
        self.context.as_ref().or(defaults.context.as_ref()).is_some_and(|context| context.explain == true)
    }
}

impl Whole<'_> {
    pub fn question(&self, catalog: &Catalog) -> Result<Question> {
        // A batch repeats its defaults, so huge ones are turned away before they are copied a thousand times.
        let within = |field: &str, text: &str, chars: usize| {
            let start = &text[..text.ceil_char_boundary(4 * chars + 1)];
            names::at_most(start, chars).map_err(|message| Error::invalid(field, message))
        };
        within("subject.id", self.user, NAME_CHARS)?;
        within("action.name", self.action, NAME_CHARS)?;
        let permission = self.permission(catalog)?;

        let mut attributes = IndexMap::new();
        for name in permission.attribute_names() {
            let given = self.properties.iter().flatten().find_map(|properties| properties.get(name));
            let value = match (permission.attribute(name).filter(|_| name == RESOURCE_ID), given) {
                (Some(declared), _) => {
                    let id = required("resource.id", self.resource_id)?;
                    within("resource.id", id, VALUE_CHARS)?;
                    declared.kind.read(id)
                }
                (None, None | Some(Any::Null)) => continue,
                (None, Some(given)) => {
                    within(name, given.as_str().unwrap_or_default(), VALUE_CHARS)?;
                    Value::deserialize(given).map_err(|error| Error::invalid(name, format!("{error}.")))?
                }
            };
            attributes.insert(name.to_owned(), Some(value));
        }
        Ok(Question { permission_name: permission.name.clone(), attributes })
    }

    /// The first that the catalog has of: an action with a colon; the type and the action, joined by each separator in
    /// turn; any other action.
    fn permission<'c>(&self, catalog: &'c Catalog) -> Result<&'c Permission> {
        let (action, is_whole) = (self.action, self.action.contains(':'));
        // Cut short it is still too long to be part of a name.
        let kind = clipped(self.resource_type, NAME_CHARS);
        let joined = |separator: char| format!("{kind}{separator}{action}");
        let as_written = || catalog.get(action);
        let found = (is_whole.then(as_written).flatten())
            .or_else(|| SEPARATORS.into_iter().find_map(|separator| catalog.get(&joined(separator))))
            .or_else(as_written);
        found.ok_or_else(|| {
            let name = if is_whole { action.into() } else { joined(':') };
            Error::NotFound(format!("There is no permission named {}.", quoted(&name)))
        })
    }
}
