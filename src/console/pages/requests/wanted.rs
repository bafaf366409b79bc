//! What an application refused someone, as its link to the console says it.

use indexmap::IndexMap;

use crate::console::pages::prelude::*;
use crate::service::Question;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Wanted {
    permission: String,
    /// The id of a resource that Remit may know.
    resource: String,
    /// Among them the permission's attributes, as `NAME` or `given.NAME`.
    #[serde(flatten)]
    others: IndexMap<String, String>,
}

impl Wanted {
    fn given<'a>(&'a self, caller: &'a Caller) -> impl Iterator<Item = (&'a str, &'a str)> {
        let permission = caller.catalog().ok().and_then(|catalog| catalog.get(self.permission.trim()));
        permission.into_iter().flat_map(|permission| permission.attribute_names()).filter_map(|name| {
            let text = self.others.get(&format!("given.{name}")).or_else(|| self.others.get(name))?;
            (!text.is_empty()).then_some((name, text.as_str()))
        })
    }

    /// `None` if no permission is named. Parameters that are not its attributes are left out.
    pub fn question(&self, caller: &Caller) -> Result<Option<Question>> {
        let Some(name) = filled(&self.permission) else { return Ok(None) };
        let permission = caller.catalog()?.get(name);
        let typed =
            |(name, text): (&str, &str)| Some((name.into(), Some(permission?.attribute(name)?.kind.read(text))));
        Ok(Some(Question {
            permission_name: name.into(),
            attributes: self.given(caller).filter_map(typed).collect(),
            resource_id: filled(&self.resource).map(Into::into),
        }))
    }

    /// "Invoice:Approve with amount 1200"
    pub fn in_words(&self, caller: &Caller) -> String {
        let on = filled(&self.resource).map(|id| format!(" on {}", quoted(id))).unwrap_or_default();
        let given = Vec::from_iter(self.given(caller).map(|(name, text)| format!("{name} {}", quoted(text))));
        let with = if given.is_empty() { String::new() } else { format!(" with {}", given.join(", ")) };
        format!("{}{on}{with}", self.permission.trim())
    }
}
