//! The editor's page, and what the island does in place, for a browser without scripts.

use indexmap::IndexMap;

use super::Editor;
use super::breaches::Watched;
use super::calls::{Answer, Saving, replay_draft, review_draft, save};
use super::draft::{Draft, HIDDEN_BASE, IS_BASE, Seen};
use super::guardrail::draft::EXEMPT_OFFERED;
use super::judgement::{OwnGrants, Setting, WITHOUT_ENDING_ROLES};
use crate::console::failure::{for_the_caller, set_status};
use crate::console::form::once;
use crate::console::pages::prelude::*;
use crate::model::guardrail::{Guardrail, example_in};
use crate::model::replay::ReplayProgress;
use crate::model::role::Role;
use crate::policy::Grant;
use crate::service::{Base, Template, run_blocking};

/// What the editor starts from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EditorQuery {
    template: String,
    #[serde(rename = "for")]
    supported: Vec<String>,
    copy: String,
    restore: Number,
    narrowed: String,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EditorForm {
    /// As JSON, and as it was when the page was drawn.
    draft: String,
    #[serde(rename = "do")]
    button: String,
    /// Named by their places in the draft, as [`Draft::fill`] reads them.
    #[serde(flatten)]
    fields: IndexMap<String, String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct OpenDraft {
    draft: Draft,
    answer: Option<Answer>,
}

impl From<Draft> for OpenDraft {
    fn from(draft: Draft) -> Self {
        Self { draft, answer: None }
    }
}

impl OpenDraft {
    /// The editor as HTML. Its answer gives the page its status.
    pub fn drawn(self, setting: Setting, back: &Address) -> Result<String> {
        let Self { draft, answer } = self;
        match &answer {
            Some(Answer::Refused(error)) => set_status(error),
            Some(Answer::Overtaken(overtaken)) => set_status(&Error::Stale(overtaken.summary.clone())),
            _ => {}
        }
        let (action, answer) =
            (use_address().only(&[]).href(), serde_json::to_string(&answer).map_err(Error::internal)?);
        // Drawing judges the draft, which for a large one takes long.
        Ok(run_blocking(|| {
            view! { <Editor setting draft answer action back=back.href() once=once::new_secret() /> }.to_html()
        }))
    }
}

#[server(input = Json)]
pub async fn draft_new_role(query: EditorQuery) -> Result<OpenDraft, Error> {
    let caller = &use_viewer()?.caller;
    caller.require_at_all(CREATE_ROLE)?;
    let template = match query.template.as_str() {
        "read-only" => Some(Template::ReadOnly),
        "moderator" => Some(Template::ContentModerator),
        "support" if query.supported.is_empty() => {
            return Err(Error::BadRequest("Go back and tick at least one role.".into()));
        }
        "support" => Some(Template::SupportFor(query.supported)),
        _ => filled(&query.copy).map(|name| Template::CopyOf(name.into())),
    };
    let new = template.map(|template| caller.template(&template)).transpose()?.unwrap_or_default();
    let draft = Draft {
        base: if let Some(Base::Named(name)) = new.base { name } else { String::new() },
        grants: new.grants.iter().map(Into::into).collect(),
        name: new.name,
        description: new.description,
        view: new.frontend_view,
        ..Draft::default()
    };
    Ok(OpenDraft { draft, answer: None })
}

/// `restore` is the number of an old version to go back to.
#[server(input = Json)]
pub async fn draft_role(name: String, restore: Option<i64>) -> Result<OpenDraft, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let role = caller.role(&name)?;
    caller.require(MODIFY_ROLE, ActionTarget::role(&role.name))?;
    if role.is_owner() {
        return Err(Error::Forbidden("The owners' role cannot be changed.".into()));
    }
    let mut draft = stored(caller, role);
    let Some(number) = restore else { return Ok(OpenDraft { draft, answer: None }) };

    let old = service.restoring(caller, &name, number).await?;
    draft.grants = old.grants.iter().flatten().map(Into::into).collect();
    draft.view = old.frontend_view.unwrap_or_default();
    draft.base = match old.base.flatten() {
        Some(Base::Named(base)) if role.base().is_none_or(|now| now.name != base) => {
            let hidden = |_| Error::Forbidden("That version inherits from a role that you may not see.".into());
            caller.role(&base).map_err(hidden)?.name.clone()
        }
        None if !role.is_base_role => String::new(),
        _ => draft.base,
    };
    let answer = review_draft(draft.clone()).await.unwrap_or_else(Answer::Refused);
    Ok(OpenDraft { draft, answer: Some(answer) })
}

