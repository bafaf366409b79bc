//! One permission's page, and that of a new one.

use super::edit::{PermissionEditor, PermissionForm, suggestions, type_name};
use super::stored;
use crate::console::pages::prelude::*;
use crate::model::catalog::Permission;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PermissionDetails {
    permission: Permission,
    /// The roles with a grant of their own on it, by name or by wildcard.
    used_by: Vec<RoleName>,
    may_edit: bool,
    /// Whether it has the name of a built-in permission.
    is_taken: bool,
}

#[server(input = Json)]
pub async fn load_permission(name: String) -> Result<PermissionDetails, Error> {
    let caller = &use_viewer()?.caller;
    let permission = stored(caller, &name)?.clone();
    let roles = caller.roles().filter(|role| role.substance.grants.iter().any(|grant| grant.pattern().matches(&name)));
    let may_edit = !caller.is_built_in(&name) && caller.may(MODIFY_CATALOG, ActionTarget::ORG);
    let is_taken = caller.taken_names().contains(&name);
    Ok(PermissionDetails { permission, used_by: RoleName::of_each(caller, roles), may_edit, is_taken })
}

#[component]
pub fn NewPermissionPage() -> impl IntoView {
    whole_page(async {
        use_viewer()?.caller.require(MODIFY_CATALOG, ActionTarget::ORG)?;
        let (form, refusal) = use_form();
        Ok(view! {
            <Page title="Add a permission" under=("Permissions", "/permissions")>
                <NarrowCard>
                    <PermissionEditor form refusal edits=None />
                </NarrowCard>
            </Page>
        })
    })
}

fn in_words(permission: &Permission) -> String {
    let attribute = |(name, attribute)| match suggestions(attribute) {
        none if none.is_empty() => format!("{name} ({})", type_name(attribute)),
        some => format!("{name} ({}: {some})", type_name(attribute)),
    };
    let attributes: Vec<String> = permission.attributes.iter().map(attribute).collect();
    let attributes = if attributes.is_empty() { "none".into() } else { attributes.join(", ") };
    format!("Its description is now {}. Its attributes: {attributes}.", quoted(&permission.description))
}

#[component]
pub fn PermissionPage() -> impl IntoView {
    whole_page(async {
        let PermissionDetails { permission, used_by, may_edit, is_taken } = load_permission(use_param("name")).await?;
        let (title, intro) = (permission.name.clone(), permission.description.clone());
        let (form, refusal) = use_sent().unwrap_or((PermissionForm::from(&permission), Refusal::default()));
        let edits = Some(Edited::new(form.seen, permission.revision(), in_words(&permission)));
        let main = match may_edit {
            true => view! {
                <div class="card">
                    <PermissionEditor form refusal edits />
                </div>
            }
            .into_any(),
            false => view! {
                <Alerts refusal />
                <AttributesCard permission />
            }
            .into_any(),
        };
        let names = Vec::from_iter(is_taken.then(|| title.clone()));
        let to = Address::permission(&title).join("delete");
        let delete = may_edit.then(|| view! { <LinkButton kind="quiet" to label="Delete" /> });
        Ok(view! {
            <Page title under=("Permissions", "/permissions") intro actions=delete.into_any()>
                <TakenNames names />
                <div class="columns">
                    <div class="stack">{main}</div>
                    <UsedByCard roles=used_by />
                </div>
            </Page>
        })
    })
}

#[component]
fn AttributesCard(permission: Permission) -> impl IntoView {
    let attributes = permission.attribute_names().filter_map(|name| Some((name, permission.attribute(name)?)));
    let lines = each(attributes, |(name, attribute)| {
        view! {
            <li>
                <span>
                    <code>{name.to_owned()}</code>
                    <small>{suggestions(attribute)}</small>
                </span>
                <Badge text=type_name(attribute) />
            </li>
        }
    });
    view! {
        <Card title="Attributes">
            <ul class="lines spread">{lines}</ul>
        </Card>
    }
}

#[component]
fn UsedByCard(roles: Vec<RoleName>) -> impl IntoView {
    let line = |role| {
        view! {
            <li>
                <RoleLink role />
            </li>
        }
        .into_any()
    };
    let content = match roles.is_empty() {
        true => view! { <Muted text="No role that you may see." /> }.into_any(),
        false => view! {
            <div class="lines">
                <Folded items=roles.into_iter().map(line).collect() />
            </div>
        }
        .into_any(),
    };
    view! { <Card title="Used by">{content}</Card> }
}
