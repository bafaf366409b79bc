//! The question that an AuthZEN request asks of the catalog.

use indexmap::IndexMap;

use super::borrowed::Properties;
use crate::model::catalog::{Catalog, Permission};
use crate::model::limits::{NAME_CHARS, VALUE_CHARS};
use crate::model::resource::RESOURCE_ID;
use crate::model::words::quoted;
use crate::model::{Error, Result, names};
use crate::policy::{Halves, SEPARATORS};
use crate::service::Question;

/// An evaluation with all that the standard requires.
#[derive(Clone, Copy)]
pub struct Whole<'a> {
    pub subject_type: &'a str,
    pub user: &'a str,
    pub action: &'a str,
    pub resource_type: &'a str,
    pub resource_id: &'a str,
    /// False for a resource that is the default one with other properties.
    pub is_resource_s_own_id: bool,
    /// The resource's, then the action's.
    pub properties: [Option<&'a Properties<'a>>; 2],
}

pub fn required<'a>(field: &str, value: Option<&'a str>) -> Result<&'a str> {
    value.ok_or_else(|| Error::invalid(field, "This is required."))
}

/// A batch repeats its defaults, so huge ones are turned away before they are copied a thousand times.
fn within(field: &str, text: &str, chars: usize) -> Result<()> {
    let start = &text[..text.ceil_char_boundary(4 * chars + 1)];
    names::at_most(start, chars).map_err(|message| Error::invalid(field, message))
}

impl<'a> Whole<'a> {
    pub fn question(&self, catalog: &Catalog) -> Result<Question> {
        let (mut question, permission) = self.without_id(catalog)?;
        if permission.attribute(RESOURCE_ID).is_some() {
            required("resource.id", self.is_resource_s_own_id.then_some(self.resource_id))?;
            within("resource.id", self.resource_id, VALUE_CHARS)?;
            question.resource_id = Some(self.resource_id.into());
        } else if self.is_resource_s_own_id
            && self.is_about_its_type(&question)
            && self.resource_id.len() <= 4 * NAME_CHARS
        {
            question.resource_id = Some(self.resource_id.into());
        }
        Ok(question)
    }

    /// Whether the resource's type is the category of the permission, as that of a known resource is.
    pub fn is_about_its_type(&self, question: &Question) -> bool {
        Halves::of(&question.permission_name).category == self.resource_type
    }

    /// Without the resource's id.
    pub fn question_about_any(&self, catalog: &Catalog) -> Result<Question> {
        Ok(self.without_id(catalog)?.0)
    }

    fn without_id<'c>(&self, catalog: &'c Catalog) -> Result<(Question, &'c Permission)> {
        within("subject.id", self.user, NAME_CHARS)?;
        within("action.name", self.action, NAME_CHARS)?;
        let permission = self.permission(catalog)?;
        let mut attributes = IndexMap::default();
        for name in permission.attribute_names().filter(|name| *name != RESOURCE_ID) {
            let given = self.properties.iter().flatten().find_map(|properties| properties.get(name));
            let Some(given) = given else { continue };
            within(name, given.as_str().unwrap_or_default(), VALUE_CHARS)?;
            let value = given.value().map_err(|error| Error::invalid(name, format!("{error}.")))?;
            if value.is_some() {
                attributes.insert(name.to_owned(), value);
            }
        }
        Ok((Question { permission_name: permission.name.clone(), attributes, resource_id: None }, permission))
    }

    /// The same request for each action on the resource's type, by name.
    pub fn each_action(&self, catalog: &'a Catalog) -> Vec<Self> {
        let named = |permission: &'a Permission| {
            let short = permission.name.strip_prefix(self.resource_type)?.strip_prefix(SEPARATORS)?;
            let asks_for_it = |whole: &Self| whole.permission(catalog).is_ok_and(|found| found.name == permission.name);
            [short, &permission.name].into_iter().map(|action| Self { action, ..*self }).find(asks_for_it)
        };
        let mut all: Vec<Self> = catalog.permissions().iter().filter_map(named).collect();
        all.sort_by_key(|whole| whole.action);
        all
    }

    /// The first that the catalog has of: an action with a colon; the type and the action, joined by each separator in
    /// turn; any other action.
    fn permission<'c>(&self, catalog: &'c Catalog) -> Result<&'c Permission> {
        let (action, is_whole) = (self.action, self.action.contains(':'));
        // Cut short it is still too long to be part of a name.
        let kind = &self.resource_type[..self.resource_type.ceil_char_boundary(4 * NAME_CHARS + 1)];
        let joined = |separator: char| [kind, separator.encode_utf8(&mut [0; 4]), action].concat();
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
