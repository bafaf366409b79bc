//! The list of API keys.

use jiff::{SignedDuration, Timestamp};

use super::create::{CreatedKeyPage, NewKeyCard};
use crate::console::pages::prelude::*;
use crate::service::ListedKey;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeyList {
    pub keys: Vec<KeySummary>,
    /// For a new key, if the caller creates any.
    roles: Option<RoleChoices>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct KeySummary {
    pub id: String,
    pub label: String,
    pub last_used_at: Option<Timestamp>,
    creator: Option<String>,
    role_name: String,
    left: SignedDuration,
    is_backed: bool,
    may_revoke: bool,
}

#[server(input = Json)]
pub async fn list_keys() -> Result<KeyList, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let listed = service.keys(caller).await?;
    let keys = listed.iter().map(|ListedKey { key, role, creator, is_backed, .. }| KeySummary {
        id: key.id.clone(),
        label: key.label().into(),
        last_used_at: key.last_used_at,
        creator: creator.as_ref().map(|user| user.display_name()),
        role_name: role.name.clone(),
        left: service.now().duration_until(key.expires_at),
        is_backed: *is_backed,
        may_revoke: caller.may(DELETE_KEY, ActionTarget::role(&role.name))
            && caller.require_rank_over_role(role).is_ok(),
    });
    let roles = caller.may_at_all(CREATE_KEY).then(|| RoleChoices::permitted(caller, CREATE_KEY));
    Ok(KeyList { keys: keys.collect(), roles })
}

#[component]
pub fn KeysPage() -> impl IntoView {
    whole_page(async {
        if let Some(created) = use_outcome() {
            return Ok(view! { <CreatedKeyPage created /> }.into_any());
        }
        let KeyList { keys, roles } = list_keys().await?;
        let advice = "Create one so that your application can ask what a user may do.";
        let listing = match keys.is_empty() {
            true => view! { <EmptyState title="No API keys" advice /> }.into_any(),
            false => view! {
                <Table columns=&["Key", "Role", "Status", "Last used", "Actions"]>
                    {each(keys, |summary| view! { <KeyRow summary /> })}
                </Table>
            }
            .into_any(),
        };
        let intro = "A key has a role. Applications use it to ask about access, or to sign in as a user.";
        Ok(view! {
            <Page title="API keys" intro>
                {listing}
                {roles.map(|choices| view! { <NewKeyCard choices /> })}
            </Page>
        }
        .into_any())
    })
}

#[component]
fn KeyRow(summary: KeySummary) -> impl IntoView {
    let KeySummary { id, label, last_used_at, creator, role_name, left, is_backed, may_revoke } = summary;
    let (kind, text, note) = match (left.is_positive(), is_backed) {
        (false, _) => ("", "Expired", None),
        (true, true) => ("allow", "Live", Some(format!("Expires in {}", roughly(left)))),
        (true, false) => ("deny", "Stopped", Some("Its creator left, or no longer outranks its role".into())),
    };
    let last_used = last_used_at.map_or_else(|| "Never".into_any(), |at| view! { <RelativeTime at /> }.into_any());
    let revoke = Address::from("/keys").join(&id).join("revoke");
    view! {
        <tr>
            <td class="main">{label}{creator.map(|name| view! { <small>{format!("By {name}")}</small> })}</td>
            <td data-label="Role"><span><RoleLabel name=role_name /></span></td>
            <td data-label="Status">
                <span>
                    <Badge kind text />
                    {note.map(|note| view! { <small>{note}</small> })}
                </span>
            </td>
            <td data-label="Last used">{last_used}</td>
            <td>{may_revoke.then(|| view! { <LinkButton kind="small" to=revoke label="Revoke" /> })}</td>
        </tr>
    }
}
