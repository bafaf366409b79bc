//! Where a refused assignment ends without scripts.

use super::one::AssignmentForm;
use crate::console::failure::only_takes_a_form;
use crate::console::pages::prelude::*;

#[component]
pub fn AssignmentRefusedPage() -> impl IntoView {
    whole_page(async {
        let (form, refusal) = use_sent::<AssignmentForm>().ok_or_else(only_takes_a_form)?;
        Ok(view! {
            <Page title="The role was not changed" under=("Users", "/users")>
                <NarrowCard>
                    <Alerts refusal />
                    <WayBack to=Address::local_or_home(&form.back) />
                </NarrowCard>
            </Page>
        })
    })
}
