//! What giving some users a role would do.

use crate::console::pages::prelude::*;
use crate::model::rank::AccessChange;
use crate::model::words::some_of;
use crate::service::AssignmentPreview;

/// Past this many present roles, the rest are only counted.
const GROUPS_SHOWN: usize = 20;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Effects {
    pub fingerprint: String,
    pub changing: usize,
    selected: usize,
    role_name: String,
    some_names: String,
    /// By present role: its name, how many leave it, and what they gain and lose.
    groups: Vec<(String, usize, Option<AccessChange>)>,
    more_groups: usize,
    stopped_keys: Vec<String>,
}

impl From<&AssignmentPreview> for Effects {
    fn from(preview: &AssignmentPreview) -> Self {
        let movers = preview.selected.iter().filter(|user| user.role_key != preview.role.key);
        let names: Vec<String> = movers.map(|user| user.display_name()).collect();
        Self {
            fingerprint: preview.fingerprint(),
            changing: preview.groups.iter().map(|(_, count, _)| count).sum(),
            selected: preview.selected.len(),
            role_name: preview.role.name.clone(),
            some_names: some_of(&names),
            groups: preview.groups.iter().take(GROUPS_SHOWN).cloned().collect(),
            more_groups: preview.groups.len().saturating_sub(GROUPS_SHOWN),
            stopped_keys: preview.stopped_keys.clone(),
        }
    }
}

#[component]
pub fn ChangeInAccess(access: Option<AccessChange>) -> impl IntoView {
    let unknown = "The change in access is not shown: you may not see both roles, or they are too complex to compare.";
    match access {
        Some(change) => view! { <GainedAndLost change /> }.into_any(),
        None => view! { <Notice tone=Tone::Neutral>{unknown}</Notice> }.into_any(),
    }
}

/// Who changes, and what they gain and lose, by the role that they have now.
#[component]
pub fn AssignmentEffects(effects: Effects) -> impl IntoView {
    let Effects { changing, selected, role_name, some_names, groups, more_groups, stopped_keys, .. } = effects;
    let already = match selected - changing {
        0 => String::new(),
        others => format!(" It is already held by {} of the {} selected.", number(others), number(selected)),
    };
    let groups = each(groups.into_iter().enumerate(), |(position, (name, count, access))| {
        view! {
            <details class="group" open=position < 3>
                <summary>{format!("{} from {name}", counted(count, "user"))}</summary>
                <ChangeInAccess access />
            </details>
        }
    });
    let rest = format!("And users from {} more.", counted(more_groups, "role"));
    view! {
        <p>
            <strong>{counted(changing, "user")}</strong>
            " will get the role "
            <strong>{role_name}</strong>
            {format!(".{already}")}
        </p>
        {(changing > 0).then(|| view! { <Muted text=some_names /> })}
        {groups}
        {(more_groups > 0).then(|| view! { <Muted text=rest /> })}
        <StoppedKeys keys=stopped_keys />
    }
}
