//! The handlers that take a posted form to its server function, and answer with what comes of it.

use std::any::Any;

use axum::extract::Multipart;
use axum::routing::{MethodRouter, post};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::pages::draw;
use crate::console::address::Address;
use crate::console::context::RequestContext;
use crate::console::failure::Reply;
use crate::console::form::file::HasFile;
use crate::console::form::outcome::Outcome;
use crate::console::form::posted::Posted;
use crate::console::form::submission::{Submission, read_upload};
use crate::model::Result;
use crate::service::Service;

/// A server function that takes the form `F`.
pub trait FormAction<F>: Copy + Send + Sync + 'static {
    type Shown: Serialize + DeserializeOwned + Any + Send + Sync;

    fn run(self, values: F) -> impl Future<Output = Result<Outcome<Self::Shown>>> + Send + 'static;
}

impl<F, T, A, W> FormAction<F> for A
where
    A: Fn(F) -> W + Copy + Send + Sync + 'static,
    W: Future<Output = Result<Outcome<T>>> + Send + 'static,
    T: Serialize + DeserializeOwned + Any + Send + Sync,
{
    type Shown = T;

    fn run(self, values: F) -> impl Future<Output = Result<Outcome<T>>> + Send + 'static {
        self(values)
    }
}

pub trait FormValues: DeserializeOwned + Clone + Default + Any + Send + Sync {}

impl<F: DeserializeOwned + Clone + Default + Any + Send + Sync> FormValues for F {}

/// A form that posts to its page's address.
pub fn form<F: FormValues>(action: impl FormAction<F>) -> MethodRouter<Service> {
    form_on(Address::clone, action)
}

/// A form that posts one level below its page, as `/me/password` does.
pub fn nested_form<F: FormValues>(action: impl FormAction<F>) -> MethodRouter<Service> {
    form_on(Address::parent, action)
}

/// A form whose own field has the name of a parameter of its route, as a new name has.
pub fn renaming_form<F: FormValues>(action: impl FormAction<F>) -> MethodRouter<Service> {
    post(move |submission: Submission| take(submission.without_params(), Address::clone, action))
}

fn form_on<F: FormValues>(page: fn(&Address) -> Address, action: impl FormAction<F>) -> MethodRouter<Service> {
    post(move |submission: Submission| take(submission, page, action))
}

async fn take<F: FormValues>(
    submission: Submission,
    page: fn(&Address) -> Address,
    action: impl FormAction<F>,
) -> Reply {
    let values: F = submission.values()?;
    let outcome = submission.act_once(action.run(values.clone())).await;
    let mut context = submission.context;
    context.address = page(&context.address);
    answer(context, values, outcome).await
}

/// A form with a file input. It only leads to a preview, so it may be sent twice.
pub fn upload_form<F: FormValues + HasFile>(action: impl FormAction<F>) -> MethodRouter<Service> {
    post(move |context: RequestContext, upload: Multipart| async move {
        let (values, outcome) = match read_upload::<F>(upload).await {
            Ok(values) => (values.clone(), context.scope(action.run(values)).await),
            Err(error) => (F::default(), Err(error)),
        };
        answer(context, values, outcome).await
    })
}

async fn answer<F: FormValues, T: Any + Send + Sync>(
    context: RequestContext,
    values: F,
    outcome: Result<Outcome<T>>,
) -> Reply {
    let result = match outcome {
        Ok(Outcome::Next(next)) => return Ok(next.follow(&context).await?),
        Ok(Outcome::Made(shown) | Outcome::Preview(shown)) => Ok(shown),
        Err(error) => Err(error),
    };
    Ok(draw(context, Some(Posted::new(values, result))).await)
}
