//! My access: one's own roles in plain words, one's password, and a token.

use jiff::{SignedDuration, Timestamp};

use super::attributes::{AttributesCard, ShownAttributes};
use super::holdings::{GroupsCard, HeldLines, Holdings};
use crate::console::pages::prelude::*;
use crate::console::pages::sign_in::own::{OwnSignInCards, load_own_sign_in};
use crate::console::shell::navigation;
use crate::console::shell::render::see_other;
use crate::policy::Grant;

/// The first of these that the side bar offers is the place to start.
const STARTS: [&str; 6] = ["/roles", "/users", "/groups", "/check", "/compare", "/permissions"];

/// Those who modify roles start at the overview, and those who only assign them at Users.
#[component]
pub fn HomePage() -> impl IntoView {
    whole_page(async {
        let viewer = use_viewer()?;
        let may = |permission| viewer.caller.may_at_all(permission);
        if viewer.has_admin_view && may(MODIFY_ROLE) {
            see_other(&"/overview".into());
            return Ok(());
        }
        let is_support = may(ASSIGN_ROLE) && !may(CREATE_ROLE);
        let offered: Vec<_> = navigation::sections(&viewer).map(|section| section.paths[0]).collect();
        let start = STARTS.into_iter().find(|path| offered.contains(path) && !(is_support && *path == "/roles"));
        see_other(&start.unwrap_or("/me").into());
        Ok(())
    })
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct MyAccess {
    me: Person,
    role_description: String,
    grants: RoleGrants,
    holdings: Holdings,
    attributes: ShownAttributes,
    /// Those of each other role, by its label.
    other_grants: Vec<(String, RoleGrants)>,
    /// Each with the time that it has left.
    temporary: Vec<(Grant, SignedDuration)>,
    access: EffectiveAccess,
    may_ask: bool,
}

#[server(input = Json)]
pub async fn load_my_access() -> Result<MyAccess, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (me, now) = (caller.me()?, service.now());
    let mut others = caller.roles_held_by(&me.user).split_off(1);
    others.sort_by(|a, b| a.folded_name.cmp(&b.folded_name));
    Ok(MyAccess {
        me: (&me.user).into(),
        role_description: me.primary_role().description.clone(),
        grants: RoleGrants::of(caller, me.primary_role()),
        temporary: me.temporary.iter().map(|each| (each.grant.clone(), now.duration_until(each.expires_at))).collect(),
        holdings: Holdings::of(caller, me, &service.managed_memberships(&me.user).await?),
        attributes: ShownAttributes::of(caller, &me.user)?,
        other_grants: others.iter().map(|role| (role_label(&role.name), RoleGrants::of(caller, role))).collect(),
        access: EffectiveAccess::of(caller, me, true)?,
        may_ask: service.inbox(caller).await?.has_offers,
    })
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct PasswordForm {
    current: String,
    password: String,
}

#[server(input = Json)]
pub async fn change_password(form: PasswordForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let login = service.change_password(caller, &form.current, &form.password).await?.try_into()?;
    let next = Next::to("/me").saying("Your password is changed, and your tokens and other logins have ended.");
    Ok(Outcome::Next(next.signed_in(login, None)))
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct NewToken {
    text: String,
    expires_at: Timestamp,
    api_url: String,
}

#[server(input = Json)]
pub async fn create_token(_form: NoFields) -> Result<Outcome<NewToken>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (token, api_url) =
        (service.own_token(caller).await?, format!("{}/v1/{}", service.public_url(), caller.org().id));
    Ok(Outcome::Made(NewToken { text: token.text, expires_at: token.expires_at, api_url }))
}

#[component]
pub fn MyAccessPage() -> impl IntoView {
    whole_page(async {
        if let Some(token) = use_outcome() {
            return Ok(view! { <TokenPage token /> }.into_any());
        }
        let MyAccess { me, role_description, grants, holdings, attributes, other_grants, temporary, access, may_ask } =
            load_my_access().await?;
        let own = load_own_sign_in().await?;
        let password = (own.has_password && own.has_own_ways).then(|| view! { <PasswordCard /> });
        let sign_in = view! { <OwnSignInCards own /> }.into_any();
        let Holdings { roles, groups, .. } = holdings;
        let other_grants = each(other_grants, |(name, grants)| {
            view! {
                <details>
                    <summary>{format!("The grants of {name}")}</summary>
                    <GrantsOfRole grants />
                </details>
            }
        });
        let others = (!roles.is_empty()).then(|| {
            view! {
                <Card title="Your other roles">
                    <HeldLines lines=roles user=None />
                    {other_grants}
                </Card>
            }
        });
        let temporary = each(temporary, |(grant, left)| {
            view! { <GrantLine grant origin=format!("temporary, {} left", roughly(left)) /> }
        });
        let ask = may_ask.then(|| view! { <LinkButton kind="primary" to="/request" label="Request access" /> });
        let intro = format!("Signed in as {} (user id {}).", me.handle(), me.id);
        Ok(view! {
            <Page title="My access" intro actions=ask.into_any()>
                <div class="columns">
                    <div class="stack">
                        <Card title=format!("Your role: {}", role_label(&me.role_name))>
                            <Muted text=role_description />
                            <GrantsOfRole grants />
                            <ul class="lines">{temporary}</ul>
                        </Card>
                        {others}
                        <GroupsCard lines=groups user=None may_add=false />
                        <AttributesCard shown=attributes />
                        <Card title="What you may do">
                            <EffectivePermissions access />
                        </Card>
                    </div>
                    <div class="stack">
                        {password}
                        {sign_in}
                        <Card title="API token">
                            <Form action="/me/token">
                                <Muted text="For trying the API. It acts as you, and lasts one hour." />
                                <Buttons kind="" label="Create a one-hour token" />
                            </Form>
                        </Card>
                    </div>
                </div>
            </Page>
        }
        .into_any())
    })
}

#[component]
fn PasswordCard() -> impl IntoView {
    let (_, refusal) = use_form::<PasswordForm>();
    view! {
        <Card title="Password">
            <Form action="/me/password" refusal>
                <TextField name="current" label="Current password" kind="password" autocomplete="current-password" />
                <NewPasswordField label="New password" />
                <Buttons kind="" label="Change password" />
            </Form>
        </Card>
    }
}

#[component]
fn TokenPage(token: NewToken) -> impl IntoView {
    view! {
        <Page title="Your API token" under=("My access", "/me") revisit="/me">
            <NarrowCard>
                <Secret text=token.text advice="Whoever has it can act as you." />
                <p>
                    "Send it as "<code>"Authorization: Bearer …"</code>" to "<code>{token.api_url}</code>" until "
                    <Time at=token.expires_at />"."
                </p>
                <div class="actions">
                    <LinkButton to="/me" label="Done" />
                    <LinkButton kind="quiet" to="/docs" label="API reference" />
                </div>
            </NarrowCard>
        </Page>
    }
}
