//! How the catalog's permissions are offered, and summed up for a user.

use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::each;
use super::frame::{Badge, Muted};
use super::notice::Folded;
use super::options::Options;
use crate::model::Result;
use crate::model::catalog::{Catalog, Category};
use crate::policy::Policy;
use crate::service::{Caller, Extent};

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

/// The catalog's permissions that a policy allows. `None` if it is too complex to tell.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct EffectiveAccess(Option<Vec<AllowedPermission>>);

#[derive(Clone, Debug, Serialize, Deserialize)]
struct AllowedPermission {
    name: String,
    description: String,
    is_always: bool,
}

impl EffectiveAccess {
    pub fn of(caller: &Caller, policy: &Policy) -> Result<Self> {
        let Ok(extents) = caller.extents(policy) else { return Ok(Self(None)) };
        let allowed = caller.catalog()?.permissions().iter().zip(extents).filter(|(_, it)| *it != Extent::Never);
        let allowed = allowed.map(|(permission, extent)| AllowedPermission {
            name: permission.name.clone(),
            description: permission.description.clone(),
            is_always: extent == Extent::Always,
        });
        Ok(Self(Some(allowed.collect())))
    }
}

#[component]
pub fn EffectivePermissions(access: EffectiveAccess) -> impl IntoView {
    let line = |permission: AllowedPermission| {
        let (kind, text) = if permission.is_always { ("allow", "Always") } else { ("partly", "Conditional") };
        view! {
            <li>
                <span>
                    <code class="permission">{permission.name}</code>
                    <small>{permission.description}</small>
                </span>
                <Badge kind text />
            </li>
        }
        .into_any()
    };
    match access.0 {
        None => view! { <Muted text="This role is too complex to sum up." /> }.into_any(),
        Some(allowed) if allowed.is_empty() => view! { <Muted text="Nothing is allowed." /> }.into_any(),
        Some(allowed) => view! {
            <div class="lines spread">
                <Folded items=allowed.into_iter().map(line).collect() />
            </div>
        }
        .into_any(),
    }
}
