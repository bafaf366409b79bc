//! Which AuthZEN subjects are the organization's users.

use crate::console::pages::prelude::*;

const HINT: &str = "Separate them with commas, as in: user, identity. Any other type is denied. If you list none, every \
                    type is taken for a user.";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct SubjectTypesForm {
    subject_types: String,
    /// The list that is to be replaced, in brackets, since an empty field would count as none.
    seen: Option<String>,
}

#[server(input = Json)]
pub async fn set_subject_types(form: SubjectTypesForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let types: Vec<String> = form.subject_types.split(',').filter_map(filled).map(Into::into).collect();
    let seen = form.seen.as_deref().and_then(|seen| seen.strip_prefix('[')?.strip_suffix(']'));
    service.set_subject_types(caller, &types, seen).await?;
    Ok(Outcome::done("The subject types are saved.", "/settings"))
}

#[component]
pub fn SubjectTypes(stored: Vec<String>) -> impl IntoView {
    let listed = stored.join(", ");
    let blank = SubjectTypesForm { subject_types: listed.clone(), seen: None };
    let (form, refusal) = use_sent().unwrap_or((blank, Refusal::default()));
    let now =
        if stored.is_empty() { "None are listed now.".into() } else { format!("They are now {}.", quoted(&listed)) };
    let edits = Some(Edited::new(form.seen, format!("[{listed}]"), now));
    view! {
        <NarrowCard>
            <Form action="/settings/subject-types" refusal edits>
                <TextField
                    name="subject_types"
                    label="AuthZEN subject types that mean a user"
                    value=form.subject_types
                    hint=HINT
                    optional=true
                />
                <Buttons label="Set types" />
            </Form>
        </NarrowCard>
    }
}
