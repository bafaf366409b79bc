//! Reads JSON with errors that name the field.

use std::borrow::Cow;
use std::ops::Range;

use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{Error, Result, integer};

pub fn parse<T: DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    match str::from_utf8(bytes) {
        Ok(text) => parse_plain(&with_plain_integers(text)),
        Err(_) => serde_json::from_slice(bytes).map_err(|error| explained::<T>(&error, bytes)),
    }
}

/// `text` is from [`with_plain_integers`], and the result may borrow from it.
pub fn parse_plain<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T> {
    serde_json::from_str(text).map_err(|error| explained::<T>(&error, text.as_bytes()))
}

/// The same JSON with `5.0` written as `5`.
pub fn with_plain_integers(text: &str) -> Cow<'_, str> {
    if may_have_floats(text.as_bytes()) { integer::written_plainly(text, floats(text)) } else { text.into() }
}

/// Several times quicker than [`floats`], since it need not know where strings are.
fn may_have_floats(json: &[u8]) -> bool {
    const BLOCK: usize = 32;
    // Without branches, so that a block is tested at once.
    let starts_number = |(&before, byte): (&u8, &u8)| {
        byte.is_ascii_digit()
            & ((before <= b' ') | (before == b':') | (before == b',') | (before == b'[') | (before == b'-'))
    };
    let is_float =
        |at: usize| matches!(json[at..].iter().find(|byte| !byte.is_ascii_digit()), Some(b'.' | b'e' | b'E'));
    let mut blocks = json.chunks(BLOCK).zip(json.get(1..).unwrap_or_default().chunks(BLOCK)).zip((1..).step_by(BLOCK));
    is_float(0)
        || blocks.any(|((before, block), start)| {
            let pairs = || before.iter().zip(block).map(starts_number);
            pairs().fold(false, |any, starts| any | starts)
                && pairs().zip(start..).any(|(starts, at)| starts && is_float(at))
        })
}

/// Tracking the path costs time, so only a failure is read a second time to find it.
fn explained<'a, T: Deserialize<'a>>(error: &serde_json::Error, bytes: &'a [u8]) -> Error {
    if !error.is_data() {
        return Error::invalid("", format!("This is not valid JSON: {error}."));
    }
    let tracked = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_slice(bytes));
    let path = tracked.err().map(|error| error.path().to_string()).unwrap_or_default();
    let message = error.to_string();
    let message = message.rsplit_once(" at line ").map_or(message.as_str(), |(cause, _)| cause);
    Error::invalid(field(path.trim_start_matches('.'), message), format!("{}.", super::words::clipped(message, 300)))
}

/// Where the well-formed numbers with a point or an exponent are, outside strings.
fn floats(json: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut at) = (json.as_bytes(), 0);
    let next = move |from: usize, is_it: fn(&u8) -> bool| Some(from + bytes.get(from..)?.iter().position(is_it)?);
    std::iter::from_fn(move || {
        loop {
            let start = next(at, |byte| matches!(byte, b'"' | b'-' | b'0'..=b'9'))?;
            at = start + 1;
            if bytes[start] == b'"' {
                loop {
                    let stop = next(at, |byte| matches!(byte, b'"' | b'\\'))?;
                    let is_end = bytes[stop] == b'"';
                    at = stop + if is_end { 1 } else { 2 };
                    if is_end {
                        break;
                    }
                }
                continue;
            }
            at =
                next(at, |byte| !matches!(byte, b'0'..=b'9' | b'.' | b'e' | b'E' | b'+' | b'-')).unwrap_or(bytes.len());
            let number = &json[start..at];
            if number.contains(['.', 'e', 'E']) && serde_json::from_str::<f64>(number).is_ok() {
                return Some(start..at);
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
