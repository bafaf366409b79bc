//! One user: their roles and groups, what they may do, their temporary grants and their trail.

use jiff::Timestamp;

use super::account::{AccountActions, AccountCard, PasswordLink, PasswordLinkPage};
use super::attributes::{AttributesCard, ShownAttributes};
use super::holdings::{GroupsCard, HeldLine, HeldLines, Holdings};
use super::name::{NameCard, StoredName};
use crate::console::pages::assignments::picker::{PickerStep, RoleButton, RoleControl, open_picker};
use crate::console::pages::assignments::temporary::{TemporaryGrants, TemporaryGrantsCard};
use crate::console::pages::audit::trail::{Trail, TrailCard};
use crate::console::pages::directory::notices::Managed;
use crate::console::pages::prelude::*;
use crate::console::pages::service_accounts::keys::{CreatedServiceKeyPage, ServiceKeys, ServiceKeysCard};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UserDetails {
    person: Person,
    created_at: Timestamp,
    /// `None` if the caller may not see the role.
    role_description: Option<String>,
    holdings: Holdings,
    attributes: ShownAttributes,
    /// A service account's.
    purpose: Option<String>,
    keys: Option<ServiceKeys>,
    access: Option<EffectiveAccess>,
    temporary: TemporaryGrants,
    trail: Option<Trail>,
    /// `None` if the caller may not change it.
    name: Option<StoredName>,
    account: AccountActions,
    is_managed: bool,
    control: RoleControl,
    may_check: bool,
    shows_usage: bool,
}

#[server(input = Json)]
pub async fn load_user(user_id: String) -> Result<UserDetails, Error> {
    let viewer = use_viewer()?;
    let (service, caller) = (&viewer.service, &viewer.caller);
    let access = service.user(caller, &user_id).await?;
    let (user, role) = (&access.user, access.primary_role());
    let sees_temporary = caller.may(GET_TEMPORARY, ActionTarget::person(user));
    let shows_access = user.active && (access.roles.iter().all(|held| caller.sees_role(&held.role)) || caller.is(user));
    let is_managed = service.directory_manages(user).await?;
    Ok(UserDetails {
        trail: Trail::of(&viewer, &user.id).await?,
        keys: ServiceKeys::of(&viewer, user).await?,
        holdings: Holdings::of(caller, &access, &service.managed_memberships(user).await?),
        attributes: ShownAttributes::of(caller, user)?,
        purpose: user.purpose.clone(),
        person: user.into(),
        created_at: user.created_at,
        role_description: caller.sees_role(role).then(|| role.description.clone()),
        access: shows_access.then(|| EffectiveAccess::of(caller, &access, sees_temporary)).transpose()?,
        temporary: TemporaryGrants::of(&viewer, &access),
        name: StoredName::if_editable(caller, user).filter(|_| !is_managed),
        account: AccountActions::of(caller, user).unless_managed(is_managed),
        is_managed,
        control: RoleControl::of(caller, user),
        may_check: caller.may_at_all(CHECK_ACCESS),
        shows_usage: caller.org().usage.since.is_some() && caller.may(GET_USAGE, ActionTarget::person(user)),
    })
}

#[component]
pub fn UserPage() -> impl IntoView {
    whole_page(async {
        if let Some(link) = use_outcome::<PasswordLink>() {
            return Ok(view! { <PasswordLinkPage link /> }.into_any());
        }
        if let Some(created) = use_outcome() {
            return Ok(view! { <CreatedServiceKeyPage created /> }.into_any());
        }
        let details = load_user(use_param("user_id")).await?;
        let picker = open_picker(std::slice::from_ref(&details.person)).await?.map(|(_, step)| step);
        let UserDetails { person, created_at, role_description, access, temporary, trail, name, account, .. } = details;
        let Holdings { roles, groups, may_give_role, may_add_to_group } = details.holdings;
        let (user, title, keys, attributes) = (person.address(), person.name.clone(), details.keys, details.attributes);
        let (under, intro) = match details.purpose {
            Some(purpose) => (("Service accounts", "/service-accounts"), purpose),
            None => (("Users", "/users"), person.subtitle()),
        };
        Ok(view! {
            <Page title under intro>
                <Results>
                    <div class="columns">
                        <div class="stack">
                            <RoleCard
                                person=person.clone()
                                description=role_description
                                control=details.control
                                picker
                                others=roles
                                may_give_role
                                shows_usage=details.shows_usage
                            />
                            <GroupsCard lines=groups user=Some(user.clone()) may_add=may_add_to_group />
                            {keys.map(|keys| view! { <ServiceKeysCard keys /> })}
                            <TemporaryGrantsCard user=user.clone() grants=temporary />
                            <AccessCard person=person.clone() access may_check=details.may_check />
                            {trail.map(|trail| view! { <TrailCard trail /> })}
                        </div>
                        <div class="stack">
                            <AboutCard person created_at />
                            {details.is_managed.then(|| view! { <Managed what="this person's name, email, state and any attributes mapped to it" /> })}
                            <AttributesCard shown=attributes />
                            {name.map(|stored| view! { <NameCard user=user.clone() stored /> })}
                            <AccountCard user actions=account />
                        </div>
                    </div>
                </Results>
            </Page>
        }
        .into_any())
    })
}

#[component]
fn RoleCard(
    person: Person,
    description: Option<String>,
    control: RoleControl,
    picker: Option<PickerStep>,
    others: Vec<HeldLine>,
    may_give_role: bool,
    shows_usage: bool,
) -> impl IntoView {
    let about = description.map(|description| {
        let to = Address::role(&person.role_name);
        view! { <p class="muted">{description}" "<Link to label="See its grants" /></p> }
    });
    let user = person.address();
    let give = may_give_role
        .then(|| view! { <LinkButton kind="small" to=user.join("extra-role") label="Give an extra role" /> });
    let has_others = !others.is_empty();
    let usage = shows_usage.then(|| view! { <LinkButton kind="small quiet" to=user.join("usage") label="Last use" /> });
    let past = user.join("past");
    view! {
        <Card title=if has_others { "Roles" } else { "Role" } action=give.into_any()>
            {has_others.then(|| view! { <h3>"Primary role"</h3> })}
            <RoleButton person control picker />
            {about}
            <HeldLines lines=others user=Some(user) />
            <div class="actions">
                {usage}
                <LinkButton kind="small quiet" to=past label="On a past date" />
            </div>
        </Card>
    }
}

#[component]
fn AccessCard(person: Person, access: Option<EffectiveAccess>, may_check: bool) -> impl IntoView {
    let to = Address::from("/check").with("user", person.handle());
    let check = may_check.then(|| view! { <LinkButton kind="small" to label="Check access" /> });
    let content = match access {
        Some(access) => view! { <EffectivePermissions access /> }.into_any(),
        None if person.status == Status::Deactivated => {
            view! { <Notice tone=Tone::Warning>"This user is deactivated, so every request is denied."</Notice> }
                .into_any()
        }
        None => view! { <Muted text="You may not see every role of this user." /> }.into_any(),
    };
    view! {
        <Card title="Effective permissions" action=check.into_any()>
            {content}
        </Card>
    }
}

#[component]
fn AboutCard(person: Person, created_at: Timestamp) -> impl IntoView {
    view! {
        <Card title="About">
            <dl class="facts">
                <Fact name="Status">
                    <StatusBadge status=person.status />
                </Fact>
                <Fact name="User id">
                    <code>{person.id}</code>
                </Fact>
                <Fact name="Added">
                    <Time at=created_at />
                </Fact>
            </dl>
        </Card>
    }
}
