//! Uploading a roles file, and applying its plan.

use super::plan::PlanSteps;
use crate::console::form::file::{File, HasFile};
use crate::console::pages::prelude::*;
use crate::model::FieldError;
use crate::model::limits::ROLES_FILE_BYTES;
use crate::service::{ApplyOptions, Plan};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RolesFileForm {
    file: File,
    prune: Option<String>,
    /// The fingerprint of the plan that was shown.
    plan: String,
}

impl HasFile for RolesFileForm {
    const MOST_BYTES: usize = ROLES_FILE_BYTES;

    fn set_file(&mut self, file: File) {
        self.file = file;
    }
}

async fn run(form: RolesFileForm, dry_run: bool) -> Result<Plan> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let options = ApplyOptions { dry_run, prune: form.prune.is_some(), if_plan: (!dry_run).then_some(form.plan) };
    // A fault's field is its place in the file, which is worth reading.
    let with_its_place = |fault| FieldError::new("", Error::Invalid(vec![fault]).to_string());
    service.apply_definition(caller, &form.file.0, options).await.map_err(|error| match error {
        Error::Invalid(faults) => Error::Invalid(faults.into_iter().map(with_its_place).collect()),
        other => other,
    })
}

#[server(input = Json)]
pub async fn plan_roles_file(form: RolesFileForm) -> Result<Outcome<Plan>, Error> {
    run(form, true).await.map(Outcome::Preview)
}

#[server(input = Json)]
pub async fn apply_roles_file(form: RolesFileForm) -> Result<Outcome, Error> {
    Ok(Outcome::done(format!("Applied the file. It changed {}.", run(form, false).await?.extent()), "/roles"))
}

#[component]
pub fn RolesFilePage() -> impl IntoView {
    let (form, refusal) = use_form::<RolesFileForm>();
    if let Some(plan) = use_outcome() {
        return view! { <PlanPage form plan /> }.into_any();
    }
    let text = "Your application's permissions and the roles, as YAML without ids. Keep it in git, or apply it to \
                another organization.";
    view! {
        <Page title="Roles file" intro="Review roles as code, and promote them from staging to production.">
            <div class="stack narrow">
                <Card title="Export">
                    <Muted text />
                    <div class="actions">
                        <a class="button" href=href("/roles-file.yaml") download>
                            "Export roles file"
                        </a>
                    </div>
                </Card>
                <Card title="Import">
                    <Form refusal has_file=true>
                        <div class="field">
                            <label for="file">"YAML or JSON file"</label>
                            <input type="file" id="file" name="file" accept=".yaml,.yml,.json" required />
                        </div>
                        <label class="tick">
                            <input type="checkbox" name="prune" />
                            "Delete the roles and permissions that the file leaves out"
                        </label>
                        <Buttons label="Show the plan" />
                    </Form>
                </Card>
            </div>
        </Page>
    }
    .into_any()
}

#[component]
fn PlanPage(form: RolesFileForm, plan: Plan) -> impl IntoView {
    let buttons = match plan.is_empty() {
        true => view! { <WayBack to="/roles-file" /> }.into_any(),
        false => view! { <Buttons label="Apply the plan" cancel="/roles-file" /> }.into_any(),
    };
    view! {
        <Page title="The plan" under=("Roles file", "/roles-file") revisit="/roles-file">
            <Form action="/roles-file/apply">
                <Hidden name="file" value=form.file />
                {form.prune.map(|value| view! { <Hidden name="prune" value /> })}
                <Hidden name="plan" value=plan.fingerprint.clone() />
                <PlanSteps plan />
                {buttons}
            </Form>
        </Page>
    }
}
