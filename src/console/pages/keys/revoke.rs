//! Revoking an API key.

use super::list::list_keys;
use crate::console::pages::prelude::*;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RevokeKeyForm {
    id: String,
}

#[server(input = Json)]
pub async fn revoke_key(form: RevokeKeyForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_key(caller, &form.id).await?;
    Ok(Outcome::done("The key is revoked.", "/keys"))
}

#[component]
pub fn RevokeKeyPage() -> impl IntoView {
    whole_page(async {
        let id = use_param("id");
        let key = list_keys().await?.keys.into_iter().find(|key| key.id == id);
        let key = key.ok_or_else(|| Error::NotFound("There is no such API key.".into()))?;
        let usage = match key.last_used_at {
            None => "It has never been used.".into_any(),
            Some(at) => view! {
                "It was last used at "
                <Time at />
                "."
            }
            .into_any(),
        };
        Ok(view! {
            <Page title=format!("Revoke {}", key.label) under=("API keys", "/keys")>
                <NarrowCard>
                    <Form>
                        <p>"The key and every token that it signed in for stop at once. "{usage}</p>
                        <Buttons kind="danger" label="Revoke key" cancel="/keys" />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
