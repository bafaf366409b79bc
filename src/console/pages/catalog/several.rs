//! Adding several permissions at once, from a name and its actions.

use indexmap::IndexSet;

use crate::console::pages::prelude::*;
use crate::model::catalog::Permission;
use crate::model::error::Faults;
use crate::model::names;
use crate::model::words::some_of;

const USUAL: [&str; 4] = ["Read", "Create", "Update", "Delete"];
const FURTHER: [&str; 4] = ["List", "Approve", "Export", "Share"];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SeveralForm {
    name: String,
    /// The ticked ones.
    action: Vec<String>,
    /// More of them, with commas between.
    others: String,
}

impl SeveralForm {
    fn permission_names(&self) -> Result<Vec<String>> {
        let (name, mut faults) = (self.name.trim(), Faults::default());
        let typed = self.action.iter().map(String::as_str).chain(self.others.split(','));
        let actions: IndexSet<&str> = typed.filter_map(filled).collect();
        // Each half is tried beside a sound other half, so that a fault stands at its own field.
        if names::permission_name(&format!("{name}:A")).is_err() {
            faults.add("name", "Write a name such as Invoice or SalesOrder, in ASCII letters and without spaces.");
        }
        let is_wrong = |action: &&&str| action.contains(':') || names::permission_name(&format!("A:{action}")).is_err();
        if let Some(action) = actions.iter().find(is_wrong) {
            faults.add("others", format!("{} is no action. Write one word, such as MarkPaid.", quoted(action)));
        }
        if actions.is_empty() {
            faults.add("others", "Tick an action, or write one here.");
        }
        faults.finish()?;
        Ok(actions.iter().map(|action| format!("{name}:{action}")).collect())
    }
}

#[server(input = Json)]
pub async fn create_permissions(form: SeveralForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let added = form.permission_names()?;
    let is_first_step = service.first_steps(caller).await?.is_some_and(|steps| !steps.has_permissions);
    let permissions = Vec::from_iter(added.iter().cloned().map(|name| Permission { name, ..Permission::default() }));
    service.create_permissions(caller, &permissions).await?;
    Ok(Outcome::done(format!("Added {}.", some_of(&added)), if is_first_step { "/overview" } else { "/permissions" }))
}

#[component]
pub fn SeveralPermissionsPage() -> impl IntoView {
    whole_page(async {
        use_viewer()?.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
        let untouched = SeveralForm { action: USUAL.map(String::from).into(), ..SeveralForm::default() };
        let (SeveralForm { name, action: ticked, others }, refusal) =
            use_sent().unwrap_or((untouched, Refusal::default()));
        let ticks = each(USUAL.into_iter().chain(FURTHER), |action| {
            let is_ticked = ticked.iter().any(|other| other == action);
            view! {
                <label class="tick">
                    <input type="checkbox" name="action" value=action checked=is_ticked />
                    {action}
                </label>
            }
        });
        let intro = "Each action makes a permission, such as Invoice:Read. Its own page then takes a description, and \
                     attributes for conditions.";
        let (name_hint, hint) = ("A thing in your application, such as Invoice.", "With commas between.");
        Ok(view! {
            <Page title="Add several permissions" under=("Permissions", "/permissions") intro>
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="Name" value=name hint=name_hint focus=true />
                        <fieldset>
                            <legend>"What people can do with it"</legend>
                            <div class="ticks short">{ticks}</div>
                        </fieldset>
                        <TextField name="others" label="Other actions" value=others hint optional=true />
                        <Buttons label="Add permissions" cancel="/permissions" />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
