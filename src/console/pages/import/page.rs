//! The import's page, at whichever step it is.

use super::choose::ChooseForm;
use super::form::{ImportForm, InviteTick};
use super::preview::PreviewForm;
use super::steps::{Applied, ImportStep};
use crate::console::failure::for_the_caller;
use crate::console::pages::prelude::*;

#[component]
pub fn ImportPage() -> impl IntoView {
    whole_page(async {
        let caller = &use_viewer()?.caller;
        caller.require_at_all(ASSIGN_ROLE)?;
        let (may_invite, has_lists) = (caller.may_at_all(INVITE_USER), !caller.lists_in_use().is_empty());
        let (form, refusal) = use_form::<ImportForm>();
        Ok(match use_outcome() {
            None => view! { <UploadPage refusal may_invite has_lists is_ticked=!form.chosen.invite.is_empty() /> }
                .into_any(),
            Some(ImportStep::Choose(choosing)) => view! {
                <ImportFrame intro="Say where the file has its people and their roles. A preview follows.">
                    <ChooseForm file=form.file choosing />
                </ImportFrame>
            }
            .into_any(),
            Some(ImportStep::Preview(preview)) => view! {
                <ImportFrame>
                    <PreviewForm file=form.file preview />
                </ImportFrame>
            }
            .into_any(),
            Some(ImportStep::Applied(applied)) => view! {
                <ProgressPage>
                    <Finish applied=Ok(applied) />
                </ProgressPage>
            }
            .into_any(),
        })
    })
}

#[component]
fn ImportFrame(#[prop(optional)] intro: &'static str, children: Children) -> impl IntoView {
    view! {
        <Page title="Import roles" under=("Users", "/users") intro revisit="/import">
            {children()}
        </Page>
    }
}

#[component]
fn UploadPage(refusal: Refusal, may_invite: bool, has_lists: bool, is_ticked: bool) -> impl IntoView {
    let intro = "Give people their roles from a spreadsheet. You see each row's outcome before anything changes.";
    let (others, example) = match has_lists {
        true => (
            "The preview offers to read extra roles and groups too.",
            "Email,Role,Groups\nada@example.com,Read-Only User,Sales; Travel (until 2030-01-31)",
        ),
        false => ("Other columns are ignored.", "Email,Role\nada@example.com,Read-Only User"),
    };
    let hint = format!(
        "An email or user id in each row, and a role, unless all get the same one. {others} Up to 100,000 rows."
    );
    view! {
        <ImportFrame intro>
            <NarrowCard>
                <Form refusal has_file=true>
                    <div class="field">
                        <label for="file">"CSV, Excel or OpenDocument file"</label>
                        <input
                            type="file"
                            id="file"
                            name="file"
                            accept=".csv,.tsv,.txt,.md,.xlsx,.xlsm,.xls,.ods"
                            required
                            aria-describedby="file-note"
                        />
                        <p class="hint" id="file-note">
                            {hint}
                        </p>
                    </div>
                    <pre>{example}</pre>
                    {may_invite.then(|| view! { <InviteTick is_ticked /> })}
                    <Buttons label="Preview" cancel="/users" />
                </Form>
                <p class="hint">
                    "To start from today's assignments, " <Link to="/users.csv" label="export the users" download=true />
                    " and edit that file."
                </p>
            </NarrowCard>
        </ImportFrame>
    }
}

/// Of its children, only the last shows.
#[component]
pub fn ProgressPage(children: Children) -> impl IntoView {
    view! {
        <ImportFrame>
            <div class="card narrow steps" role="status">
                {children()}
            </div>
        </ImportFrame>
    }
}

#[component]
pub fn Finish(applied: Result<Applied>) -> impl IntoView {
    let invitations = applied.as_ref().map_or(0, |applied| applied.invitations);
    let (tone, text) = match applied {
        Ok(Applied { changes, .. }) => (Tone::Good, format!("Done: {} applied.", counted(changes, "change"))),
        Err(error) => (Tone::Bad, format!("The import did not finish. {}", for_the_caller(error))),
    };
    let passwords = (invitations > 0).then(|| {
        let text = format!(
            "{} without a password. For anyone who is to sign in here, issue a password link on their page: ",
            counted(invitations, "new user")
        );
        view! {
            <p>{text} <Link to=Address::from("/users").with("state", "invited") label="see who has none" /> "."</p>
        }
    });
    view! {
        <div class="stack">
            <Notice tone>{text}</Notice>
            {passwords}
            <WayBack to="/users" label="Back to users" />
        </div>
    }
}
