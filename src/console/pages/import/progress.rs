//! The answer to Apply. It is sent as the work goes on, so progress shows without scripts too.

use std::convert::Infallible;

use axum::body::{Body, to_bytes};
use axum::response::Response;
use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;

use super::apply::{ProgressListener, apply_import};
use super::form::ImportForm;
use super::page::{Finish, ImportPage, ProgressPage};
use super::steps::ImportStep;
use crate::console::failure::Reply;
use crate::console::form::posted::Posted;
use crate::console::form::submission::Submission;
use crate::console::pages::prelude::*;
use crate::console::shell::render::render;

/// Where the streamed part goes in the page. Users' text cannot spell it, since their `<` is escaped.
const PLACE: &str = "<output></output>";

pub async fn apply_with_progress(submission: Submission) -> Reply {
    let (form, (sender, mut steps)) = (submission.values::<ImportForm>()?, mpsc::unbounded_channel());
    let sent = form.clone();
    let outcome = submission.act_once(async move {
        provide_context(ProgressListener(sender));
        apply_import(sent).await
    });
    let step = async {
        match outcome.await? {
            Outcome::Made(step) | Outcome::Preview(step) => Ok(step),
            Outcome::Next(_) => Err(Error::internal("an import led on")),
        }
    };
    let mut context = submission.context;
    context.address = context.address.parent();
    let Some(first) = steps.recv().await else {
        return Ok(render(context, Some(Posted::new(form, step.await)), ImportPage).await);
    };

    let page = || {
        view! {
            <ProgressPage>
                <output></output>
            </ProgressPage>
        }
    };
    let (head, page) = render(context.clone(), None, page).await.into_parts();
    let page = to_bytes(page, usize::MAX).await.map_err(Error::internal)?;
    let page = String::from_utf8_lossy(&page);
    let (start, end) = page.split_once(PLACE).unwrap_or((&page, ""));
    let (start, end) = (start.to_owned(), end.to_owned());
    let steps = stream::iter([first]).chain(stream::poll_fn(move |task| steps.poll_recv(task)));
    let steps = steps.map(|(done, total)| view! { <Progress done total /> }.to_html());
    let finish = context.scope(async move {
        let applied = step.await.and_then(|step| match step {
            ImportStep::Applied(applied) => Ok(applied),
            ImportStep::Choose(_) | ImportStep::Preview(_) => {
                Err(Error::internal("an import began and was not applied"))
            }
        });
        view! { <Finish applied /> }.to_html() + &end
    });
    let parts = stream::iter([start]).chain(steps).chain(stream::once(finish));
    Ok(Response::from_parts(head, Body::from_stream(parts.map(Ok::<_, Infallible>))))
}

#[component]
fn Progress(done: usize, total: usize) -> impl IntoView {
    view! {
        <div class="stack">
            <p>{format!("{} of {} written…", number(done), number(total))}</p>
            <progress value=done max=total aria-label="Progress"></progress>
        </div>
    }
}
