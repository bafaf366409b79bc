//! The request that all tabs ask about.

use indexmap::IndexMap;

use crate::console::components::combobox::Choice;
use crate::console::components::suggested::FindingField;
use crate::console::pages::prelude::*;
use crate::console::pages::roles::editor::attributes::{AttributeField, suggestions};
use crate::console::pages::search::finds::{Finds, PEOPLE, PERMISSIONS};
use crate::console::pages::search::page::FoundLinks;
use crate::model::catalog::Permission;
use crate::model::paging::PageRequest;
use crate::model::resource::RESOURCE_ID;
use crate::model::validate::unknown_permission;
use crate::policy::{Halves, ORG_ID};
use crate::service::Question;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CheckQuery {
    pub user: String,
    permission: String,
    /// The id of a resource that Remit may know.
    pub resource: String,
    /// For a list of resources, the id that it starts after.
    pub after: String,
    pub page: Number,
    /// Among them `given.ATTRIBUTE`, for whichever attributes the permission has.
    #[serde(flatten)]
    others: IndexMap<String, String>,
}

impl CheckQuery {
    fn given(&self, attribute: &str) -> &str {
        self.others.get(&format!("given.{attribute}")).map_or("", String::as_str)
    }

    /// `None` until a permission is chosen. Fields left over from another permission are not part of it.
    pub fn question(&self, caller: &Caller) -> Result<Option<Question>> {
        let Some(permission) = caller.catalog()?.get(self.permission.trim()) else { return Ok(None) };
        let given = permission.attribute_names().filter_map(|name| {
            let text = Some(self.given(name)).filter(|text| !text.is_empty())?;
            Some((name.to_owned(), Some(permission.attribute(name)?.kind.read(text))))
        });
        Ok(Some(Question {
            permission_name: permission.name.clone(),
            attributes: given.collect(),
            resource_id: filled(&self.resource).map(Into::into),
        }))
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct QuestionChoices {
    permissions: Vec<Choice>,
    /// The chosen permission's, each with the catalog's suggestions.
    attributes: Vec<(String, Vec<Choice>)>,
    /// Some known resources of its category, to pick from. `None` if there are none.
    resources: Option<Vec<String>>,
    has_resources: bool,
}

const RESOURCES_OFFERED: usize = 50;

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Can,
    Who,
    Resources,
}

#[server(input = Json)]
pub async fn load_question_choices(permission: String) -> Result<QuestionChoices, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let catalog = caller.catalog()?;
    let names = catalog.get(&permission).into_iter().flat_map(Permission::attribute_names);
    let names = names.filter(|name| *name != ORG_ID || caller.org().is_operator);
    let (mut resources, has_resources) = (None, caller.org().has_resources);
    if has_resources && catalog.get(&permission).is_some() && !caller.is_built_in(&permission) {
        let first = PageRequest { token: 0, limit: RESOURCES_OFFERED };
        resources = match service.resources(caller, Some(Halves::of(&permission).category), first).await {
            Ok(page) => Some(Vec::from_iter(page.items.into_iter().map(|each| each.id))).filter(|ids| !ids.is_empty()),
            // They can still type an id.
            Err(Error::Forbidden(_)) => Some(Vec::new()),
            Err(error) => return Err(error),
        };
    }
    let names = names.filter(|name| *name != RESOURCE_ID || resources.is_none());
    let attributes = names.map(|name| (name.to_owned(), suggestions(catalog, &permission, name))).collect();
    let choice =
        |each: &Permission| Choice { value: each.name.clone(), hint: each.description.clone(), ..Choice::default() };
    let permissions = catalog.permissions().iter().map(choice).collect();
    Ok(QuestionChoices { permissions, attributes, resources, has_resources })
}

/// What stands in the answer's place while `typed` is not a permission's whole name.
fn which_permission(typed: &str) -> Result<AnyView> {
    let Some(typed) = filled(typed) else {
        let advice = "Then fill in the attributes that your application would send.";
        return Ok(view! { <EmptyState title="Choose a permission" advice /> }.into_any());
    };
    let (caller, here) = (&use_viewer()?.caller, use_address());
    let mut finds = Finds::of_permissions(caller, typed)?;
    if finds.kinds.is_empty() {
        let text = unknown_permission(typed, caller.catalog()?).to_string();
        return Ok(view! { <Notice tone=Tone::Warning>{text}</Notice> }.into_any());
    }
    for hit in finds.kinds.iter_mut().flat_map(|(_, hits)| hits) {
        hit.address = here.with("permission", &hit.value).to_string();
    }
    Ok(view! {
        <Card title="Which permission?">
            <FoundLinks finds />
        </Card>
    }
    .into_any())
}

/// Every tab's page. `answer` is `None` until a permission is chosen.
pub async fn check_page(query: CheckQuery, tab: Tab, answer: Result<Option<AnyView>>) -> Result<AnyView> {
    let choices = load_question_choices(query.permission.trim().into()).await?;
    let warning = |text: String| view! { <Notice tone=Tone::Warning>{text}</Notice> };
    let answer = match answer {
        Err(Error::Invalid(faults)) => each(faults, |fault| warning(fault.message)),
        Err(error @ (Error::NotFound(_) | Error::Forbidden(_))) => warning(error.to_string()).into_any(),
        other => other?.map_or_else(|| which_permission(&query.permission), Ok)?,
    };
    let shared = use_address().without(&["page", "after"]);
    let mut tabs = vec![
        ("Can this user do this?", shared.at("/check")),
        ("Who can do this?", shared.without(&["user"]).at("/check/who")),
    ];
    if choices.has_resources || tab == Tab::Resources {
        tabs.push(("On which resources?", shared.without(&["resource"]).at("/check/resources")));
    }
    Ok(view! {
        <Page title="Check access" intro="The answer that your application would get, with the reasons.">
            <Tabs current=shared tabs />
            <div class="columns reversed">
                <QuestionForm query choices tab />
                <div aria-live="polite">
                    <Results>{answer}</Results>
                </div>
            </div>
        </Page>
    }
    .into_any())
}

#[component]
fn QuestionForm(query: CheckQuery, choices: QuestionChoices, tab: Tab) -> impl IntoView {
    let attributes = each(choices.attributes, |(attribute, suggestions)| {
        let text = query.given(&attribute).to_owned();
        view! { <AttributeField attribute suggestions text /> }
    });
    let resource = choices.resources.filter(|_| tab != Tab::Resources).map(|suggestions| {
        let (name, label) = ("resource".to_owned(), "Resource".to_owned());
        let hint = "The id of one that Remit knows. It gives the attributes that are left empty below.".to_owned();
        view! { <SuggestingField name label value=query.resource.clone() hint suggestions /> }
    });
    let hint = "A name, an email or an id. Leave it empty for yourself.";
    let user = (tab != Tab::Who)
        .then(|| view! { <FindingField name="user" label="User" kind=PEOPLE value=query.user hint /> });
    view! {
        <form class="card stack" action=use_address().only(&[]).href() data-live="attributes results">
            {user}
            <FindingField
                name="permission"
                label="Permission"
                kind=PERMISSIONS
                value=query.permission
                hint="Type part of its name or description."
                fallback=choices.permissions
            />
            <div class="stack" id="attributes" data-live="results">
                {resource}
                {attributes}
            </div>
            <Buttons label="Check" />
        </form>
    }
}
