//! Taking one user's extra role or membership, and giving up one's own.

use super::holding::{HiddenHolding, HoldingForm, NoPreview, ShownHolding};
use crate::console::pages::prelude::*;
use crate::service::HoldingAction;

/// Gives the user's name too.
#[server(input = Json)]
pub async fn preview_taking(form: HoldingForm) -> Result<(String, Result<ShownHolding>), Error> {
    let viewer = &use_viewer()?;
    let name = match form.user_id == viewer.user.id && !viewer.caller.is_visiting() {
        true => viewer.user.display_name(),
        false => viewer.service.user(&viewer.caller, &form.user_id).await?.user.display_name(),
    };
    Ok((name, form.preview(viewer, HoldingAction::Take).await))
}

#[server(input = Json)]
pub async fn take_holding(form: HoldingForm) -> Result<Outcome, Error> {
    let who = form.carry_out(&use_viewer()?, HoldingAction::Take).await?;
    let verb = if form.is_of_group() { "is no longer in the group" } else { "no longer has the extra role" };
    Ok(Outcome::done(format!("{who} {verb} {}.", quoted(form.name())), form.back()))
}

#[server(input = Json)]
pub async fn give_up_holding(form: HoldingForm) -> Result<Outcome, Error> {
    let (viewer, mut form) = (&use_viewer()?, form);
    form.user_id = viewer.user.id.clone();
    form.carry_out(viewer, HoldingAction::Take).await?;
    let verb = if form.is_of_group() { "left the group" } else { "gave up the role" };
    Ok(Outcome::done(format!("You {verb} {}.", quoted(form.name())), "/me"))
}

#[component]
pub fn TakePage() -> impl IntoView {
    view! { <TakingPage is_own=false /> }
}

#[component]
pub fn GiveUpPage() -> impl IntoView {
    view! { <TakingPage is_own=true /> }
}

#[component]
fn TakingPage(is_own: bool) -> impl IntoView {
    whole_page(async move {
        let (mut form, refusal) = use_sent_or_query::<HoldingForm>()?;
        form.user_id = if is_own { use_viewer()?.user.id } else { use_param("user_id") };
        let (who, preview) = preview_taking(form.clone()).await?;
        let (title, verb) = match (is_own, form.is_of_group()) {
            (false, false) => ("Take an extra role", " will no longer have the extra role "),
            (false, true) => ("Remove from a group", " will no longer be in the group "),
            (true, false) => ("Give up a role", " will no longer have the extra role "),
            (true, true) => ("Leave a group", " will no longer be in the group "),
        };
        let (under, who, back) = match is_own {
            true => (("My access".to_owned(), Address::from("/me")), "You".into(), "/me".into()),
            false => ((who.clone(), Address::user(&form.user_id)), who, form.back()),
        };
        let for_good = "Unless you are an owner, only someone else can give it back.";
        let name = form.name().to_owned();
        let content = match preview {
            Ok(ShownHolding { effects, fingerprint, .. }) => view! {
                <Form refusal>
                    <HiddenHolding form fingerprint />
                    <p>
                        <strong>{who}</strong>
                        {verb}
                        <strong>{name}</strong>
                        "."
                    </p>
                    <EffectsOnOne effects />
                    {is_own.then(|| view! { <Muted text=for_good /> })}
                    <Buttons label="Confirm" cancel=back />
                </Form>
            }
            .into_any(),
            Err(error) => view! {
                <NoPreview error refusal />
                <WayBack to=back />
            }
            .into_any(),
        };
        Ok(view! {
            <Page title under>
                <NarrowCard>{content}</NarrowCard>
            </Page>
        })
    })
}
