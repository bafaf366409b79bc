//! How someone's factors and logins are shown, to them and to an admin.

use jiff::Timestamp;

use crate::console::pages::prelude::*;
use crate::model::sign_in::{FactorKind, Login};
use crate::service::WaysIn;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownFactor {
    pub id: String,
    pub name: String,
    pub kind: FactorKind,
    created_at: Timestamp,
    last_used_at: Option<Timestamp>,
}

impl ShownFactor {
    pub fn all_of(ways: &WaysIn) -> Vec<Self> {
        let shown = ways.factors.iter().map(|factor| Self {
            id: factor.id.clone(),
            name: factor.name.clone(),
            kind: factor.kind(),
            created_at: factor.created_at,
            last_used_at: factor.last_used_at,
        });
        shown.collect()
    }
}

#[component]
pub fn FactorLines(factors: Vec<ShownFactor>, are_own: bool) -> impl IntoView {
    let lines = each(factors, move |ShownFactor { id, name, kind, created_at, last_used_at }| {
        let (verb, at) = last_used_at.map_or(("Added ", created_at), |at| ("Last used ", at));
        let to = Address::from("/me/remove-factor").with("id", id);
        let remove = are_own.then(|| view! { <RowButton to label="Remove" about=name.clone() /> }.into_any());
        let kind = (kind == FactorKind::Passkey).then_some("Passkey. ");
        view! {
            <li>
                <span>
                    <span>{name}</span>
                    <small>{kind}{verb}<RelativeTime at /></small>
                </span>
                {remove}
            </li>
        }
    });
    view! { <ul class="lines spread held">{lines}</ul> }
}

/// `current` is the id of the viewer's own login, and `end` where the form that ends another posts to.
#[component]
pub fn LoginsCard(logins: Vec<Login>, current: String, end: Address) -> impl IntoView {
    let none = logins.is_empty().then(|| view! { <Muted text="They are not signed in anywhere." /> });
    let lines = each(logins, move |Login { id, proof, address, browser, created_at, .. }| {
        let action = match id == current {
            true => view! { <Badge kind="accent" text="This one" /> }.into_any(),
            false => view! {
                <ButtonForm action=end.clone() kind="small" label="End">
                    <Hidden name="id" value=id />
                </ButtonForm>
            }
            .into_any(),
        };
        view! {
            <li>
                <span>
                    <span>{browser}</span>
                    <small>{format!("From {address}, with {}, since ", proof.in_words())}<Time at=created_at /></small>
                </span>
                {action}
            </li>
        }
    });
    view! {
        <Card title="Logins">
            {none}
            <ul class="lines spread held">{lines}</ul>
        </Card>
    }
}

/// `None` for a login that is fresh enough to change how its account is entered.
#[server(input = Json)]
pub async fn way_to_fresh_login() -> Result<Option<String>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    Ok((!caller.is_fresh(&service.login_of(caller).await?)).then(|| caller.org().id.clone()))
}

/// In place of a page that needs a fresh login. It leads back to `then`.
#[component]
pub fn SignInAgainPage(org_id: String, then: Address, refusal: Refusal) -> impl IntoView {
    let to = Address::from("/sign-in").with("org", org_id).with("next", then);
    view! {
        <Page title="Sign in again" under=("My access", "/me")>
            <NarrowCard>
                <Alerts refusal />
                <p>"Changing how you sign in needs a recent sign-in, so that nobody can do it at your open screen."</p>
                <div class="actions">
                    <LinkButton kind="primary" to label="Sign in again" />
                </div>
            </NarrowCard>
        </Page>
    }
}
