//! Renaming a group.

use crate::console::components::renaming::{Followers, RenameCard, RenameForm, at_the_new_name};
use crate::console::pages::prelude::*;
use crate::model::holding::Holdable;
use crate::service::GroupEdit;

/// The name as it is stored, and the revision.
#[server(input = Json)]
pub async fn load_group_name(name: String) -> Result<(String, i64), Error> {
    let caller = &use_viewer()?.caller;
    let group = caller.group(&name)?;
    caller.require_new_name(&Holdable::Group(group.clone()), &group.name).map(|()| (group.name.clone(), group.revision))
}

#[server(input = Json)]
pub async fn rename_group(form: RenameForm) -> Result<Outcome<Followers>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let group = caller.group(&form.name)?;
    if !form.is_confirmed(&group.name)? {
        let followers = service.preview_renaming(caller, Holdable::Group(group.clone()), &form.new_name);
        return Ok(Outcome::Preview(Followers(followers.await.map_err(at_the_new_name)?)));
    }
    let edit = GroupEdit { name: Some(form.new_name), if_revision: form.seen, ..GroupEdit::default() };
    let group = service.modify_group(caller, &form.name, &edit).await.map_err(at_the_new_name)?;
    Ok(Outcome::done(
        format!("Renamed {} to {}.", quoted(&form.name), quoted(&group.name)),
        Address::group(&group.name),
    ))
}

#[component]
pub fn RenameGroupPage() -> impl IntoView {
    whole_page(async {
        let (name, revision) = load_group_name(use_param("name")).await?;
        let back = Address::group(&name);
        Ok(view! {
            <Page title=format!("Rename {name}") under=(name.clone(), back.clone())>
                <RenameCard name revision back />
            </Page>
        })
    })
}
