//! Renaming a role.

use crate::console::components::renaming::{Followers, RenameCard, RenameForm, at_the_new_name};
use crate::console::pages::prelude::*;
use crate::model::holding::Holdable;

/// The name as it is stored, and the revision.
#[server(input = Json)]
pub async fn load_role_name(name: String) -> Result<(String, i64), Error> {
    let caller = &use_viewer()?.caller;
    let role = caller.role(&name)?;
    caller.require_new_name(&Holdable::Role(role.clone()), &role.name).map(|()| (role.name.clone(), role.revision))
}

#[server(input = Json)]
pub async fn rename_role(form: RenameForm) -> Result<Outcome<Followers>, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = caller.role(&form.name)?;
    if !form.is_confirmed(&role.name)? {
        let followers = service.preview_renaming(caller, Holdable::Role(role.clone()), &form.new_name);
        return Ok(Outcome::Preview(Followers(followers.await.map_err(at_the_new_name)?)));
    }
    let role = service.rename_role(caller, &form.name, &form.new_name, form.seen).await.map_err(at_the_new_name)?;
    Ok(Outcome::done(format!("Renamed {} to {}.", quoted(&form.name), quoted(&role.name)), Address::role(&role.name)))
}

#[component]
pub fn RenameRolePage() -> impl IntoView {
    whole_page(async {
        let (name, revision) = load_role_name(use_param("name")).await?;
        let back = Address::role(&name);
        Ok(view! {
            <Page title=format!("Rename {name}") under=(name.clone(), back.clone())>
                <RenameCard name revision back />
            </Page>
        })
    })
}
