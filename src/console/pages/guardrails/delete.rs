//! Deleting a guardrail.

use crate::console::pages::prelude::*;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DeleteGuardrailForm {
    name: String,
}

/// Gives the name as it is stored.
#[server(input = Json)]
pub async fn preview_guardrail_deletion(name: String) -> Result<String, Error> {
    let caller = &use_viewer()?.caller;
    caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
    Ok(caller.guardrail(&name)?.name.clone())
}

#[server(input = Json)]
pub async fn delete_guardrail(form: DeleteGuardrailForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_guardrail(caller, &form.name).await?;
    Ok(Outcome::done(format!("Deleted the guardrail {}.", quoted(&form.name)), "/guardrails"))
}

#[component]
pub fn DeleteGuardrailPage() -> impl IntoView {
    whole_page(async {
        let name = preview_guardrail_deletion(use_param("name")).await?;
        let ((_, refusal), back) = (use_form::<DeleteGuardrailForm>(), Address::guardrail(&name));
        Ok(view! {
            <Page title=format!("Delete {name}") under=(name, back.clone())>
                <NarrowCard>
                    <Form refusal>
                        <p>"Nobody's access changes, but the changes that it refuses now will go through."</p>
                        <p>"The guardrail is deleted for good. The audit log keeps its entries."</p>
                        <Buttons kind="danger" label="Delete guardrail" cancel=back />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
