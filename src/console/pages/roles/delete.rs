//! Deleting a role, after moving its holders to another.

use crate::console::pages::assignments::effects::{AssignmentEffects, Reassignment};
use crate::console::pages::prelude::*;
use crate::model::words::{some_of, tally};
use crate::service::Succession;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct DeleteRoleForm {
    name: String,
    move_to: String,
    previewed: String,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum DeletionStep {
    InUse {
        keys: usize,
        heirs: Vec<String>,
    },
    ChooseSuccessor {
        holders: usize,
        groups: usize,
        choices: RoleChoices,
        error: Option<Error>,
    },
    Confirm {
        moves: Option<Box<Reassignment>>,
        notes: Vec<String>,
        may_have_hidden_holders: bool,
        error: Option<Error>,
    },
}

/// Gives the role's name as it is stored, too.
#[server(input = Json)]
pub async fn preview_role_deletion(name: String, move_to: String) -> Result<(String, DeletionStep), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = caller.role(&name)?;
    caller.require_deletable(role)?;
    let (holders, reach) = service.holders_and_reach(caller, role).await?;
    if reach.keys > 0 || !reach.heirs.is_empty() {
        return Ok((role.name.clone(), DeletionStep::InUse { keys: reach.keys, heirs: reach.heirs }));
    }
    let (groups, mut notes) = (caller.groups_with(role).count(), Vec::new());
    let (moves, error) = match filled(&move_to) {
        None => (None, None),
        Some(successor) => match service.preview_succession(caller, role, successor).await {
            Ok(preview) => {
                let names: Vec<String> =
                    (preview.groups.iter())
                        .map(|group| {
                            if caller.sees_group(group) {
                                quoted(&group.name)
                            } else {
                                "one that you may not see".into()
                            }
                        })
                        .collect();
                let (new, extra) = (quoted(&preview.assignment.role.name), counted(preview.extra_holders, "user"));
                notes.extend(
                    (preview.extra_holders > 0)
                        .then(|| format!("{new} replaces it as an extra role of {extra}, with the same end.")),
                );
                notes.extend(
                    (groups > 0)
                        .then(|| format!("{new} replaces it in {}: {}.", counted(groups, "group"), some_of(&names))),
                );
                (Some(Box::new(Reassignment::of(preview.assignment, |_| true))), None)
            }
            Err(error) => (None, Some(error)),
        },
    };
    let step = if holders + groups > 0 && moves.is_none() {
        let choices = RoleChoices::of(caller, |other| match other.key == role.key {
            true => Err(Error::Conflict(String::new())),
            false => caller.require_rank_over_role(other),
        });
        DeletionStep::ChooseSuccessor { holders, groups, choices, error }
    } else {
        DeletionStep::Confirm { moves, notes, may_have_hidden_holders: !caller.sees_all_holders(role), error }
    };
    Ok((role.name.clone(), step))
}

#[server(input = Json)]
pub async fn delete_role(form: DeleteRoleForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let succession = filled(&form.move_to).map(|role_name| Succession { role_name, if_shown: Some(&form.previewed) });
    service.delete_role(caller, &form.name, succession).await?;
    Ok(Outcome::done(format!("Deleted {}.", quoted(&form.name)), "/roles"))
}

#[component]
pub fn DeleteRolePage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent_or_query::<DeleteRoleForm>()?;
        let (name, step) = preview_role_deletion(use_param("name"), form.move_to.clone()).await?;
        let back = Address::role(&name);
        Ok(view! {
            <Page title=format!("Delete {name}") under=(name, back.clone())>
                <NarrowCard>
                    <Deletion step move_to=form.move_to refusal back />
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
fn Deletion(step: DeletionStep, move_to: String, refusal: Refusal, back: Address) -> impl IntoView {
    let or_earlier = |error: Option<Error>| match error {
        Some(error) if refusal.error().is_none() => error.into(),
        _ => refusal.clone(),
    };
    match step {
        DeletionStep::InUse { keys, heirs } => {
            let uses = tally(&[(keys, "API key"), (heirs.len(), "inheriting role")]);
            let advice = format!("It is still used by {uses}. A role can be deleted only once no key or heir has it.");
            view! {
                <Alerts refusal />
                <Notice tone=Tone::Warning>{advice}</Notice>
                <Bullets lines=heirs />
                <WayBack to=back />
            }
            .into_any()
        }
        DeletionStep::ChooseSuccessor { holders, groups, choices, error } => view! {
            <Form method="get" refusal=or_earlier(error)>
                <p>{format!("{} must get another role first.", tally(&[(holders, "user"), (groups, "group")]))}</p>
                <SelectField name="move_to" label="Move its holders to">
                    <RoleOptions choices chosen=move_to />
                </SelectField>
                <Buttons label="Preview" cancel=back />
            </Form>
        }
        .into_any(),
        DeletionStep::Confirm { moves, notes, may_have_hidden_holders, error } => {
            let unseen = "If users whom you may not see hold it too, it cannot be deleted and nothing is changed.";
            let label = if moves.is_some() { "Move holders and delete role" } else { "Delete role" };
            let previewed = moves.as_ref().map(|moves| moves.fingerprint.clone()).unwrap_or_default();
            view! {
                <Form refusal=or_earlier(error)>
                    <Hidden name="move_to" value=move_to />
                    <Hidden name="previewed" value=previewed />
                    <Bullets lines=notes />
                    {moves.map(|moves| view! { <AssignmentEffects reassignment=*moves /> })}
                    {may_have_hidden_holders.then(|| view! { <Notice tone=Tone::Neutral>{unseen}</Notice> })}
                    <p>"The role and its history are deleted for good. The audit log keeps its entries."</p>
                    <Buttons kind="danger" label cancel=back />
                </Form>
            }
            .into_any()
        }
    }
}
