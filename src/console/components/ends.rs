//! When an extra role or a membership ends: how that is asked, and shown.

use std::collections::BTreeSet;

use jiff::{SignedDuration, Timestamp};
use leptos::prelude::*;
use serde::{Deserialize, Serialize};

use super::fields::{SelectField, TextField};
use super::form::Hidden;
use super::options::Options;
use super::times::Time;
use crate::console::query::filled;
use crate::model::clock::{days, midnight};
use crate::model::duration::span;
use crate::model::{Error, Result};
use crate::service::HoldingAction;

const HOURS: [(&str, &str); 8] = [
    ("", "No end"),
    ("1", "1 hour"),
    ("8", "8 hours"),
    ("24", "1 day"),
    ("168", "7 days"),
    ("720", "30 days"),
    ("2160", "90 days"),
    ("8760", "1 year"),
];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct EndChoice {
    /// In hours.
    duration: String,
    last_day: String,
}

impl EndChoice {
    pub fn giving(&self, now: Timestamp) -> Result<HoldingAction> {
        self.lasts(now).map(HoldingAction::Give)
    }

    pub fn lasts(&self, now: Timestamp) -> Result<Option<SignedDuration>> {
        let fault = |message: &str| Error::invalid("last_day", message);
        Ok(match (filled(&self.duration), filled(&self.last_day)) {
            (None, None) => None,
            (Some(_), Some(_)) => return Err(fault("Choose how long it lasts or its last day, not both.")),
            (Some(hours), None) => {
                let hours =
                    hours.parse::<u32>().map_err(|_| Error::invalid("duration", "Choose how long it lasts."))?;
                Some(SignedDuration::from_hours(hours.into()))
            }
            (None, Some(day)) => {
                let start = midnight(day).ok_or_else(|| fault("The last day needs a date such as 2026-03-31."))?;
                let left = now.duration_until(start) + days(1);
                if !left.is_positive() || left > days(3_653) {
                    return Err(fault("The last day is today or later, and at most ten years away."));
                }
                Some(left)
            }
        })
    }
}

#[component]
pub fn EndFields(end: EndChoice) -> impl IntoView {
    view! {
        <div class="fields">
            <SelectField name="duration" label="Lasts">
                <Options choices=HOURS chosen=end.duration />
            </SelectField>
            <TextField name="last_day" label="Or its last day (UTC)" kind="date" value=end.last_day optional=true />
        </div>
    }
}

#[component]
pub fn HiddenEnd(end: EndChoice) -> impl IntoView {
    view! {
        <Hidden name="duration" value=end.duration />
        <Hidden name="last_day" value=end.last_day />
    }
}

/// The close of a sentence: ", until 2026-03-31 12:00 UTC."
#[component]
pub fn Until(end: Option<Timestamp>) -> impl IntoView {
    let Some(at) = end else { return ", with no end.".into_any() };
    view! {
        ", until "
        <Time at />
        "."
    }
    .into_any()
}

/// After a line's other facts. Nothing if there is no end.
#[component]
pub fn Ending(end: Option<Timestamp>) -> impl IntoView {
    end.map(|at| {
        view! {
            " · ends "
            <Time at />
        }
    })
}

/// The longest that an eligible role can stay on at a time.
pub const LONGEST_ACTIVATION: SignedDuration = days(30);

/// A length of time as a form sends it. None is empty.
pub fn length_value(length: Option<SignedDuration>) -> String {
    length.map(|length| length.to_string()).unwrap_or_default()
}

pub fn read_length(field: &str, value: &str) -> Result<Option<SignedDuration>> {
    filled(value).map(|text| text.parse().map_err(|_| Error::invalid(field, "Choose how long it lasts."))).transpose()
}

/// The usual lengths up to `most`, and `chosen`, so that a form keeps one that was set through the API.
#[component]
pub fn LengthOptions(most: SignedDuration, chosen: String, #[prop(optional)] prefix: &'static str) -> impl IntoView {
    let usual = HOURS.iter().filter_map(|(hours, _)| hours.parse().ok()).map(SignedDuration::from_hours);
    let limit = Some(most).filter(|most| *most != SignedDuration::MAX);
    let lengths = BTreeSet::from_iter(usual.filter(|length| *length < most).chain(limit).chain(chosen.parse().ok()));
    let choices = lengths.into_iter().map(|length| (length.to_string(), format!("{prefix}{}", span(length))));
    view! { <Options choices chosen /> }
}

/// After a role's other facts. Nothing unless it is eligible.
#[component]
pub fn EligibleFor(most: Option<SignedDuration>) -> impl IntoView {
    most.map(|most| format!(" · eligible, for up to {} at a time", span(most)))
}
