//! What a role's draft means for the guardrails, as far as the role alone tells.

use serde::{Deserialize, Serialize};

use crate::console::components::notice::Tone;
use crate::model::Result;
use crate::model::guardrail::example_in;
use crate::model::rank::ComparisonContext;
use crate::model::words::quoted;
use crate::policy::Grant;

/// More would push the editor's buttons out of sight.
const WARNINGS_SHOWN: usize = 3;

/// A guardrail that does not exempt the role.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Watched {
    pub name: String,
    pub never: Vec<Vec<Grant>>,
    /// For each set, whether the stored role allows some of it.
    pub was_met: Vec<bool>,
}

impl Watched {
    fn warning(&self, context: ComparisonContext, grants: &[Grant]) -> Option<(Tone, String)> {
        let name = quoted(&self.name);
        let found: Result<Vec<_>> = self.never.iter().map(|set| example_in(context, grants, set)).collect();
        let Ok(found) = found else {
            return Some((Tone::Neutral, format!("This is too complex to hold against {name} while you type.")));
        };
        let texts: Vec<&str> = found.iter().flatten().map(|example| example.text.as_str()).collect();
        let allowed = texts.join(", and ");
        if texts.len() == found.len() {
            let text = format!("It breaks the guardrail {name} for any holder who is not exempt: it allows {allowed}.");
            return Some((Tone::Warning, text));
        }
        found.iter().zip(&self.was_met).any(|(example, was_met)| example.is_some() && !was_met).then(|| {
            let text = format!("It allows one side of the guardrail {name}: {allowed}. No holder may have the other.");
            (Tone::Neutral, text)
        })
    }
}

/// The gravest first. `grants` are the role's own and its base's.
pub fn warnings(watched: &[Watched], context: ComparisonContext, grants: &[Grant]) -> Vec<(Tone, String)> {
    let all = watched.iter().filter_map(|guardrail| guardrail.warning(context, grants));
    let (mut found, lesser): (Vec<_>, Vec<_>) = all.partition(|(tone, _)| *tone == Tone::Warning);
    found.extend(lesser);
    if found.len() > WARNINGS_SHOWN {
        let rest = found.split_off(WARNINGS_SHOWN - 1);
        found.push((rest[0].0, format!("It touches {} more guardrails.", rest.len())));
    }
    found
}
