//! Creating, testing and revoking the directory's tokens.

use jiff::Timestamp;

use super::PAGE;
use crate::console::components::set_up::Pasted;
use crate::console::pages::prelude::*;
use crate::model::Window;
use crate::model::limits::DIRECTORY_TOKENS;
use crate::service::ListedDirectoryToken;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TokenSummary {
    id: String,
    role_name: String,
    /// `None` once its maker is no longer an owner.
    owner: Option<String>,
    last_used_at: Option<Timestamp>,
}

impl From<ListedDirectoryToken> for TokenSummary {
    fn from(ListedDirectoryToken { token, role_name, owner }: ListedDirectoryToken) -> Self {
        Self { id: token.id, role_name, owner: owner.map(|user| user.display_name()), last_used_at: token.last_used_at }
    }
}

impl TokenSummary {
    /// How the token itself starts.
    fn label(&self) -> String {
        format!("rmd_{}…", self.id.get(..6).unwrap_or_default())
    }

    fn usage(&self) -> AnyView {
        match self.last_used_at {
            None => "Never used.".into_any(),
            Some(at) => view! { "Last used "<RelativeTime at />"." }.into_any(),
        }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TokenForm {
    default_role: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct CreatedToken {
    text: String,
    url: String,
}

#[server(input = Json)]
pub async fn create_directory_token(form: TokenForm) -> Result<Outcome<CreatedToken>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = filled(&form.default_role).ok_or_else(|| Error::invalid("default_role", "Choose a role."))?;
    let (token, text) = service.create_directory_token(caller, role).await?;
    Ok(Outcome::Made(CreatedToken { text, url: service.directory_url(&token.org_id) }))
}

#[component]
pub fn TokensCard(tokens: Vec<TokenSummary>, roles: RoleChoices) -> impl IntoView {
    let (form, refusal) = use_form::<TokenForm>();
    let next = match tokens.len() < DIRECTORY_TOKENS {
        true => view! {
            <Form action=PAGE refusal>
                <SelectField name="default_role" label="Role for new people">
                    <RoleOptions choices=roles chosen=form.default_role />
                </SelectField>
                <Buttons label="Create token" />
            </Form>
        }
        .into_any(),
        false => {
            view! { <Muted text="Two can live at a time. Once the directory uses the new one, revoke the old." /> }
                .into_any()
        }
    };
    let has_any = !tokens.is_empty();
    let lines = each(tokens, |token| view! { <TokenLine token /> });
    view! { <Card title="Tokens">{has_any.then(|| view! { <ul class="lines spread held">{lines}</ul> })} {next}</Card> }
}

#[component]
fn TokenLine(token: TokenSummary) -> impl IntoView {
    let maker = match &token.owner {
        Some(name) => format!("Made by {name}."),
        None => "Its maker is no longer an owner, and may still have it.".into(),
    };
    let about = format!("Adds people as {}. {maker} ", quoted(&token.role_name));
    let (to, label, usage) =
        (Address::from(PAGE).join("tokens").join(&token.id).join("revoke"), token.label(), token.usage());
    let badge = token.owner.is_none().then(|| view! { <Badge kind="deny" text="Replace it" /> });
    let shown = label.clone();
    view! {
        <li>
            <span><code>{shown}</code>" "{badge}<small>{about}{usage}</small></span>
            <RowButton to label="Revoke" about=label />
        </li>
    }
}

#[component]
pub fn CreatedTokenPage(created: CreatedToken) -> impl IntoView {
    view! {
        <Page title="The directory's new token" under=("Directory", PAGE) revisit=PAGE>
            <NarrowCard>
                <h2>"Paste these into your directory"</h2>
                <Pasted id="base-url" label="SCIM base URL (Tenant URL in Entra ID)" text=created.url />
                <h3>"Bearer token (Secret Token in Entra ID)"</h3>
                <Secret text=created.text advice="Whoever has it can add, change and remove people." />
                <WayBack to=PAGE label="Done" />
            </NarrowCard>
        </Page>
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TestForm {
    /// Under this name it is never written back into a page.
    password: String,
}

#[server(input = Json)]
pub async fn test_directory_token(form: TestForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    caller.require_owner()?;
    let directory = service.directory(&caller.org().id, form.password.trim()).await.map_err(|error| match error {
        Error::Unauthenticated(cause) => Error::invalid("password", cause),
        other => other,
    })?;
    let none = Window { offset: 0, limit: 0 };
    let (people, groups) =
        (directory.people(None, none).await?.total, directory.groups(None, none, false).await?.total);
    let text = format!(
        "The token works. With it the directory sees {} and {}.",
        counted(people, "user"),
        counted(groups, "group")
    );
    Ok(Outcome::done(text, PAGE))
}

#[component]
pub fn TestCard() -> impl IntoView {
    let (_, refusal) = use_form::<TestForm>();
    let hint = "This checks the token. To check the way to Remit, use the directory's own test.";
    view! {
        <Card title="Test a token">
            <Form action="/settings/directory/test" refusal>
                <TextField name="password" label="Token" kind="password" hint />
                <Buttons kind="" label="Test" />
            </Form>
        </Card>
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct RevokeTokenForm {
    id: String,
}

#[server(input = Json)]
pub async fn list_directory_tokens() -> Result<Vec<TokenSummary>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    Ok(service.directory_tokens(caller).await?.into_iter().map(Into::into).collect())
}

#[server(input = Json)]
pub async fn revoke_directory_token(form: RevokeTokenForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.delete_directory_token(caller, &form.id).await?;
    Ok(Outcome::done("The token is revoked.", PAGE))
}

#[component]
pub fn RevokeTokenPage() -> impl IntoView {
    whole_page(async {
        let (tokens, id) = (list_directory_tokens().await?, use_param("id"));
        let token = tokens.iter().find(|token| token.id == id);
        let token = token.ok_or_else(|| Error::NotFound("The directory has no such token.".into()))?;
        let effect = match tokens.len() {
            1 => {
                "It is the only one, so the directory stops adding people and deactivating leavers. Its people and \
                  groups stay, and can be changed by hand again. "
            }
            _ => "It stops at once. The other token goes on working. ",
        };
        let (title, usage) = (format!("Revoke {}", token.label()), token.usage());
        Ok(view! {
            <Page title under=("Directory", PAGE)>
                <NarrowCard>
                    <Form>
                        <p>{effect}{usage}</p>
                        <Buttons kind="danger" label="Revoke token" cancel=PAGE />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
