//! The import's page, at whichever step it is.

use super::choose::ChooseForm;
use super::form::ImportForm;
use super::preview::PreviewForm;
use super::steps::ImportStep;
use crate::console::failure::for_the_caller;
use crate::console::pages::prelude::*;

#[component]
pub fn ImportPage() -> impl IntoView {
    whole_page(async {
        use_viewer()?.caller.require_at_all(ASSIGN_ROLE)?;
        let (form, refusal) = use_form::<ImportForm>();
        Ok(match use_outcome() {
            None => view! { <UploadPage refusal /> }.into_any(),
            Some(ImportStep::Choose(choosing)) => view! {
                <ImportFrame intro="Say where the file has its people and their roles. A preview follows.">
                    <ChooseForm file=form.file choosing />
                </ImportFrame>
            }
            .into_any(),
            Some(ImportStep::Preview(preview)) => view! {
                <ImportFrame>
                    <PreviewForm form preview />
                </ImportFrame>
            }
            .into_any(),
            Some(ImportStep::Applied { changes }) => view! {
                <ProgressPage>
                    <Finish changes=Ok(changes) />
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
fn UploadPage(refusal: Refusal) -> impl IntoView {
    let intro =
        "Give existing users their roles from a spreadsheet. You see each row's outcome before anything changes.";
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
                            "An email or user id in each row, and a role, unless all get the same one. Other columns are ignored. Up to 100,000 rows."
                        </p>
                    </div>
                    <pre>"Email,Role\nada@example.com,Read-Only User"</pre>
                    <Buttons label="Preview" cancel="/users" />
                </Form>
                <p class="hint">
                    "To start from today's assignments, " <Link to="/users.csv" label="export the users" download=true />
                    " and edit the Role column."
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
pub fn Finish(changes: Result<usize>) -> impl IntoView {
    let (tone, text) = match changes {
        Ok(changes) => (Tone::Good, format!("Done: {} applied.", counted(changes, "change"))),
        Err(error) => (Tone::Bad, format!("The import did not finish. {}", for_the_caller(error))),
    };
    view! {
        <div class="stack">
            <Notice tone>{text}</Notice>
            <WayBack to="/users" label="Back to users" />
        </div>
    }
}
