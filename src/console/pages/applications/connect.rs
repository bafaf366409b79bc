//! The form that connects an application, and the pages that follow it.

use jiff::Timestamp;

use super::sample::{ArrivalCard, SampleCard, load_last_use};
use super::{require_connecting, sample_address};
use crate::console::pages::prelude::*;
use crate::service::SampleCheck;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ConnectForm {
    name: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct ConnectQuery {
    account: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Connected {
    account: Person,
    secret: String,
    expires_at: Timestamp,
    sample: SampleCheck,
}

#[server(input = Json)]
pub async fn connect_application(form: ConnectForm) -> Result<Outcome<Connected>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    // First, so that nothing can fail between making the key and showing it.
    let sample = service.sample_check(caller).await?;
    let made = service.connect_application(caller, &form.name).await?;
    let account = Person::from(&made.account);
    Ok(Outcome::Made(Connected { account, secret: made.secret, expires_at: made.key.expires_at, sample }))
}

#[component]
pub fn ConnectPage() -> impl IntoView {
    whole_page(async {
        if let Some(connected) = use_outcome::<Connected>() {
            // The key is shown even to someone who may not see its use.
            let last_use = load_last_use(connected.account.id.clone()).await.ok();
            return Ok(view! { <ConnectedPage connected last_use /> }.into_any());
        }
        let ConnectQuery { account } = use_query()?;
        if !account.is_empty() {
            return sample_page(account).await;
        }
        require_connecting(&use_viewer()?.caller)?;
        let (form, refusal) = use_sent().unwrap_or((ConnectForm { name: "My application".into() }, Refusal::default()));
        let text = "This makes a service account and a key that lasts a year. Its role allows only \
                    Access:CheckAccess, and is made too if it is missing.";
        Ok(view! {
            <Page title="Connect an application" under=("Service accounts", "/service-accounts")>
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="The application's name" value=form.name focus=true />
                        <Muted text />
                        <Buttons label="Create account and key" cancel="/service-accounts" />
                    </Form>
                </NarrowCard>
            </Page>
        }
        .into_any())
    })
}

/// `last_use` is `None` if the caller may not see it.
#[component]
fn ConnectedPage(connected: Connected, last_use: Option<Option<Timestamp>>) -> impl IntoView {
    let Connected { account, secret, expires_at, sample } = connected;
    let revisit = if last_use.is_some() { sample_address(&account.id) } else { "/service-accounts".into() };
    let title = format!("Connect {}", account.name);
    let text = format!("Its service account has the role {}. The key works until ", quoted(&account.role_name));
    let address = sample_address(&account.id);
    let arrival = last_use.map(|last_use| view! { <ArrivalCard address last_use /> });
    view! {
        <Page title under=("Service accounts", "/service-accounts") revisit>
            <div class="stack connecting">
                <Card title="Its key">
                    <Secret text=secret advice="Remit keeps only a hash of it." />
                    <p>{text}<Time at=expires_at />"."</p>
                </Card>
                <SampleCard sample />
                {arrival}
            </div>
        </Page>
    }
}

/// The same later on, without the key.
async fn sample_page(account_id: String) -> Result<AnyView> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let last_use = load_last_use(account_id.clone()).await?;
    let sample = service.sample_check(caller).await?;
    let account = service.user(caller, &account_id).await.ok().map(|access| Person::from(&access.user));
    let under = match account {
        Some(account) => (account.name.clone(), account.address()),
        None => ("Service accounts".to_owned(), Address::from("/service-accounts")),
    };
    let address = sample_address(&account_id);
    let intro = "It takes a key of this service account, whose role must allow Access:CheckAccess. The account's page \
                 makes new keys.";
    Ok(view! {
        <Page title="Sample check" under intro>
            <div class="stack connecting">
                <SampleCard sample />
                <ArrivalCard address last_use />
            </div>
        </Page>
    }
    .into_any())
}
