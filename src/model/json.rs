//! Reads JSON with errors that name the field.

use std::ops::Range;

use serde::de::DeserializeOwned;

use super::{Error, Result, integer};

pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    let plain = str::from_utf8(bytes).map(|text| integer::written_plainly(text, numbers(text)));
    let bytes = plain.as_deref().map_or(bytes, str::as_bytes);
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

/// Where the well-formed numbers are, outside strings.
fn numbers(json: &str) -> impl Iterator<Item = Range<usize>> {
    let mut bytes = json.bytes().enumerate().peekable();
    std::iter::from_fn(move || {
        loop {
            match bytes.next()? {
                (_, b'"') => {
                    while let (_, b'\\') = bytes.find(|(_, byte)| matches!(byte, b'"' | b'\\'))? {
                        bytes.next();
                    }
                }
                (start, b'-' | b'0'..=b'9') => {
                    let rest = std::iter::from_fn(|| bytes.next_if(|(_, byte)| b"0123456789.eE+-".contains(byte)));
                    let number = start..start + 1 + rest.count();
                    if serde_json::from_str::<f64>(&json[number.clone()]).is_ok() {
                        return Some(number);
                    }
                }
                _ => {}
            }
        }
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
