//! The part of a group's form for the roles that its members may turn on.

use crate::console::pages::prelude::*;
use crate::model::duration::IsoDuration;
use crate::model::group::EligibleRole;

/// The rows of the form, each a role's name and its longest time. One that lacks either names no role.
pub fn filled_rows(names: &[String], lengths: &[String]) -> Vec<(String, String)> {
    let rows = names.iter().cloned().zip(lengths.iter().cloned());
    rows.filter(|(name, length)| !name.is_empty() && !length.is_empty()).collect()
}

pub fn read_rows(rows: Vec<(String, String)>) -> Result<Vec<EligibleRole>> {
    let mut roles = Vec::new();
    for (role_name, length) in rows {
        let most = read_length("eligible_for", &length)?;
        roles.extend(most.map(|most| EligibleRole { role_name, max_duration: IsoDuration(most) }));
    }
    Ok(roles)
}

#[component]
pub fn HiddenEligible(name: String, length: String) -> impl IntoView {
    view! {
        <Hidden name="eligible_role" value=name />
        <Hidden name="eligible_for" value=length />
    }
}

/// `offer` has each role's name, with whether the caller may give it to a group and take it.
#[component]
pub fn EligibleFields(rows: Vec<(String, String)>, offer: Vec<(String, bool)>) -> impl IntoView {
    let open = Vec::from_iter(offer.into_iter().filter(|(_, is_open)| *is_open).map(|(name, _)| name));
    let unused = open.iter().filter(|name| rows.iter().all(|row| row.0 != **name));
    let choices = Vec::from_iter(unused.map(|name| (name.clone(), name.clone())));
    let present = each(rows.into_iter().enumerate(), |(at, (name, length))| {
        if !open.contains(&name) {
            let text = format!("{name} (locked)");
            return view! {
                <HiddenEligible name length />
                <Muted text />
            }
            .into_any();
        }
        let id = format!("eligible-{at}");
        view! {
            <div class="field">
                <Hidden name="eligible_role" value=name.clone() />
                <label for=id.clone()>{format!("{name}: on for at most")}</label>
                <select id=id name="eligible_for">
                    <option value="">"No longer eligible"</option>
                    <LengthOptions most=LONGEST_ACTIVATION chosen=length />
                </select>
            </div>
        }
        .into_any()
    });
    let new = (!choices.is_empty()).then(|| {
        view! {
            <div class="fields">
                <SelectField name="eligible_role" label="Add an eligible role">
                    <option value="">"None"</option>
                    <Options choices />
                </SelectField>
                <SelectField name="eligible_for" label="On for at most">
                    <LengthOptions most=LONGEST_ACTIVATION chosen=String::new() />
                </SelectField>
            </div>
        }
    });
    view! {
        <fieldset class="eligible">
            <legend>"Eligible roles"</legend>
            <p class="hint">"One counts only while a member has it turned on. Leave it unticked above."</p>
            {present}
            {new}
        </fieldset>
    }
}
