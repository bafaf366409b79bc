//! Creating a group, and changing its description and its roles.

use std::sync::Arc;

use indexmap::IndexSet;

use super::eligible::{EligibleFields, HiddenEligible, filled_rows, read_rows};
use crate::console::pages::prelude::*;
use crate::console::pages::roles::editor::edits::on_one_line;
use crate::model::group::EligibleRole;
use crate::model::role::Role;
use crate::model::words::some_of;
use crate::service::{Effects, GroupEdit, NewGroup};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct GroupForm {
    name: String,
    description: String,
    /// Those that are always on.
    role: Vec<String>,
    /// These two go in pairs.
    eligible_role: Vec<String>,
    eligible_for: Vec<String>,
    seen: Option<i64>,
    /// `save` once the preview has been shown, and `back` to leave it.
    step: String,
}

impl GroupForm {
    fn eligible(&self) -> Vec<(String, String)> {
        filled_rows(&self.eligible_role, &self.eligible_for)
    }
}

fn eligible_in_words(roles: &[EligibleRole]) -> Vec<String> {
    let in_words = |role: &EligibleRole| format!("{} (up to {})", quoted(&role.role_name), span(role.max_duration.0));
    roles.iter().map(in_words).collect()
}

/// Those of `more` that `less` lacks.
fn beyond<T: Clone + PartialEq>(more: &[T], less: &[T]) -> Vec<T> {
    more.iter().filter(|each| !less.contains(each)).cloned().collect()
}

/// Each role's name, with whether the caller may give it to a group and take it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleOffer(Vec<(String, bool)>);

impl RoleOffer {
    /// `present` come first, also those that the caller may not see.
    fn of<'a>(caller: &'a Caller, present: impl Iterator<Item = &'a Arc<Role>>) -> Self {
        let mut keys = IndexSet::new();
        let roles = present.chain(caller.roles()).filter(|role| !role.is_owner() && keys.insert(&role.key));
        Self(roles.map(|role| (role.name.clone(), caller.require_role_of_group(role).is_ok())).collect())
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct RoleChanges {
    notes: Vec<String>,
    /// Before or after.
    has_eligible: bool,
    effects: Effects,
}

#[server(input = Json)]
pub async fn load_roles_for_new_group() -> Result<RoleOffer, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(CREATE_GROUP)?;
    Ok(if caller.may_at_all(MODIFY_GROUP) { RoleOffer::of(caller, [].iter()) } else { RoleOffer(Vec::new()) })
}

#[server(input = Json)]
pub async fn create_group(form: GroupForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let eligible_roles = read_rows(form.eligible())?;
    let new = NewGroup { name: form.name, description: form.description, role_names: form.role, eligible_roles };
    let group = service.create_group(caller, &new).await.map_err(|error| match error {
        Error::Conflict(message) => Error::invalid("name", message),
        other => other,
    })?;
    let address = if caller.sees_group(&group) { Address::group(&group.name) } else { "/groups".into() };
    Ok(Outcome::done(format!("Created the group {}.", quoted(&group.name)), address))
}

/// The form as the stored group fills it in.
#[server(input = Json)]
pub async fn load_group_to_edit(name: String) -> Result<(GroupForm, RoleOffer), Error> {
    let caller = &use_viewer()?.caller;
    let group = caller.group(&name)?;
    caller.require(MODIFY_GROUP, ActionTarget::group(&group.name))?;
    let (role, eligible) = caller.roles_by_terms(group);
    let stored = GroupForm {
        name: group.name.clone(),
        description: group.description.clone(),
        role,
        eligible_for: eligible.iter().map(|role| length_value(Some(role.max_duration.0))).collect(),
        eligible_role: eligible.into_iter().map(|role| role.role_name).collect(),
        seen: Some(group.revision),
        ..GroupForm::default()
    };
    Ok((stored, RoleOffer::of(caller, caller.roles_of_group(group))))
}

#[server(input = Json)]
pub async fn modify_group(form: GroupForm) -> Result<Outcome<Option<RoleChanges>>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let group = caller.group(&form.name)?;
    if form.step == "back" {
        return Ok(Outcome::Preview(None));
    }
    let ((standing, eligible), wanted) = (caller.roles_by_terms(group), read_rows(form.eligible())?);
    let note = |verb: &str, names: Vec<String>| (!names.is_empty()).then(|| format!("{verb} {}.", some_of(&names)));
    let each_quoted = |names: Vec<String>| names.iter().map(|name| quoted(name)).collect();
    let notes = [
        note("It gets", each_quoted(beyond(&form.role, &standing))),
        note("It loses", each_quoted(beyond(&standing, &form.role))),
        note("Members can no longer turn on", eligible_in_words(&beyond(&eligible, &wanted))),
        note("Members can turn on", eligible_in_words(&beyond(&wanted, &eligible))),
    ];
    let (notes, has_eligible) =
        (Vec::from_iter(notes.into_iter().flatten()), !eligible.is_empty() || !wanted.is_empty());
    // A field of one line has lost the stored line breaks, which is no reason to change it.
    let description = Some(form.description).filter(|text| *text != on_one_line(&group.description));
    let edit = GroupEdit {
        name: None,
        description,
        role_names: Some(form.role),
        eligible_roles: Some(wanted),
        if_revision: form.seen,
    };
    if form.step != "save" && !notes.is_empty() {
        let effects = service.preview_group_edit(caller, &form.name, &edit).await?.merged();
        return Ok(Outcome::Preview(Some(RoleChanges { notes, has_eligible, effects })));
    }
    let group = service.modify_group(caller, &form.name, &edit).await?;
    Ok(Outcome::done(format!("Saved the group {}.", quoted(&group.name)), Address::group(&group.name)))
}

