//! Creating an organization with its first owner.

use crate::console::pages::prelude::*;
use crate::service::NewOrg;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct NewOrgForm {
    name: String,
    org_id: String,
    email: String,
    first_name: String,
    last_name: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreatedOrg {
    org_id: String,
    email: String,
    link: Option<String>,
}

#[server(input = Json)]
pub async fn create_org(form: NewOrgForm) -> Result<Outcome<CreatedOrg>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let NewOrgForm { name, org_id, email, first_name, last_name } = form;
    let new = NewOrg { id: org_id.trim().into(), name, email, first_name, last_name, ..NewOrg::default() };
    let founded = service.create_org_as(caller, new).await?;
    Ok(Outcome::Made(CreatedOrg { org_id: founded.owner.org_id, email: founded.owner.email, link: founded.link }))
}

#[component]
pub fn NewOrgPage() -> impl IntoView {
    whole_page(async {
        if let Some(created) = use_outcome() {
            return Ok(view! { <CreatedOrgPage created /> }.into_any());
        }
        use_viewer()?.caller.require_founding()?;
        let (form, refusal) = use_form::<NewOrgForm>();
        let hint = "Lower-case letters, digits and hyphens. It is part of every API address, and never changes.";
        let intro = "It starts with the default roles and one owner. It cannot be deleted.";
        Ok(view! {
            <Page title="New organization" under=("Organizations", "/organizations") intro>
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="Organization name" value=form.name focus=true />
                        <TextField name="org_id" label="Organization id" value=form.org_id hint />
                        <TextField name="email" label="Owner's email" value=form.email />
                        <NameFields first_name=form.first_name last_name=form.last_name />
                        <Buttons label="Create organization" cancel="/organizations" />
                    </Form>
                </NarrowCard>
            </Page>
        }
        .into_any())
    })
}

#[component]
fn CreatedOrgPage(created: CreatedOrg) -> impl IntoView {
    let CreatedOrg { org_id, email, link } = created;
    let (title, inside) = (format!("Created {org_id}"), Address::org(&org_id));
    let text = format!("{email} is its owner. Pass this link on: with it they set their password.");
    view! {
        <Page title under=("Organizations", "/organizations") revisit="/organizations">
            <NarrowCard>
                <p>{text}</p>
                {link.map(|text| view! { <Secret text advice="It works once, for three days." /> })}
                <div class="actions">
                    <LinkButton to=inside label="Enter it" />
                    <LinkButton kind="quiet" to="/organizations" label="Done" />
                </div>
            </NarrowCard>
        </Page>
    }
}
