//! Opening a review.

use super::facts::address_of;
use crate::console::pages::prelude::*;
use crate::model::clock::{days, end_of};
use crate::service::NewReview;

const USUAL_DAYS: i64 = 14;
const REPEATS: [(&str, &str); 5] =
    [("", "Never"), ("30", "Every 30 days"), ("90", "Every 90 days"), ("180", "Every 180 days"), ("365", "Every year")];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct NewReviewForm {
    name: String,
    role: Vec<String>,
    group: Vec<String>,
    reviewers: String,
    due_at: String,
    /// In days.
    repeat: String,
    replacement_role_name: String,
}

#[server(input = Json)]
pub async fn open_review(form: NewReviewForm) -> Result<Outcome, Error> {
    let Viewer { service, caller, .. } = &use_viewer()?;
    let repeat = filled(&form.repeat).map(str::parse::<u16>).transpose();
    let new = NewReview {
        reviewers: form.reviewers.split([',', ';', ' ']).filter_map(filled).map(String::from).collect(),
        due_at: end_of(form.due_at.trim())
            .ok_or_else(|| Error::invalid("due_at", "Write a date such as 2026-03-31."))?,
        repeat: repeat.map_err(|_| Error::invalid("repeat", "Choose how often it repeats."))?.map(|it| days(it.into())),
        replacement_role_name: filled(&form.replacement_role_name).map(String::from),
        name: form.name,
        role_names: form.role,
        group_names: form.group,
    };
    let own_name = |field: &str| field.starts_with("reviewers[").then(|| "reviewers".into());
    let review = service.open_review(caller, &new).await.map_err(|error| rename_fields(error, own_name))?;
    Ok(Outcome::done(format!("Opened the review {}.", quoted(&review.name)), address_of(&review.id)))
}

#[component]
pub fn NewReviewPage() -> impl IntoView {
    whole_page(async {
        let Viewer { service, caller, user, .. } = &use_viewer()?;
        caller.require(MODIFY_REVIEWS, ActionTarget::ORG)?;
        let blank = NewReviewForm {
            reviewers: if caller.is_visiting() { String::new() } else { user.email.clone() },
            due_at: (service.now() + days(USUAL_DAYS)).strftime("%Y-%m-%d").to_string(),
            replacement_role_name: USER_ROLE.into(),
            ..NewReviewForm::default()
        };
        let (form, refusal) = use_sent().unwrap_or((blank, Refusal::default()));
        let roles = Vec::from_iter(caller.roles().map(|role| role.name.clone()));
        let groups = Vec::from_iter(caller.groups().map(|group| group.name.clone()));
        let choices = RoleChoices::without_owners(caller, |_| Ok(()));
        let hint =
            "Emails, with commas between. Nobody reviews their own access, or removes what they could not take anyway.";
        let intro = "It lists everyone who holds these now. Nobody's access changes until a reviewer removes it.";
        Ok(view! {
            <Page title="New review" under=("Reviews", "/reviews") intro>
                <NarrowCard>
                    <Form refusal>
                        <TextField name="name" label="Name" value=form.name focus=true />
                        <Subjects name="role" legend="Roles" all=roles chosen=form.role />
                        <Subjects name="group" legend="Groups" all=groups chosen=form.group />
                        <TextField name="reviewers" label="Reviewers" value=form.reviewers hint />
                        <div class="fields">
                            <TextField name="due_at" label="Last day (UTC)" kind="date" value=form.due_at />
                            <SelectField name="repeat" label="Repeats">
                                <Options choices=REPEATS chosen=form.repeat />
                            </SelectField>
                        </div>
                        <SelectField name="replacement_role_name" label="A primary role that is removed gives way to">
                            <RoleOptions choices chosen=form.replacement_role_name />
                        </SelectField>
                        <Buttons label="Open review" cancel="/reviews" />
                    </Form>
                </NarrowCard>
            </Page>
        })
    })
}

#[component]
fn Subjects(name: &'static str, legend: &'static str, all: Vec<String>, chosen: Vec<String>) -> impl IntoView {
    (!all.is_empty()).then(|| {
        let ticks = each(all, |subject| {
            let (value, is_chosen) = (subject.clone(), chosen.contains(&subject));
            let label = if name == "role" { role_label(&subject) } else { subject };
            view! {
                <label class="tick">
                    <input type="checkbox" name=name value=value checked=is_chosen />
                    {label}
                </label>
            }
        });
        view! {
            <fieldset>
                <legend>{legend}</legend>
                <div class="ticks">{ticks}</div>
            </fieldset>
        }
    })
}
