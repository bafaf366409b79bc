//! The questions that applications have asked, as they are kept.

use indexmap::IndexMap;
use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::policy::{Grant, Request, Value};

pub const KEPT_DAYS: i64 = 90;
pub const MICROSECONDS_PER_DAY: i64 = 86_400_000_000;

/// Days since 1970, in UTC.
pub fn day_of(time: Timestamp) -> i64 {
    time.as_microsecond().div_euclid(MICROSECONDS_PER_DAY)
}

pub fn start_of(day: i64) -> Timestamp {
    Timestamp::from_microsecond(day * MICROSECONDS_PER_DAY).unwrap_or(Timestamp::MIN)
}

/// Whether an organization records usage, and what it leaves out.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct UsageSettings {
    /// `None` while it is off.
    pub since: Option<Timestamp>,
    /// The names of attributes whose values are never recorded.
    pub unrecorded: Vec<String>,
    /// Whether the demo has invented some of it.
    pub is_made_up: bool,
}

/// The numbers are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    Refused = 0,
    Allowed = 1,
    /// A filter or a search of resources, which asks about all attribute values at once.
    Filter = 2,
}

impl From<bool> for Answer {
    fn from(allowed: bool) -> Self {
        if allowed { Self::Allowed } else { Self::Refused }
    }
}

/// One distinct question, with one answer.
#[derive(Clone, Debug)]
pub struct Asked {
    pub user_id: String,
    /// Tells it from the user's other questions.
    pub digest: i64,
    pub permission_name: String,
    /// A JSON object. An attribute that was given and is never recorded is null.
    pub attributes: String,
    pub answer: Answer,
    pub last_at: Timestamp,
    /// On the day of `last_at`.
    pub hits: i64,
    /// `day:hits ` for each day before that, newest first. The last may be cut off.
    pub earlier_hits: String,
}

impl Asked {
    pub fn hits_since(&self, first_day: i64) -> usize {
        let earlier = self.earlier_hits.split_inclusive(' ').filter_map(|entry| {
            let (day, hits) = entry.strip_suffix(' ')?.split_once(':')?;
            Some((day.parse().ok()?, hits.parse().ok()?))
        });
        let days = [(day_of(self.last_at), self.hits)].into_iter().chain(earlier);
        days.filter(|&(day, _)| day >= first_day).map(|(_, hits)| usize::try_from(hits).unwrap_or(0)).sum()
    }

    pub fn values(&self) -> IndexMap<String, Option<Value>> {
        serde_json::from_str(&self.attributes).unwrap_or_default()
    }

    pub fn read(&self, org_id: &str) -> Recorded {
        let mut withheld = Vec::new();
        let known = self.values().into_iter().filter_map(|(name, value)| match value {
            Some(value) => Some((name, value)),
            None => {
                withheld.push(name);
                None
            }
        });
        let request = Request::new(&self.permission_name, org_id, known);
        Recorded { request, withheld, is_filter: self.answer == Answer::Filter }
    }
}

/// A question, as far as it is known.
pub struct Recorded {
    pub request: Request,
    withheld: Vec<String>,
    is_filter: bool,
}

impl Recorded {
    pub fn is_whole(&self) -> bool {
        !self.is_filter && self.withheld.is_empty()
    }

    pub fn hides(&self, attribute: &str) -> bool {
        self.is_filter || self.withheld.iter().any(|name| name == attribute)
    }

    /// Whether it is not known if the grant applied.
    pub fn leaves_open(&self, grant: &Grant) -> bool {
        grant.pattern().matches(self.request.permission()) && grant.conditions.0.keys().any(|name| self.hides(name))
    }
}

/// One day's checks.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DayOfChecks {
    pub allowed: i64,
    pub refused: i64,
    /// Questions that were answered and not recorded, filters too.
    pub dropped: i64,
}

/// How far what is recorded can be trusted.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, ToSchema)]
pub struct Coverage {
    /// How many days were looked at, today included.
    pub days: i64,
    pub is_complete: bool,
    /// Each way in which it is not, in a sentence.
    pub gaps: Vec<String>,
}
