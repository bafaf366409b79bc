//! Reads JSON with errors that name the field.

use serde::de::DeserializeOwned;

use super::{Error, Result};

pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    // Tracking the path costs time, so only a failure is read a second time to find it.
    serde_json::from_slice(bytes).map_err(|error| {
        if !error.is_data() {
            return Error::invalid("", format!("This is not valid JSON: {error}."));
        }
        let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_slice(bytes));
        let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
        let message = error.to_string();
        let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
        Error::invalid(
            field(path.trim_start_matches('.'), message),
            format!("{}.", super::words::clipped(message, 300)),
        )
    })
}

/// Serde reports a missing field at its parent, and a bad value below the condition that holds it.
pub fn field(path: &str, message: &str) -> String {
    let missing = message.strip_prefix("missing field `").and_then(|rest| rest.strip_suffix('`'));
    match (missing, path.rsplit_once(".value")) {
        (Some(name), _) if path.is_empty() => name.into(),
        (Some(name), _) => format!("{path}.{name}"),
        (None, Some((condition, _))) if condition.contains("conditions.") && message.starts_with("invalid") => {
            condition.into()
        }
        _ => path.into(),
    }
}
