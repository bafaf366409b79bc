//! Integers that a roles file writes as `5.0`.

use std::borrow::Cow;

use serde_saphyr::granit_parser::{Event, Parser, ScalarStyle};

use crate::model::integer;

/// Only where a number can be meant: as a role's name, `1.0` is text. `depth` is the limit on nesting.
pub(super) fn with_plain_integers(yaml: &str, depth: usize) -> Cow<'_, str> {
    // For each open mapping its latest key, and whether that key's value comes next. A list has `None`.
    let mut open: Vec<Option<(Cow<str>, bool)>> = Vec::new();
    let mut numbers = Vec::new();
    for (event, span) in Parser::new_from_str(yaml).map_while(Result::ok) {
        let (text, is_bare) = match &event {
            Event::Scalar { value, style, tag, .. } => {
                (value.clone(), matches!(style, ScalarStyle::Plain { .. }) && tag.is_none())
            }
            Event::Alias { .. } | Event::SequenceStart { .. } | Event::MappingStart { .. } => ("".into(), false),
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                open.pop();
                continue;
            }
            _ => continue,
        };
        // With a leading zero it is text, as `010` is.
        let digits = text.trim_start_matches(['-', '+']).as_bytes();
        let mut may_be_number = is_bare && !matches!(digits, [b'0', b'0'..=b'9', ..]);
        if let Some(Some((key, is_value))) = open.last_mut() {
            may_be_number &= *is_value;
            if !*is_value {
                *key = text;
            }
            *is_value = !*is_value;
        }
        let mut keys = open.iter().rev().flatten().map(|(key, _)| key.as_ref());
        let takes_number = matches!(
            (keys.next(), keys.next()),
            (Some("value" | "values" | "suggestions"), _) | (_, Some("attributes"))
        );
        numbers.extend(span.byte_range().filter(|_| may_be_number && takes_number));
        match event {
            Event::SequenceStart { .. } => open.push(None),
            Event::MappingStart { .. } => open.push(Some(("".into(), false))),
            _ => {}
        }
        // The reading that follows refuses it.
        if open.len() > depth {
            break;
        }
    }
    integer::written_plainly(yaml, numbers)
}
