//! Lengths of time, as the API and the roles file write them and as sentences do.

use jiff::fmt::temporal::SpanParser;
use jiff::{SignedDuration, SpanRelativeTo};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::ToSchema;

use super::words::counted;

/// ISO 8601, in which a day is 24 hours. Months and years have no fixed length, so they are refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ToSchema)]
#[schema(as = Duration, value_type = String, format = Duration, examples("PT8H"))]
pub struct IsoDuration(pub SignedDuration);

impl<'de> Deserialize<'de> for IsoDuration {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let span = SpanParser::new().parse_span(String::deserialize(deserializer)?);
        span.and_then(|span| span.to_duration(SpanRelativeTo::days_are_24_hours()))
            .map(Self)
            .map_err(|_| D::Error::custom("Write an ISO 8601 duration without months or years, such as P30D or PT8H"))
    }
}

impl Serialize for IsoDuration {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0.as_hours() / 24 {
            whole @ 1.. if self.0 == super::clock::days(whole) => serializer.collect_str(&format_args!("P{whole}D")),
            _ => serializer.collect_str(&self.0),
        }
    }
}

fn minutes(duration: SignedDuration) -> usize {
    usize::try_from(duration.as_secs().saturating_add(30) / 60).unwrap_or(0).max(1)
}

/// "1 hour 30 minutes": a length that someone chose, to the minute.
pub fn span(duration: SignedDuration) -> String {
    let all = minutes(duration);
    let days = if all < 2880 { 0 } else { all / 1440 };
    let parts = [(days, "day"), (all / 60 - days * 24, "hour"), (all % 60, "minute")];
    let parts = parts.into_iter().filter(|(count, _)| *count > 0).map(|(count, unit)| counted(count, unit));
    Vec::from_iter(parts).join(" ")
}

/// "3 days": time that is passing, rounded to the nearest. A unit is used from two on, where rounding misleads less.
pub fn roughly(duration: SignedDuration) -> String {
    match minutes(duration) {
        60 => counted(1, "hour"),
        minutes @ ..120 => counted(minutes, "minute"),
        minutes @ ..2880 => counted((minutes + 30) / 60, "hour"),
        minutes => counted((minutes + 720) / 1440, "day"),
    }
}

/// "in 2 days", or for a negative one "3 hours ago".
pub fn from_now(ahead: SignedDuration) -> String {
    match ahead.as_secs() {
        -59..=0 => "just now".into(),
        1.. => format!("in {}", roughly(ahead)),
        _ => format!("{} ago", roughly(ahead.abs())),
    }
}
