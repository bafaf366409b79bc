//! A service account's keys: listing, creating and revoking them.

use jiff::{SignedDuration, Timestamp};

use crate::console::pages::applications::sample_address;
use crate::console::pages::prelude::*;
use crate::model::clock::days;
use crate::model::key::ServiceKey;
use crate::model::user::User;
use crate::service::{ListedServiceKey, NewServiceKey};

const DAYS: [(&str, &str); 5] =
    [("365", "1 year"), ("7", "7 days"), ("30", "30 days"), ("90", "90 days"), ("730", "2 years")];
const WARNING: SignedDuration = days(30);

/// The time that a live key has left, if that is little.
pub fn ending_soon(key: &ServiceKey, now: Timestamp) -> Option<SignedDuration> {
    Some(now.duration_until(key.expires_at)).filter(|left| left.is_positive() && *left <= WARNING)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ServiceKeys {
    user_id: String,
    /// `None` if the caller may not see them.
    keys: Option<Vec<ShownKey>>,
    may_create: bool,
    may_revoke: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct ShownKey {
    id: String,
    name: String,
    creator: Option<String>,
    expires_at: Timestamp,
    last_used_at: Option<Timestamp>,
    is_live: bool,
    ending_in: Option<SignedDuration>,
}

impl ShownKey {
    fn of(ListedServiceKey { key, creator }: ListedServiceKey, now: Timestamp) -> Self {
        let (is_live, ending_in) = (now < key.expires_at, ending_soon(&key, now));
        let ServiceKey { id, name, expires_at, last_used_at, .. } = key;
        Self {
            id,
            name,
            creator: creator.map(|user| user.display_name()),
            expires_at,
            last_used_at,
            is_live,
            ending_in,
        }
    }
}

impl ServiceKeys {
    /// `None` for a person, and for a caller who has nothing to do with keys.
    pub async fn of(Viewer { service, caller, .. }: &Viewer, account: &User) -> Result<Option<Self>> {
        let may = |permission| account.is_service_account() && caller.may(permission, ActionTarget::user(account));
        if !may(GET_KEY) && !may(CREATE_KEY) {
            return Ok(None);
        }
        let listed = service.service_keys(caller, &[account], Timestamp::UNIX_EPOCH).await?;
        let outranks = caller.require_rank_over_user(account).is_ok();
        Ok(Some(Self {
            user_id: account.id.clone(),
            keys: may(GET_KEY).then(|| listed.into_iter().map(|key| ShownKey::of(key, service.now())).collect()),
            may_create: may(CREATE_KEY) && outranks && account.active,
            may_revoke: may(DELETE_KEY) && outranks,
        }))
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct ServiceKeyForm {
    user_id: String,
    name: String,
    /// In days.
    duration: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreatedServiceKey {
    account: Person,
    text: String,
    expires_at: Timestamp,
    api_url: String,
}

#[server(input = Json)]
pub async fn create_service_key(form: ServiceKeyForm) -> Result<Outcome<CreatedServiceKey>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let account = Person::from(&service.user(caller, &form.user_id).await?.user);
    let new = NewServiceKey { name: form.name, duration: Some(days(form.duration.parse::<u16>().unwrap_or(0).into())) };
    let (key, text) = service.create_service_key(caller, &account.id, &new).await?;
    let api_url = format!("{}/v1/{}", service.public_url(), caller.org().id);
    Ok(Outcome::Made(CreatedServiceKey { account, text, expires_at: key.expires_at, api_url }))
}

#[component]
pub fn ServiceKeysCard(keys: ServiceKeys) -> impl IntoView {
    let ServiceKeys { user_id, keys, may_create, may_revoke } = keys;
    let all_keys = Address::from("/service-accounts").join(&user_id).join("keys");
    let sample =
        keys.is_some().then(|| view! { <LinkButton kind="small" to=sample_address(&user_id) label="Sample check" /> });
    let listing = match keys {
        None => view! { <Muted text="You may not see its keys." /> }.into_any(),
        Some(keys) if keys.is_empty() => view! { <Muted text="None yet. It acts only with a key." /> }.into_any(),
        Some(keys) => {
            let line = |key: ShownKey| {
                let revoke = (may_revoke && key.is_live).then(|| all_keys.join(&key.id).join("revoke"));
                view! { <KeyLine shown=key revoke /> }.into_any()
            };
            let items = keys.into_iter().map(line).collect();
            view! {
                <div class="lines spread held">
                    <Folded items />
                </div>
            }
            .into_any()
        }
    };
    let (form, refusal) = use_form::<ServiceKeyForm>();
    let create = may_create.then(|| {
        view! {
            <Form action=Address::user(&user_id).join("key") refusal>
                <div class="fields">
                    <TextField name="name" label="New key's name" value=form.name />
                    <SelectField name="duration" label="Expires in">
                        <Options choices=DAYS chosen=form.duration />
                    </SelectField>
                </div>
                <Buttons kind="" label="Create key" />
            </Form>
        }
    });
    view! { <Card title="Keys" action=sample.into_any()>{listing} {create}</Card> }
}

#[component]
fn KeyLine(shown: ShownKey, revoke: Option<Address>) -> impl IntoView {
    let ShownKey { name, creator, expires_at, last_used_at, is_live, ending_in, .. } = shown;
    let (kind, text) = match (is_live, ending_in) {
        (false, _) => ("", "Expired".into()),
        (true, Some(left)) => ("partly", format!("Ends in {}", roughly(left))),
        (true, None) => ("allow", "Live".into()),
    };
    let revoke = revoke.map(|to| view! { <RowButton to label="Revoke" about=name.clone() /> });
    let maker = creator.unwrap_or_else(|| "someone who has left or whom you may not see".into());
    view! {
        <li>
            <span>
                <strong>{name}</strong>
                " "
                <Badge kind text />
                <small>{format!("Made by {maker} · until ")}<Time at=expires_at /></small>
                <small>
                    <LastUse at=last_used_at />
                </small>
            </span>
            <div class="actions">{revoke}</div>
        </li>
    }
}

#[component]
fn LastUse(at: Option<Timestamp>) -> impl IntoView {
    let Some(at) = at else { return "Never used".into_any() };
    view! {
        "Last used "
        <RelativeTime at />
    }
    .into_any()
}

#[component]
pub fn CreatedServiceKeyPage(created: CreatedServiceKey) -> impl IntoView {
    let CreatedServiceKey { account, text, expires_at, api_url } = created;
    let back = account.address();
    view! {
        <Page title="The new key" under=(account.name, back.clone()) revisit=back.clone()>
            <NarrowCard>
                <Secret text advice="Remit keeps only a hash of it." />
                <p>
                    "Send it as "<code>"Authorization: Bearer …"</code>" to "<code>{api_url}</code>" until "
                    <Time at=expires_at />"."
                </p>
                <WayBack to=back label="Done" />
            </NarrowCard>
        </Page>
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RevokeServiceKeyForm {
    user_id: String,
    id: String,
}

#[server(input = Json)]
pub async fn load_service_key(user_id: String, id: String) -> Result<(Person, ShownKey), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let account = Person::from(&service.user(caller, &user_id).await?.user);
    let key = service.keys_of_service_account(caller, &account.id).await?.into_iter().find(|each| each.key.id == id);
    let key = key.ok_or_else(|| Error::NotFound("This service account has no such key.".into()))?;
    Ok((account, ShownKey::of(key, service.now())))
}

#[server(input = Json)]
pub async fn revoke_service_key(form: RevokeServiceKeyForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_service_key(caller, &form.user_id, &form.id).await?;
    Ok(Outcome::done("The key is revoked.", Address::user(&form.user_id)))
}

#[component]
pub fn RevokeServiceKeyPage() -> impl IntoView {
    whole_page(async {
        let (account, key) = load_service_key(use_param("user_id"), use_param("id")).await?;
        let back = account.address();
        Ok(view! {
            <Page title=format!("Revoke {}", key.name) under=(account.name, back.clone())>
                <NarrowCard>
                    <Form>
                        <p>"Whatever uses this key stops at once. "<LastUse at=key.last_used_at />"."</p>
                        <Buttons kind="danger" label="Revoke key" cancel=back />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
