//! What a page knows of the form that was posted to it.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

use leptos::prelude::use_context;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::console::failure::for_the_caller;
use crate::console::query::use_query;
use crate::model::Error;

/// A form that is only its button.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct NoFields {}

#[derive(Clone)]
pub struct Posted {
    values: Arc<dyn Any + Send + Sync>,
    shown: Option<Arc<dyn Any + Send + Sync>>,
    refusal: Refusal,
}

impl Posted {
    pub fn new<F: Any + Send + Sync, T: Any + Send + Sync>(values: F, result: Result<T, Error>) -> Self {
        let values = Arc::new(values);
        match result {
            Ok(shown) => Self { values, shown: Some(Arc::new(shown)), refusal: Refusal::default() },
            Err(error) => Self { values, shown: None, refusal: error.into() },
        }
    }
}

/// The form's values and why they were refused, if it is the one that was posted.
pub fn use_sent<F: Any + Clone>() -> Option<(F, Refusal)> {
    let posted = use_context::<Posted>()?;
    Some((posted.values.downcast_ref::<F>()?.clone(), posted.refusal))
}

/// The form as it was posted, or else a blank one.
pub fn use_form<F: Any + Clone + Default>() -> (F, Refusal) {
    use_sent().unwrap_or_default()
}

/// The form as it was posted, or else as the address fills it in.
pub fn use_sent_or_query<F: Any + Clone + DeserializeOwned>() -> Result<(F, Refusal), Error> {
    use_sent().map_or_else(|| Ok((use_query()?, Refusal::default())), Ok)
}

/// What the posted form's server function gave its page to show.
pub fn use_outcome<T: Any + Clone>() -> Option<T> {
    use_context::<Posted>()?.shown?.downcast_ref().cloned()
}

/// The posted form's error, if the page has found no place for it.
pub fn unshown_error() -> Option<Error> {
    let refused = use_context::<Posted>()?.refusal.0?;
    (!refused.is_shown.load(Ordering::Relaxed)).then(|| refused.error.clone())
}

/// A form's error, if it has one. Fields take their own faults from it and the form shows the rest, so none is lost.
#[derive(Clone, Default)]
pub struct Refusal(Option<Arc<Refused>>);

struct Refused {
    error: Error,
    taken: Mutex<Vec<String>>,
    is_shown: AtomicBool,
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(Some(Arc::new(Refused { error: for_the_caller(error), taken: Mutex::default(), is_shown: false.into() })))
    }
}

impl Refusal {
    pub fn error(&self) -> Option<&Error> {
        self.0.as_ref().map(|refused| &refused.error)
    }

    pub fn take_fault(&self, field: &str) -> Option<String> {
        let refused = self.0.as_ref()?;
        let fault = refused.error.fields().iter().find(|fault| fault.field == field)?;
        refused.taken.lock().unwrap_or_else(PoisonError::into_inner).push(field.into());
        Some(fault.message.clone())
    }

    /// What is wrong and has no field to stand beside.
    pub fn take_rest(&self) -> Vec<String> {
        let Some(refused) = &self.0 else { return Vec::new() };
        refused.is_shown.store(true, Ordering::Relaxed);
        let Error::Invalid(faults) = &refused.error else { return vec![refused.error.to_string()] };
        let taken = refused.taken.lock().unwrap_or_else(PoisonError::into_inner);
        faults.iter().filter(|fault| !taken.contains(&fault.field)).map(|fault| fault.message.clone()).collect()
    }
}

/// Moves faults from the service's names for fields to a form's own.
pub fn rename_fields(mut error: Error, own_name: impl Fn(&str) -> Option<String>) -> Error {
    if let Error::Invalid(faults) = &mut error {
        for fault in faults {
            fault.field = own_name(&fault.field).unwrap_or_else(|| fault.field.clone());
        }
    }
    error
}
