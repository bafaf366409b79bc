//! Changing a user's email.

use crate::console::pages::prelude::*;
use crate::model::user::User;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EmailForm {
    user_id: String,
    email: String,
    seen: Option<i64>,
}

pub fn may_change_email(caller: &Caller, user: &User) -> bool {
    !user.is_service_account()
        && caller.may(UPDATE_USER, ActionTarget::user(user))
        && caller.require_rank_over_user(user).is_ok()
}

#[server(input = Json)]
pub async fn load_email(user_id: String) -> Result<Person, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let user = &service.user(caller, &user_id).await?.user;
    caller.require(UPDATE_USER, ActionTarget::user(user))?;
    if user.is_service_account() {
        return Err(Error::NotFound("A service account has no email.".into()));
    }
    caller.require_rank_over_user(user).map(|()| user.into())
}

#[server(input = Json)]
pub async fn change_email(form: EmailForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let email =
        service.change_email(caller, &form.user_id, &form.email, form.seen).await.map_err(|error| match error {
            Error::Conflict(message) | Error::Deactivated { message, .. } => Error::invalid("email", message),
            other => other,
        })?;
    Ok(Outcome::done(format!("The email is now {email}."), Address::user(&form.user_id)))
}

#[component]
pub fn EmailPage() -> impl IntoView {
    whole_page(async {
        let person = load_email(use_param("user_id")).await?;
        let untouched = EmailForm { email: person.handle().into(), ..EmailForm::default() };
        let (form, refusal) = use_sent().unwrap_or((untouched, Refusal::default()));
        let edits =
            Some(Edited::new(form.seen, person.revision, format!("The email is now {}.", quoted(person.handle()))));
        let back = person.address();
        let effect = "Their logins, tokens and open links end, and they sign in with the new email. Grants about \
                      “the user's own email” then mean the new one.";
        Ok(view! {
            <Page title="Change email" under=(person.name, back.clone())>
                <NarrowCard>
                    <Form refusal edits>
                        <TextField name="email" label="Email" value=form.email focus=true />
                        <p>{effect}</p>
                        <Buttons label="Change email" cancel=back />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}
