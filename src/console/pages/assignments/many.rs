//! Giving many users a role: a preview, and then all or nothing.

use super::effects::{AssignmentEffects, Reassignment};
use crate::console::failure::only_takes_a_form;
use crate::console::pages::prelude::*;
use crate::console::pages::users::filter::UserFilter;
use crate::console::pages::users::ticks::Tick;
use crate::service::Selection;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct AssignManyForm {
    /// `matching` for everyone whom the filter finds, and else the ticked.
    scope: String,
    user: Vec<Tick>,
    #[serde(flatten)]
    filter: UserFilter,
    to: String,
    /// The fingerprint of the preview, once that has been shown.
    previewed: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum AssignManyStep {
    ChooseRole(RoleChoices),
    Confirm(Box<Reassignment>),
}

#[server(input = Json)]
pub async fn assign_many(form: AssignManyForm) -> Result<Outcome<AssignManyStep>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let selection = match form.scope.as_str() {
        "matching" => Selection::Matching(form.filter.query(caller)?, form.previewed.clone()),
        _ => Selection::Users(form.user.into_iter().map(|tick| (tick.user_id, tick.revision)).collect()),
    };
    if form.to.is_empty() {
        caller.require_at_all(ASSIGN_ROLE)?;
        return Ok(Outcome::Preview(AssignManyStep::ChooseRole(RoleChoices::outranked(caller))));
    }
    if form.previewed.is_none() {
        let preview = service.preview_assignment(caller, &selection, &form.to).await?;
        let key = preview.role.key.clone();
        let reassignment = Reassignment::of(preview, |user| user.role_key != key);
        return Ok(Outcome::Preview(AssignManyStep::Confirm(reassignment.into())));
    }
    let count = service.assign_many(caller, &selection, &form.to).await?;
    Ok(Outcome::done(format!("Gave {} the role {}.", counted(count, "user"), quoted(&form.to)), form.filter.address()))
}

#[component]
pub fn AssignManyPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent::<AssignManyForm>().ok_or_else(only_takes_a_form)?;
        let back = form.filter.address();
        let selection = view! {
            <Hidden name="scope" value=form.scope />
            <HiddenFields fields=back.query() />
            {each(form.user, |tick| view! { <Hidden name="user" value=tick /> })}
        };
        let (under, revisit) = (("Users", back.clone()), back.clone());
        let content = match use_outcome() {
            Some(AssignManyStep::ChooseRole(choices)) => view! {
                <NarrowCard>
                    <Form>
                        {selection}
                        <SelectField name="to" label="Role to give">
                            <RoleOptions choices />
                        </SelectField>
                        <Buttons label="Preview" cancel=back />
                    </Form>
                </NarrowCard>
            }
            .into_any(),
            Some(AssignManyStep::Confirm(reassignment)) => {
                let label = format!("Assign to {}", counted(reassignment.changing(), "user"));
                let buttons = match reassignment.changing() {
                    0 => view! { <WayBack to=back /> }.into_any(),
                    _ => view! { <Buttons label cancel=back /> }.into_any(),
                };
                view! {
                    <div class="card">
                        <Form>
                            {selection}
                            <Hidden name="to" value=form.to />
                            <Hidden name="previewed" value=reassignment.fingerprint.clone() />
                            <AssignmentEffects reassignment=*reassignment />
                            {buttons}
                        </Form>
                    </div>
                }
                .into_any()
            }
            None => view! {
                <NarrowCard>
                    <Alerts refusal />
                    <WayBack to=back />
                </NarrowCard>
            }
            .into_any(),
        };
        Ok(view! {
            <Page title="Assign a role" under revisit>
                {content}
            </Page>
        })
    })
}
