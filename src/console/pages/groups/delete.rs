//! Deleting a group.

use crate::console::pages::prelude::*;
use crate::service::Effects;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DeleteGroupForm {
    name: String,
    seen: Option<i64>,
}

/// With the name as it is stored, and the revision.
#[server(input = Json)]
pub async fn preview_group_deletion(name: String) -> Result<(String, i64, Effects), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let group = caller.group(&name)?;
    Ok((group.name.clone(), group.revision, service.preview_group_deletion(caller, &name).await?.merged()))
}

#[server(input = Json)]
pub async fn delete_group(form: DeleteGroupForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_group_as_seen(caller, &form.name, form.seen).await?;
    Ok(Outcome::done(format!("Deleted the group {}.", quoted(&form.name)), "/groups"))
}

#[component]
pub fn DeleteGroupPage() -> impl IntoView {
    whole_page(async {
        let (name, revision, effects) = preview_group_deletion(use_param("name")).await?;
        let ((_, refusal), back) = (use_form::<DeleteGroupForm>(), Address::group(&name));
        let members = counted(effects.people, "member");
        Ok(view! {
            <Page title=format!("Delete {name}") under=(name, back.clone())>
                <NarrowCard>
                    <Form refusal>
                        <Hidden name="seen" value=revision.to_string() />
                        <p><strong>{members}</strong>" will no longer hold its roles through it."</p>
                        <EffectsOnMany effects />
                        <p>"The group is deleted for good. Its roles stay, and the audit log keeps its entries."</p>
                        <Buttons kind="danger" label="Delete group" cancel=back />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
