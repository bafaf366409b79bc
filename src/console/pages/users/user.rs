//! One user: their role, what they may do, their temporary grants and their trail.

use jiff::Timestamp;

use super::account::{AccountActions, AccountCard, PasswordLink, PasswordLinkPage};
use super::name::{NameCard, StoredName};
use crate::console::pages::assignments::picker::{PickerStep, RoleButton, open_picker};
use crate::console::pages::assignments::temporary::{TemporaryGrants, TemporaryGrantsCard};
use crate::console::pages::audit::trail::{Trail, TrailCard};
use crate::console::pages::prelude::*;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct UserDetails {
    person: Person,
    created_at: Timestamp,
    /// `None` if the caller may not see the role.
    role_description: Option<String>,
    access: Option<EffectiveAccess>,
    temporary: TemporaryGrants,
    trail: Option<Trail>,
    /// `None` if the caller may not change it.
    name: Option<StoredName>,
    account: AccountActions,
    may_assign: bool,
    may_check: bool,
}

#[server(input = Json)]
pub async fn load_user(user_id: String) -> Result<UserDetails, Error> {
    let viewer = use_viewer()?;
    let (service, caller) = (&viewer.service, &viewer.caller);
    let access = service.user(caller, &user_id).await?;
    let (user, role) = (&access.user, access.primary_role());
    let sees_temporary = caller.may(GET_TEMPORARY, ActionTarget::user_id(&user.id));
    let policy = &if sees_temporary { access.held.all.policy() } else { access.held.roles.policy() };
    let shows_access = user.active && (access.roles.iter().all(|held| caller.sees_role(&held.role)) || caller.is(user));
    Ok(UserDetails {
        trail: Trail::of(&viewer, &user.id).await?,
        person: user.into(),
        created_at: user.created_at,
        role_description: caller.sees_role(role).then(|| role.description.clone()),
        access: shows_access.then(|| EffectiveAccess::of(caller, policy)).transpose()?,
        temporary: TemporaryGrants::of(&viewer, &access),
        name: StoredName::if_editable(caller, user),
        account: AccountActions::of(caller, user),
        may_assign: caller.may_at_all(ASSIGN_ROLE),
        may_check: caller.may_at_all(CHECK_ACCESS),
    })
}

#[component]
pub fn UserPage() -> impl IntoView {
    whole_page(async {
        if let Some(link) = use_outcome::<PasswordLink>() {
            return Ok(view! { <PasswordLinkPage link /> }.into_any());
        }
        let details = load_user(use_param("user_id")).await?;
        let picker = open_picker(std::slice::from_ref(&details.person)).await?.map(|(_, step)| step);
        let UserDetails { person, created_at, role_description, access, temporary, trail, name, account, .. } = details;
        let (user, title, intro) = (person.address(), person.name.clone(), person.email.clone());
        Ok(view! {
            <Page title under=("Users", "/users") intro>
                <Results>
                    <div class="columns">
                        <div class="stack">
                            <RoleCard
                                person=person.clone()
                                description=role_description
                                may_assign=details.may_assign
                                picker
                            />
                            <TemporaryGrantsCard user=user.clone() grants=temporary />
                            <AccessCard person=person.clone() access may_check=details.may_check />
                            {trail.map(|trail| view! { <TrailCard trail /> })}
                        </div>
                        <div class="stack">
                            <AboutCard person created_at />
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
    may_assign: bool,
    picker: Option<PickerStep>,
) -> impl IntoView {
    let about = description.map(|description| {
        let to = Address::role(&person.role_name);
        view! { <p class="muted">{description}" "<Link to label="See its grants" /></p> }
    });
    view! {
        <Card title="Role">
            <RoleButton person may_assign picker />
            {about}
        </Card>
    }
}

#[component]
fn AccessCard(person: Person, access: Option<EffectiveAccess>, may_check: bool) -> impl IntoView {
    let to = Address::from("/check").with("user", &person.email);
    let check = may_check.then(|| view! { <LinkButton kind="small" to label="Check access" /> });
    let content = match access {
        Some(access) => view! { <EffectivePermissions access /> }.into_any(),
        None if person.status == Status::Deactivated => {
            view! { <Notice tone=Tone::Warning>"This user is deactivated, so every request is denied."</Notice> }
                .into_any()
        }
        None => view! { <Muted text="You may not see this user's role." /> }.into_any(),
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
