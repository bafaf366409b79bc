//! A user's temporary grants.

use jiff::SignedDuration;

use crate::console::pages::prelude::*;
use crate::console::pages::roles::editor::draft::{ConditionDraft, GrantDraft};
use crate::console::pages::roles::editor::operator::{OPERATORS, OperatorChoice};
use crate::model::words;
use crate::policy::Grant;
use crate::service::{NewTemporaryGrant, UserAccess};

const HOURS: [(&str, &str); 5] =
    [("1", "1 hour"), ("8", "8 hours"), ("24", "1 day"), ("168", "7 days"), ("720", "30 days")];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TemporaryGrants {
    /// `None` if the caller may not see them.
    live: Option<Vec<LiveGrant>>,
    may_give: bool,
    may_revoke: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct LiveGrant {
    id: String,
    grant: Grant,
    left: SignedDuration,
    justification: String,
}

impl TemporaryGrants {
    pub fn of(viewer: &Viewer, access: &UserAccess) -> Self {
        let may = |permission: &str| viewer.caller.may(permission, ActionTarget::person(&access.user));
        let outranks = viewer.caller.require_rank_over_user(&access.user).is_ok();
        let live = access.temporary.iter().map(|each| LiveGrant {
            id: each.id.clone(),
            grant: each.grant.clone(),
            left: viewer.service.now().duration_until(each.expires_at),
            justification: each.justification.clone(),
        });
        Self {
            live: may(GET_TEMPORARY).then(|| live.collect()),
            may_give: may(CREATE_TEMPORARY) && outranks,
            may_revoke: may(DELETE_TEMPORARY) && outranks,
        }
    }
}

#[component]
pub fn TemporaryGrantsCard(user: Address, grants: TemporaryGrants) -> impl IntoView {
    let TemporaryGrants { live, may_give, may_revoke } = grants;
    let line = |LiveGrant { id, grant, left, justification }| {
        let revoke = may_revoke.then(|| {
            view! {
                <ButtonForm action=user.join("revoke") kind="small" label="Revoke">
                    <Hidden name="id" value=id />
                </ButtonForm>
            }
        });
        view! {
            <li>
                <span>
                    <Sentence grant />
                    <small>{format!("{} left · {justification}", roughly(left))}</small>
                </span>
                {revoke}
            </li>
        }
    };
    let content = match live {
        None if !may_give => return None,
        None => view! { <Muted text="You may not see this user's temporary grants." /> }.into_any(),
        Some(live) if live.is_empty() => {
            view! { <Muted text="None. A temporary grant allows one more thing, for up to 30 days." /> }.into_any()
        }
        Some(live) => view! { <ul class="lines spread">{each(live, line)}</ul> }.into_any(),
    };
    let give = may_give.then(|| view! { <LinkButton kind="small" to=user.join("temporary-grant") label="Give one" /> });
    Some(view! {
        <Card title="Temporary grants" action=give.into_any()>
            {content}
        </Card>
    })
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct RevokeGrantForm {
    user_id: String,
    id: String,
}

#[server(input = Json)]
pub async fn revoke_temporary_grant(form: RevokeGrantForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    service.revoke_temporary_grant(caller, &form.id).await?;
    Ok(Outcome::done("The temporary grant is revoked.", Address::user(&form.user_id)))
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct TemporaryGrantForm {
    user_id: String,
    permission: String,
    attribute: String,
    operator: String,
    value: String,
    /// In hours.
    duration: String,
    justification: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct GrantChoices {
    person: Person,
    permissions: PermissionChoices,
    attributes: Vec<String>,
    empowered_keys: Vec<String>,
}

#[server(input = Json)]
pub async fn load_grant_choices(user_id: String) -> Result<GrantChoices, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let user = service.user(caller, &user_id).await?.user.clone();
    let person = Person::from(&user);
    caller.require(CREATE_TEMPORARY, ActionTarget::person(&user))?;
    let catalog = caller.catalog()?;
    let mut attributes: Vec<String> =
        catalog.permissions().iter().flat_map(|each| each.attribute_names()).map(String::from).collect();
    attributes.sort_unstable();
    attributes.dedup();
    let empowered_keys = service.keys_empowered(caller, &[user]).await?;
    Ok(GrantChoices { person, permissions: catalog.as_ref().into(), attributes, empowered_keys })
}

#[server(input = Json)]
pub async fn give_temporary_grant(form: TemporaryGrantForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let TemporaryGrantForm { user_id, permission, attribute, operator, value, duration, justification } = form;
    // Dropping a half-written condition would give more than was meant.
    if attribute.is_empty() && filled(&value).is_some() {
        return Err(Error::invalid("attribute", "Choose the attribute that the value is for."));
    }
    let operator = OperatorChoice::named(&operator).unwrap_or_default();
    let ends = value.split_once(',').filter(|_| operator == OperatorChoice::Between);
    let (typed, upper) = ends.map_or((value.clone(), String::new()), |(from, to)| (from.into(), to.into()));
    let condition =
        (!attribute.is_empty()).then(|| ConditionDraft { attribute, operator, typed, upper, chips: Vec::new() });
    let draft = GrantDraft { permission, conditions: condition.into_iter().collect(), ..GrantDraft::default() };
    let (back, grant) = (Address::user(&user_id), draft.grant(caller.catalog()?).map_err(Error::internal)?);
    let duration = SignedDuration::from_hours(duration.parse::<u16>().unwrap_or(0).into());
    let new = NewTemporaryGrant { user_id, grant, duration, justification, tags: Default::default() };
    let given = service.give_temporary_grant(caller, new).await.map_err(|error| {
        rename_fields(error, |field| match field {
            "permission_grant.permission_name" => Some("permission".into()),
            _ => field.starts_with("permission_grant.conditions").then(|| "value".into()),
        })
    })?;
    Ok(Outcome::done(format!("Gave the temporary grant: {}.", words::grant(&given.grant)), back))
}

#[component]
pub fn TemporaryGrantPage() -> impl IntoView {
    whole_page(async {
        let GrantChoices { person, permissions, attributes, empowered_keys } =
            load_grant_choices(use_param("user_id")).await?;
        let ((form, refusal), back) = (use_form::<TemporaryGrantForm>(), person.address());
        let operators = OPERATORS.map(|(_, value, label)| (value, label));
        let intro = "It ends by itself, and never overrides a Deny.";
        Ok(view! {
            <Page title="Give a temporary grant" under=(person.name, back.clone()) intro>
                <NarrowCard>
                    <Form refusal>
                        <SelectField name="permission" label="Allow">
                            <PermissionOptions choices=permissions chosen=form.permission />
                        </SelectField>
                        <div class="fields three">
                            <SelectField name="attribute" label="Only when">
                                <option value="">"No condition"</option>
                                <Options
                                    choices=attributes.into_iter().map(|name| (name.clone(), name))
                                    chosen=form.attribute
                                />
                            </SelectField>
                            <SelectField name="operator" label="Operator">
                                <Options choices=operators chosen=form.operator />
                            </SelectField>
                            <TextField
                                name="value"
                                label="Value"
                                value=form.value
                                hint="Put commas between several, or between the two ends of a range."
                                optional=true
                            />
                        </div>
                        <SelectField name="duration" label="For">
                            <Options choices=HOURS chosen=form.duration />
                        </SelectField>
                        <TextField
                            name="justification"
                            label="Justification"
                            value=form.justification
                            hint="At least 10 characters. It goes into the audit log."
                        />
                        <EmpoweredKeys sentences=empowered_keys />
                        <Buttons label="Give grant" cancel=back />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
