//! What giving some users a primary role would do.

use crate::console::pages::prelude::*;
use crate::model::user::User;
use crate::service::{AssignmentPreview, Effects};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Reassignment {
    pub fingerprint: String,
    selected: usize,
    role_name: String,
    some_names: String,
    effects: Effects,
}

impl Reassignment {
    /// `is_changed` picks those to name.
    pub fn of(preview: AssignmentPreview, is_changed: impl Fn(&User) -> bool) -> Self {
        let (fingerprint, AssignmentPreview { role, selected, effects }) = (preview.fingerprint(), preview);
        let some_names = some_names(selected.iter().filter(|user| is_changed(user)));
        Self { fingerprint, selected: selected.len(), role_name: role.name.clone(), some_names, effects }
    }

    pub fn changing(&self) -> usize {
        self.effects.people
    }
}

/// Who changes, and what they gain and lose, by the roles that they have now.
#[component]
pub fn AssignmentEffects(reassignment: Reassignment) -> impl IntoView {
    let Reassignment { selected, role_name, some_names, effects, .. } = reassignment;
    let changing = effects.people;
    let already = match selected - changing {
        0 => String::new(),
        others => format!(" It is already held by {} of the {} selected.", number(others), number(selected)),
    };
    view! {
        <p>
            <strong>{counted(changing, "user")}</strong>
            " will get the role "
            <strong><RoleLabel name=role_name /></strong>
            {format!(".{already}")}
        </p>
        {(changing > 0).then(|| view! { <Muted text=some_names /> })}
        <EffectsOnMany effects joint="from" />
    }
}