#[component]
pub fn NewGroupPage() -> impl IntoView {
    whole_page(async {
        let (offer, (form, refusal)) = (load_roles_for_new_group().await?, use_form::<GroupForm>());
        Ok(view! {
            <Page title="New group" under=("Groups", "/groups") intro="Nobody's access changes until you add members.">
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="Name" value=form.name.clone() focus=true />
                        <GroupFields form offer />
                        <Buttons label="Create group" cancel="/groups" />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
pub fn EditGroupPage() -> impl IntoView {
    whole_page(async {
        let (stored, offer) = load_group_to_edit(use_param("name")).await?;
        let (name, back) = (stored.name.clone(), Address::group(&stored.name));
        let eligible = stored.eligible_role.iter().map(|name| format!("{name} (eligible)"));
        let roles = Vec::from_iter(stored.role.iter().cloned().chain(eligible));
        let roles = if roles.is_empty() { "none".into() } else { roles.join(", ") };
        let in_words = format!("Its description is now {}. Its roles: {roles}.", quoted(&stored.description));
        let (revision, under) = (stored.seen.unwrap_or_default(), (name.clone(), back.clone()));
        let (form, refusal) = use_sent().unwrap_or((stored, Refusal::default()));
        let edits = Some(Edited::new(form.seen, revision, in_words));
        let changes = use_outcome::<Option<RoleChanges>>().flatten();
        // Drawn inside the form, whose faults its fields take.
        let content = move || match changes {
            Some(changes) => view! { <Review form changes /> }.into_any(),
            None => view! {
                <GroupFields form offer />
                <p class="hint">"If the roles change, you first see what the members gain and lose."</p>
                <Buttons label="Continue" cancel=back />
            }
            .into_any(),
        };
        Ok(view! {
            <Page title=format!("Edit {name}") under>
                <NarrowCard>
                    <Form refusal edits>
                        {content()}
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
fn GroupFields(form: GroupForm, offer: RoleOffer) -> impl IntoView {
    let (rows, GroupForm { description, role: chosen, .. }) = (form.eligible(), form);
    let eligible = (!offer.0.is_empty()).then(|| view! { <EligibleFields rows offer=offer.0.clone() /> });
    let (is_empty, has_locked) = (offer.0.is_empty(), offer.0.iter().any(|(_, is_open)| !is_open));
    let ticks = each(offer.0, |(name, is_open)| {
        let is_chosen = chosen.contains(&name);
        // A browser does not send a disabled tick.
        let kept = (is_chosen && !is_open).then(|| view! { <Hidden name="role" value=name.clone() /> });
        view! {
            <label class="tick">
                <input type="checkbox" name="role" value=name.clone() checked=is_chosen disabled=!is_open />
                <span><RoleLabel name=name.clone() /></span>
            </label>
            {kept}
        }
    });
    let why = "Some roles are locked: you do not outrank them, or may not assign them to everyone.";
    let locked = has_locked.then(|| view! { <p class="hint">{why}</p> });
    let roles = (!is_empty).then(|| {
        view! {
            <fieldset>
                <legend>"Roles"</legend>
                <div class="ticks">{ticks}</div>
            </fieldset>
        }
    });
    view! {
        <TextField name="description" label="Description" value=on_one_line(&description) optional=true />
        {roles}
        {eligible}
        {locked}
    }
}

#[component]
fn Review(form: GroupForm, changes: RoleChanges) -> impl IntoView {
    let RoleChanges { notes, has_eligible, effects } = changes;
    let members = counted(effects.people, "member");
    let eligible = each(form.eligible(), |(name, length)| view! { <HiddenEligible name length /> });
    let caveat = has_eligible.then(|| view! { <Muted text="Below, an eligible role counts as if it were on." /> });
    view! {
        <Hidden name="description" value=form.description />
        {each(form.role, |value| view! { <Hidden name="role" value /> })}
        {eligible}
        <p>{notes.join(" ")}" This reaches "<strong>{members}</strong>"."</p>
        {caveat}
        <EffectsOnMany effects />
        <div class="actions">
            <button class="button primary" name="step" value="save">
                "Save changes"
            </button>
            <button class="button" name="step" value="back">
                "Back to editing"
            </button>
        </div>
    }
}
