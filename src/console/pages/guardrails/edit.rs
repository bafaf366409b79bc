//! Creating and changing a guardrail, in the editor of roles.

use crate::console::pages::prelude::*;
use crate::console::pages::roles::editor::draft::{Draft, Seen};
use crate::console::pages::roles::editor::guardrail::draft::{Exempt, GuardrailDraft};
use crate::console::pages::roles::editor::judgement::Setting;
use crate::console::pages::roles::editor::page::OpenDraft;
use crate::model::guardrail::Guardrail;

fn draft_of(caller: &Caller, stored: Option<&Guardrail>) -> Draft {
    let written = stored.map(|stored| caller.written(stored)).unwrap_or_default();
    let guardrail = GuardrailDraft {
        stored_name: written.name.clone(),
        first_set_len: written.never.first().map_or(0, Vec::len),
        exempt: [written.except_roles, written.except_groups].map(|names| Exempt { names, typed: String::new() }),
    };
    Draft {
        seen: stored.map(|stored| Seen { revision: stored.revision, version: 0 }),
        name: written.name,
        description: written.description,
        grants: written.never.iter().flatten().map(Into::into).collect(),
        guardrail: Some(guardrail),
        ..Draft::default()
    }
}

/// The guardrail may be gone by now, and a posted draft must outlive that.
#[server(input = Json)]
pub async fn load_guardrail_setting(name: String, is_posted: bool) -> Result<Setting, Error> {
    let caller = &use_viewer()?.caller;
    caller.require(MODIFY_GUARDRAILS, ActionTarget::ORG)?;
    let stored = caller.guardrail(&name);
    let stored = if is_posted || name.is_empty() { stored.ok() } else { Some(stored?) };
    let roles = caller.roles().filter(|role| !role.is_owner()).map(|role| role.name.clone()).collect();
    Ok(Setting {
        original: draft_of(caller, stored.map(AsRef::as_ref)),
        exemptable: [roles, caller.groups().map(|group| group.name.clone()).collect()],
        ..Setting::bare(caller.catalog()?.as_ref().clone(), caller.as_local_holder()?)
    })
}

#[component]
pub fn EditGuardrailPage() -> impl IntoView {
    whole_page(async {
        let posted: Option<OpenDraft> = use_outcome();
        let setting = load_guardrail_setting(use_param("name"), posted.is_some()).await?;
        let Draft { seen, name, .. } = &setting.original;
        let (title, under): (String, (String, Address)) = match seen {
            Some(_) => (format!("Edit {name}"), (name.clone(), Address::guardrail(name))),
            None => ("New guardrail".into(), ("Guardrails".into(), "/guardrails".into())),
        };
        let editor = posted.unwrap_or_else(|| setting.original.clone().into()).drawn(setting, &under.1)?;
        Ok(view! {
            <Page title under has_editor=true>
                <div inner_html=editor></div>
            </Page>
        })
    })
}
