//! What a change would have done to the questions that applications really asked.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::words::{counted, number};
use crate::policy::Scalar;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Replay {
    /// Allowed as things are, and not after the change.
    pub newly_denied: Replayed,
    pub newly_allowed: Replayed,
    /// Filters that would select other resources, and checks that depend on an eligible role which is off, or on an
    /// attribute which is not recorded.
    pub uncertain: Replayed,
    /// How many days were looked at, today included.
    pub days: usize,
    /// Each way in which the recorded questions are incomplete, in a sentence.
    pub gaps: Vec<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct Replayed {
    /// Each time that a question was asked counts.
    pub requests: usize,
    pub users: usize,
    /// The most frequent, of users whom the caller may see.
    pub examples: Vec<ReplayExample>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "ssr", derive(utoipa::ToSchema))]
pub struct ReplayExample {
    pub user_id: String,
    /// Their email, or a service account's name.
    pub user: String,
    pub permission_name: String,
    /// One that is never recorded is null.
    #[cfg_attr(feature = "ssr", schema(value_type = Object))]
    pub attributes: IndexMap<String, Option<Scalar>>,
    pub requests: usize,
}

/// "Invoice:Approve when region is eu"
pub fn question_in_words(permission_name: &str, attributes: &IndexMap<String, Option<Scalar>>) -> String {
    let facts = attributes.iter().filter_map(|(name, value)| Some(format!("{name} is {}", value.as_ref()?)));
    let facts = Vec::from_iter(facts).join(" and ");
    format!("{permission_name}{}{facts}", if facts.is_empty() { "" } else { " when " })
}

impl Replayed {
    fn in_words(&self) -> Option<String> {
        let people = if self.users == 1 { "1 person".into() } else { format!("{} people", number(self.users)) };
        (self.requests > 0).then(|| format!("{} by {people}", counted(self.requests, "request")))
    }
}

impl Replay {
    /// "In the last 30 days this would have refused 312 requests by 14 people."
    pub fn summary(&self) -> String {
        let effect = match (self.newly_denied.in_words(), self.newly_allowed.in_words()) {
            (None, None) => "changed no recorded answer".into(),
            (Some(denied), None) => format!("refused {denied}"),
            (None, Some(allowed)) => format!("allowed {allowed} that are refused now, and refused none"),
            (Some(denied), Some(allowed)) => format!("refused {denied}, and allowed {allowed} that are refused now"),
        };
        let unknown = self.uncertain.in_words().map(|uncertain| {
            format!(" It may also change {uncertain}: filters, or checks that depend on an eligible role or an unrecorded value.")
        });
        format!("In the last {} this would have {effect}.{}", counted(self.days, "day"), unknown.unwrap_or_default())
    }

    /// One line for each example of a refusal, or without any of an allowance.
    pub fn examples_in_words(&self) -> Vec<String> {
        let line = |verb: &'static str| {
            move |example: &ReplayExample| {
                let question = question_in_words(&example.permission_name, &example.attributes);
                format!("{verb} {}: {question} ({})", example.user, counted(example.requests, "time"))
            }
        };
        let denied = self.newly_denied.examples.iter().map(line("Refused to"));
        denied.chain(self.newly_allowed.examples.iter().map(line("Allowed to")).take(3)).collect()
    }
}

/// A replay that is done a part at a time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct ReplayProgress {
    pub so_far: Replay,
    pub people_done: usize,
    /// An estimate, until it is done.
    pub people: usize,
    /// The email of the last person who is done.
    pub after: Option<String>,
    pub is_done: bool,
}
