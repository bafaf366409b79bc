//! How the catalog's permissions are offered, and summed up for a user.

use std::sync::Arc;

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::conditions::DecidingGrants;
use super::each;
use super::frame::{Badge, Muted};
use super::notice::{Folded, Notice, Tone};
use super::options::Options;
use crate::model::Result;
use crate::model::catalog::{Catalog, Category};
use crate::model::words::{quoted, some_of};
use crate::policy::Policy;
use crate::service::{Caller, Cancellation, Extent, UserAccess};

/// The names of the catalog's permissions, by category.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct PermissionChoices(Vec<(String, Vec<String>)>);

impl From<&Catalog> for PermissionChoices {
    fn from(catalog: &Catalog) -> Self {
        let names = |category: Category| category.permissions.iter().map(|each| each.name.clone()).collect();
        Self(catalog.categories().map(|category| (category.name.into(), names(category))).collect())
    }
}

#[component]
pub fn PermissionOptions(choices: PermissionChoices, chosen: String) -> impl IntoView {
    let groups = each(choices.0, |(category, names)| {
        view! {
            <optgroup label=category>
                <Options choices=names.into_iter().map(|name| (name.clone(), name)) chosen=chosen.clone() />
            </optgroup>
        }
    });
    view! {
        <option value="">"Choose a permission…"</option>
        {groups}
    }
}

/// The catalog's permissions that someone's roles allow together. `None` if that is too complex to tell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EffectiveAccess(Option<Vec<ListedPermission>>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct ListedPermission {
    name: String,
    description: String,
    extent: Extent,
    /// Empty unless it is conditional.
    conditions: DecidingGrants,
    /// Which role takes from which, in words.
    cancellation: Option<String>,
}

impl EffectiveAccess {
    /// It shows grants, so it is only for a caller who may see each of the user's roles, or is that user.
    pub fn of(caller: &Caller, access: &UserAccess, with_temporary: bool) -> Result<Self> {
        let held = if with_temporary { &access.held.all } else { &access.held.roles };
        let mut parts: Vec<_> = held.roles().iter().map(|role| (quoted(&role.name), role.policy().clone())).collect();
        if with_temporary && !access.temporary.is_empty() {
            let grants = access.temporary.iter().map(|each| each.grant.clone()).collect();
            parts.push(("a temporary grant".into(), Arc::new(Policy::new(grants))));
        }
        let policy = held.policy();
        let (Ok(extents), Ok(cancellations)) = (caller.extents(&policy), caller.cancellations(&parts)) else {
            return Ok(Self(None));
        };
        let listed = caller.catalog()?.permissions().iter().zip(extents).map(|(permission, extent)| {
            let cancellation = cancellations.get(&permission.name).map(|Cancellation { allowed_by, denied_by }| {
                let [allowing, denying] = [allowed_by, denied_by].map(|names| some_of(&Vec::from_iter(names.clone())));
                let how = if extent == Extent::Never { "denied" } else { "denied in part" };
                format!("Allowed by {allowing}, but {how} by {denying}.")
            });
            let (name, description) = (permission.name.clone(), permission.description.clone());
            let conditions = match extent {
                Extent::Conditional => DecidingGrants::of(&policy, &name),
                _ => DecidingGrants::default(),
            };
            ListedPermission { name, description, extent, conditions, cancellation }
        });
        let mut listed: Vec<_> = listed.filter(|it| it.extent != Extent::Never || it.cancellation.is_some()).collect();
        // What surprises comes before the list folds.
        listed.sort_by_key(|each| each.cancellation.is_none());
        Ok(Self(Some(listed)))
    }
}

#[component]
pub fn EffectivePermissions(access: EffectiveAccess) -> impl IntoView {
    let line = |permission: ListedPermission| {
        let (kind, text) = match permission.extent {
            Extent::Always => ("allow", "Always"),
            Extent::Conditional => ("partly", "Conditional"),
            Extent::Never => ("deny", "Cancelled"),
        };
        view! {
            <li>
                <span>
                    <code class="permission">{permission.name}</code>
                    <small>{permission.description}</small>
                    {each(permission.conditions.0, |line| view! { <small class="deciding-grant">{line}</small> })}
                    {permission.cancellation.map(|text| view! { <small class="cancellation">{text}</small> })}
                </span>
                <Badge kind text />
            </li>
        }
        .into_any()
    };
    match access.0 {
        None => view! { <Muted text="This access is too complex to sum up." /> }.into_any(),
        Some(allowed) if allowed.is_empty() => view! { <Muted text="Nothing is allowed." /> }.into_any(),
        Some(allowed) => view! {
            <div class="lines spread">
                <Folded items=allowed.into_iter().map(line).collect() />
            </div>
        }
        .into_any(),
    }
}

/// Says which of Remit's own actions are left to owners, because the organization's permission has the name.
#[component]
pub fn TakenNames(names: Vec<String>) -> impl IntoView {
    each(names, |name| {
        let text = format!(
            "Your organization has a permission of its own named {name}, which is also the name of one that Remit has \
             for groups. Grants of it mean yours, so that action on groups is left to owners until yours is deleted."
        );
        view! { <Notice tone=Tone::Warning>{text}</Notice> }
    })
}
