//! Changing a user's name.

use crate::console::pages::prelude::*;
use crate::model::user::User;
use crate::service::UserEdit;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct NameForm {
    user_id: String,
    first_name: String,
    last_name: String,
    seen: Option<i64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StoredName {
    first_name: String,
    last_name: String,
    revision: i64,
    /// A service account has only a first name.
    has_two: bool,
}

impl StoredName {
    pub fn if_editable(caller: &Caller, user: &User) -> Option<Self> {
        let may_edit = caller.may(UPDATE_USER, ActionTarget::user(user))
            && (caller.is(user) || caller.require_rank_over_user(user).is_ok());
        let (first_name, last_name) = (user.first_name.clone(), user.last_name.clone());
        may_edit.then_some(Self { first_name, last_name, revision: user.revision, has_two: !user.is_service_account() })
    }
}

#[server(input = Json)]
pub async fn rename_user(form: NameForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let (first_name, last_name) = (Some(form.first_name), Some(form.last_name));
    let edit = UserEdit { first_name, last_name, if_revision: form.seen, ..UserEdit::default() };
    service.update_user(caller, &form.user_id, &edit).await?;
    Ok(Outcome::done("The name is saved.", Address::user(&form.user_id)))
}

#[component]
pub fn NameCard(user: Address, stored: StoredName) -> impl IntoView {
    let StoredName { first_name, last_name, revision, has_two } = stored;
    let in_words = format!("The name is now {}.", quoted(format!("{first_name} {last_name}").trim()));
    let untouched = NameForm { first_name, last_name, ..NameForm::default() };
    let (form, refusal) = use_sent().unwrap_or((untouched, Refusal::default()));
    let edits = Some(Edited::new(form.seen, revision, in_words));
    let fields = match has_two {
        true => view! { <NameFields first_name=form.first_name last_name=form.last_name /> }.into_any(),
        false => view! { <TextField name="first_name" label="Name" value=form.first_name /> }.into_any(),
    };
    view! {
        <Card title="Name">
            <Form action=user.join("name") refusal edits>
                {fields}
                <Buttons kind="" label="Save name" />
            </Form>
        </Card>
    }
}