/// With sentences that say what the proposal rests on.
#[server(input = Json)]
pub async fn draft_narrowed_role(name: String) -> Result<(OpenDraft, Vec<String>), Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let mut open = draft_role(name.clone(), None).await?;
    let (grants, coverage) = service.narrowed(caller, &name).await?;
    open.draft.grants = grants.iter().map(Into::into).collect();
    let days = counted(usize::try_from(coverage.days).unwrap_or_default(), "day");
    let basis = format!("This draft keeps what the role was used for in the last {days}. Nothing is saved yet.");
    Ok((open, [basis].into_iter().chain(coverage.gaps).collect()))
}

async fn whole_replay(draft: &Draft) -> Result<ReplayProgress> {
    let mut progress = replay_draft(draft.clone(), None).await?;
    while !progress.is_done {
        progress = replay_draft(draft.clone(), Some(progress)).await?;
    }
    Ok(progress)
}

#[server(input = Json)]
pub async fn press_editor_button(form: EditorForm) -> Result<Outcome<OpenDraft>, Error> {
    let unreadable = |_| Error::BadRequest("The form did not hold a draft. Open the editor again.".into());
    let mut draft: Draft = serde_json::from_str(&form.draft).map_err(unreadable)?;
    draft.check_size()?;
    draft.fill(form.fields.iter().map(|(name, value)| (name.as_str(), value.as_str())));
    let answer = match form.button.as_str() {
        "review" => Some(review_draft(draft.clone()).await.unwrap_or_else(Answer::Refused)),
        "replay" => Some(match review_draft(draft.clone()).await.unwrap_or_else(Answer::Refused) {
            Answer::RolePreview(preview) => Answer::Replayed(preview, whole_replay(&draft).await.into()),
            other => other,
        }),
        "save" => match save(&draft).await {
            Ok(Saving::Done(next)) => return Ok(Outcome::Next(next)),
            Ok(Saving::Overtaken(overtaken)) => Some(Answer::Overtaken(overtaken)),
            Err(error) => Some(Answer::Refused(for_the_caller(error))),
        },
        button => match draft.press(button, use_viewer()?.caller.catalog()?) {
            Ok(_) if button.starts_with(EXEMPT_OFFERED) => {
                Some(review_draft(draft.clone()).await.unwrap_or_else(Answer::Refused))
            }
            pressed => pressed.err().map(Answer::Refused),
        },
    };
    if let Some(Answer::Overtaken(overtaken)) = &answer {
        draft.seen = Some(overtaken.now);
    }
    Ok(Outcome::Preview(OpenDraft { draft, answer }))
}

