//! Creating an API key.

use jiff::{SignedDuration, Timestamp};

use crate::console::pages::prelude::*;
use crate::service::NewKey;

const DAYS: [(&str, &str); 4] = [("30", "30 days"), ("1", "1 day"), ("7", "7 days"), ("90", "90 days")];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct KeyForm {
    name: String,
    role_name: String,
    /// In days.
    duration: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreatedKey {
    id: String,
    text: String,
    expires_at: Timestamp,
}

#[server(input = Json)]
pub async fn create_key(form: KeyForm) -> Result<Outcome<CreatedKey>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let new = NewKey {
        name: filled(&form.name).map(Into::into),
        role_name: filled(&form.role_name).ok_or_else(|| Error::invalid("role_name", "Choose a role."))?.into(),
        duration: SignedDuration::from_hours(24 * i64::from(form.duration.parse::<u16>().unwrap_or(0))),
    };
    let (key, text) = service.create_key(caller, &new).await?;
    Ok(Outcome::Made(CreatedKey { id: key.id, text, expires_at: key.expires_at }))
}

#[component]
pub fn NewKeyCard(choices: RoleChoices) -> impl IntoView {
    let (form, refusal) = use_form::<KeyForm>();
    view! {
        <Card title="New key">
            <Form refusal>
                <div class="fields three">
                    <TextField name="name" label="Name" value=form.name optional=true />
                    <SelectField name="role_name" label="Role">
                        <RoleOptions choices chosen=form.role_name />
                    </SelectField>
                    <SelectField name="duration" label="Expires in">
                        <Options choices=DAYS chosen=form.duration />
                    </SelectField>
                </div>
                <p class="hint">
                    "For access checks, a role that allows only Access:CheckAccess is enough. The key works while you are active and outrank its role."
                </p>
                <Buttons label="Create key" />
            </Form>
        </Card>
    }
}

#[component]
pub fn CreatedKeyPage(created: CreatedKey) -> impl IntoView {
    view! {
        <Page title="Your new API key" under=("API keys", "/keys") revisit="/keys">
            <NarrowCard>
                <Secret text=created.text advice="Remit keeps only a hash of it." />
                <p>"Its id is "<code>{created.id}</code>". It expires at "<Time at=created.expires_at />"."</p>
                <WayBack to="/keys" label="Done" />
            </NarrowCard>
        </Page>
    }
}
