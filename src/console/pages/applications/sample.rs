//! The check to paste, and whether it has arrived.

use jiff::Timestamp;

use super::snippets::{KEY_VARIABLE, Language};
use crate::console::pages::prelude::*;
use crate::console::shell::document::asset;
use crate::service::SampleCheck;

/// Of any of the account's keys.
#[server(input = Json)]
pub async fn load_last_use(account_id: String) -> Result<Option<Timestamp>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let keys = service.keys_of_service_account(caller, &account_id).await?;
    Ok(keys.iter().filter_map(|listed| listed.key.last_used_at).max())
}

#[component]
pub fn SampleCard(sample: SampleCheck) -> impl IntoView {
    let Viewer { service, caller, .. } = use_viewer().ok()?;
    let url = format!("{}/v1/{}/access/check", service.public_url(), caller.org().id);
    let snippets = each(Language::ALL, |language| {
        let (id, code) = (format!("snippet-{}", language.name().to_lowercase()), language.snippet(&url, &sample));
        let (source, label) = (id.clone(), format!("Copy: {}", language.name()));
        let is_open = language == Language::Curl;
        view! {
            <details class="snippet" name="language" open=is_open>
                <summary>{language.name()}</summary>
                <div>
                    <pre id=id tabindex="0">{code}</pre>
                    <button type="button" class="button small with-scripts" data-copy=source aria-label=label>
                        "Copy"
                    </button>
                </div>
            </details>
        }
    });
    let answer = match sample.allowed {
        Some(true) => "The answer is that they may.",
        Some(false) => "The answer is that they may not, until they have a role that allows it.",
        None => "Put in a user of your own, by id or email.",
    };
    let question = format!("It asks whether {} may {}. {answer}", sample.email, sample.permission_name);
    let stand_in = caller.is_built_in(&sample.permission_name).then(|| {
        let text = "Your application has no permissions yet, so this asks about one of Remit's own.";
        view! { <Notice tone=Tone::Neutral>{text}</Notice> }
    });
    let card = view! {
        <Card title="Send a check">
            <p>"Put the key in the environment variable "<code>{KEY_VARIABLE}</code>" and run one of these. "{question}</p>
            {stand_in}
            <div>{snippets}</div>
        </Card>
    };
    Some(card.into_any())
}

/// `public/arrival.js` reads `address` again and again, until that no longer waits.
#[component]
pub fn ArrivalCard(address: Address, last_use: Option<Timestamp>) -> impl IntoView {
    let watched = last_use.is_none().then(|| address.href());
    let state = match last_use {
        Some(at) => view! {
            <Notice tone=Tone::Good>"The first check has arrived. Last use of the key: "<Time at />"."</Notice>
            <WayBack to="/" label="Done" />
        }
        .into_any(),
        None => view! {
            <Notice tone=Tone::Neutral>"Waiting for the first check. "<Link to=address label="Look again" /></Notice>
        }
        .into_any(),
    };
    view! {
        <div id="arrival" class="card stack" role="status" data-waiting=watched>
            {state}
        </div>
        <script type="module" src=asset("arrival.js")></script>
    }
}