#[server(input = Json)]
pub async fn load_editor_setting(name: String) -> Result<Setting, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    // The role may be gone by now, and a posted draft must outlive that.
    let (role, rank) = (caller.role(&name).ok(), caller.rank());
    let lasting = match role {
        Some(role) => service.lasting_editor_of(caller, role).await?,
        None => None,
    };
    let refusal = |caller: &Caller| Some(caller.require_rank_over_role(role?).err()?.to_string());
    let bases = caller.roles().filter(|base| base.is_base_role);
    Ok(Setting {
        catalog: caller.catalog()?.as_ref().clone(),
        me: caller.as_local_holder()?,
        my_grants: own_grants(caller),
        my_lasting_grants: lasting.as_ref().map(own_grants).unwrap_or_default(),
        may_limit_others: role.is_some() && caller.org_has_holdings(),
        is_owner: rank.is_owner,
        bases: bases.map(|base| (base.name.clone(), base.substance.grants.clone())).collect(),
        original: role.map(|role| stored(caller, role)).unwrap_or_default(),
        locked: refusal(caller).or_else(|| Some(format!("{WITHOUT_ENDING_ROLES} {}", refusal(lasting.as_ref()?)?))),
        guardrails: run_blocking(|| watched(caller, role.map(AsRef::as_ref))),
        may_replay: role.is_some() && caller.require_usage().is_ok(),
        exemptable: Default::default(),
    })
}

/// None for a caller who may not read guardrails, whom the review tells.
fn watched(caller: &Caller, role: Option<&Role>) -> Vec<Watched> {
    let grants: Vec<Grant> = role.iter().flat_map(|role| role.grants()).cloned().collect();
    let was_met = |set: &Vec<Grant>| matches!(example_in(caller.rank().context, &grants, set), Ok(Some(_)));
    let binds = |guardrail: &&Guardrail| role.is_none_or(|role| !guardrail.except_role_keys.contains(&role.key));
    let watch = |guardrail: &Guardrail| Watched {
        name: guardrail.name.clone(),
        never: guardrail.never.clone(),
        was_met: guardrail.never.iter().map(was_met).collect(),
    };
    caller.guardrails().unwrap_or_default().iter().map(AsRef::as_ref).filter(binds).map(watch).collect()
}

fn own_grants(caller: &Caller) -> OwnGrants {
    if caller.is_visiting() {
        return Vec::new();
    }
    let rank = caller.rank();
    let each = rank.own_roles.iter().map(|policy| policy.grants().to_vec());
    [rank.role.policy.grants().to_vec()].into_iter().chain(each).collect()
}

fn stored(caller: &Caller, role: &Role) -> Draft {
    let base = match role.base() {
        Some(base) if caller.sees_role(base) => &base.name,
        Some(_) => HIDDEN_BASE,
        None if role.is_base_role => IS_BASE,
        None => "",
    };
    Draft {
        seen: Some(Seen { revision: role.revision, version: role.version }),
        name: role.name.clone(),
        description: role.description.clone(),
        view: role.substance.frontend_view,
        base: base.into(),
        grants: role.substance.grants.iter().map(Into::into).collect(),
        ..Draft::default()
    }
}

#[component]
pub fn EditorPage() -> impl IntoView {
    whole_page(async {
        let (name, query) = (use_param("name"), use_query::<EditorQuery>()?);
        let (open, basis) = match use_outcome() {
            Some(posted) => (posted, Vec::new()),
            None if name.is_empty() => (draft_new_role(query).await?, Vec::new()),
            None if query.narrowed == "1" => draft_narrowed_role(name.clone()).await?,
            None => (draft_role(name.clone(), query.restore.0).await?, Vec::new()),
        };
        let draft = &open.draft;
        let setting = load_editor_setting(name).await?;
        let back =
            if setting.original.seen.is_some() { Address::role(&setting.original.name) } else { "/roles".into() };
        let (title, under) = match draft.seen {
            Some(_) => (format!("Edit {}", draft.name), (draft.name.clone(), back.clone())),
            None => ("New role".into(), ("Roles".into(), "/roles".into())),
        };
        let editor = open.drawn(setting, &back)?;
        let tone = if basis.len() > 1 { Tone::Warning } else { Tone::Neutral };
        let basis = (!basis.is_empty()).then(|| view! { <Notice tone>{basis.join(" ")}</Notice> });
        Ok(view! {
            <Page title under has_editor=true>
                {basis}
                <div inner_html=editor></div>
            </Page>
        })
    })
}
