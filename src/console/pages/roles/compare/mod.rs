//! Comparing roles by what they mean.

mod diagram;
mod graph_layout;
pub mod matrix;
pub mod ranking;

use std::sync::Arc;

use crate::console::pages::prelude::*;
use crate::model::role::Role;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CompareQuery {
    /// Searches, with commas between.
    roles: String,
    q: String,
    columns: Number,
    page: Number,
}

impl CompareQuery {
    fn chosen_roles<'a>(&self, caller: &'a Caller) -> Vec<&'a Arc<Role>> {
        let searches: Vec<_> = self.roles.split(',').filter_map(filled).take(50).map(search).collect();
        caller
            .roles()
            .filter(|role| searches.is_empty() || searches.iter().any(|finds| finds(&role_label(&role.name))))
            .collect()
    }
}

/// `permissions` is the search for those, on the tab that has one. The children are the results.
#[component]
fn CompareFrame(roles: String, #[prop(optional)] permissions: Option<String>, children: Children) -> impl IntoView {
    let kept = use_address().only(&["roles"]);
    let tabs = [("Permissions by role", kept.at("/compare")), ("Which outranks which", kept.at("/compare/rank"))];
    view! {
        <Page title="Compare" intro="By what roles mean, however their grants are written.">
            <Tabs current=use_address() tabs />
            <Filters action=kept.only(&[])>
                <SearchBox name="roles" label="Roles, with commas between" value=roles />
                {permissions.map(|value| view! { <SearchBox name="q" label="Permissions" value /> })}
            </Filters>
            <Results>{children()}</Results>
        </Page>
    }
}

/// Splits after spaces and inside `DefaultUserRole`: the places where a name may wrap.
fn words_of(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let splits =
        |before: &char, next: &char| matches!(before, ' ' | ':') || (before.is_lowercase() && next.is_uppercase());
    characters.chunk_by(|before, next| !splits(before, next)).map(String::from_iter).collect()
}
