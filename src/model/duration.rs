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

/// "3 days", rounded to the nearest.
pub fn span(duration: SignedDuration) -> String {
    match usize::try_from((duration.as_secs() + 30) / 60).unwrap_or(0) {
        minutes @ ..60 => counted(minutes.max(1), "minute"),
        minutes @ ..2880 => counted((minutes + 30) / 60, "hour"),
        minutes => counted((minutes + 720) / 1440, "day"),
    }
}
