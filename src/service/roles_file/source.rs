//! The text of a roles file: reading it as YAML, of which JSON is a part, and finding the line of a field.

use std::borrow::Cow;

use encoding_rs::UTF_8;
use serde::Deserialize;
use serde_saphyr::granit_parser::{Event, Parser};
use serde_saphyr::{Error as YamlError, MessageFormatter, UserMessageFormatter};

use super::Document;
use super::numbers::with_plain_integers;
use crate::model::limits::ROLES_FILE_BYTES;
use crate::model::words::{clipped, number};
use crate::model::{Error, FieldError, Result, json};
use crate::sheet::{line_breaks, unicode_encoding};

/// A condition's values are 8 levels down.
const DEPTH: usize = 24;
/// Keys and values, each counted as often as an alias repeats it.
const NODES: usize = 1_000_000;

const NO_ROLES_FILE: &str = "This is empty, or no roles file: one starts with “version: 1”";

pub(super) struct Source<'a>(Cow<'a, str>);

fn on_line(line: usize, field: &str, message: &str) -> FieldError {
    FieldError::new(clipped(field, 300), format!("Line {line}: {message}"))
}

impl<'a> Source<'a> {
    pub fn decode(bytes: &'a [u8]) -> Result<Self> {
        if bytes.len() > ROLES_FILE_BYTES {
            return Err(Error::TooLarge(format!("A roles file can have at most {} MiB.", ROLES_FILE_BYTES >> 20)));
        }
        let (encoding, mark) = unicode_encoding(bytes).unwrap_or((UTF_8, 0));
        let (text, is_damaged) = encoding.decode_without_bom_handling(&bytes[mark..]);
        // A YAML parser may take a NUL for the end of the file.
        let Some(position) = text.find(|c| c == '\0' || (is_damaged && c == char::REPLACEMENT_CHARACTER)) else {
            return Ok(Self(without_fence(text)));
        };
        let message = format!("This is not {} text. Save the file as YAML or JSON, in UTF-8.", encoding.name());
        Err(Error::Invalid(vec![on_line(1 + line_breaks(text[..position].as_bytes()), "", &message)]))
    }

    pub fn parse(&self) -> Result<Document> {
        let options = serde_saphyr::options! {
            // `no` and `010` are text, as their writer meant.
            strict_booleans: true,
            leading_zero_numbers_as_strings: true,
            reject_unsupported_tags: true,
            emit_comments: false,
            with_snippet: false,
            budget: serde_saphyr::budget! {
                max_depth: DEPTH,
                max_nodes: NODES,
                max_events: 2 * NODES,
                max_total_scalar_bytes: 2 * ROLES_FILE_BYTES,
                max_recorded_anchor_bytes: 2 * ROLES_FILE_BYTES,
                enforce_alias_anchor_ratio: false,
            },
        };
        let text = with_plain_integers(&self.0, DEPTH);
        let mut track = serde_path_to_error::Track::new();
        let parsed = serde_saphyr::with_deserializer_from_str_with_options(&text, options, |yaml| {
            Document::deserialize(serde_path_to_error::Deserializer::new(yaml, &mut track))
        });
        parsed.map_err(|error| {
            let cause = cause(&error);
            let field = json::field(track.path().to_string().trim_matches(['.', '?']), &cause);
            let is_shapeless = matches!(error, YamlError::Eof { .. } | YamlError::Unexpected { .. });
            let cause = if is_shapeless && field.is_empty() { NO_ROLES_FILE.into() } else { cause };
            let line =
                error.location().map_or_else(|| self.lines_of(&[&field])[0], |location| location.line() as usize);
            // Text copied from a web page has them, and they cannot be seen.
            let has_odd_space = self.0.lines().nth(line.saturating_sub(1)).is_some_and(|text| text.contains('\u{a0}'));
            let hint =
                if has_odd_space { " This line has a no-break space, which YAML takes for a letter." } else { "" };
            Error::Invalid(vec![on_line(line, &field, &format!("{}.{hint}", clipped(&cause, 300)))])
        })
    }

    /// Puts each field's line before its message.
    pub fn locate(&self, error: Error) -> Error {
        let Error::Invalid(faults) = error else { return error };
        let fields: Vec<&str> = faults.iter().map(|fault| fault.field.as_str()).collect();
        let located = faults.iter().zip(self.lines_of(&fields));
        let placed = |(fault, line): (&FieldError, usize)| FieldError {
            suggestion: fault.suggestion.clone(),
            ..on_line(line, &fault.field, &fault.message)
        };
        Error::Invalid(located.map(placed).collect())
    }

    /// A field that is not written out, being missing or behind an alias, gets the line of what holds it.
    fn lines_of(&self, fields: &[&str]) -> Vec<usize> {
        let mut lines = vec![1; fields.len()];
        let (mut path, mut levels) = (String::new(), Vec::<Level>::new());
        for (event, span) in Parser::new_from_str(&self.0).map_while(std::result::Result::ok) {
            let (key, opens) = match &event {
                Event::Scalar { value, .. } => (value.as_ref(), None),
                Event::Alias { .. } => ("", None),
                Event::SequenceStart { .. } => ("", Some(true)),
                Event::MappingStart { .. } => ("", Some(false)),
                Event::SequenceEnd { .. } | Event::MappingEnd { .. } => {
                    levels.pop();
                    continue;
                }
                _ => continue,
            };
            if levels.last_mut().is_some_and(|level| level.step(key, &mut path)) {
                for (field, line) in fields.iter().zip(&mut lines) {
                    if field.strip_prefix(&path).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '['])) {
                        *line = span.start.line();
                    }
                }
            }
            levels.extend(opens.map(|is_list| Level { is_list, path_length: path.len(), nodes: 0 }));
        }
        lines
    }
}

/// Text copied from Markdown can bring its fence along. The lines keep their numbers.
fn without_fence(text: Cow<'_, str>) -> Cow<'_, str> {
    let inside = || {
        let opened = text.trim_start().strip_prefix("```")?;
        let body = opened[opened.find(['\r', '\n'])?..].trim_end().strip_suffix("```")?;
        Some(format!("{}{body}", &text[..text.len() - text.trim_start().len()]))
    };
    inside().map_or(text, Cow::Owned)
}

/// A list or a mapping that is being walked.
struct Level {
    is_list: bool,
    path_length: usize,
    nodes: usize,
}

impl Level {
    /// Takes the next node. If it starts an entry, `path` becomes that entry's and the answer is true.
    fn step(&mut self, key: &str, path: &mut String) -> bool {
        let index = self.nodes;
        self.nodes += 1;
        if !self.is_list && index % 2 == 1 {
            return false;
        }
        path.truncate(self.path_length);
        path.push_str(&match self.is_list {
            true => format!("[{index}]"),
            false if path.is_empty() => key.into(),
            false => format!(".{key}"),
        });
        true
    }
}

fn cause(error: &YamlError) -> String {
    let error = error.original_error();
    if error.budget_breach().is_some() || matches!(error, YamlError::AliasReplayLimitExceeded { .. }) {
        let (nodes, mebibytes) = (number(NODES), (2 * ROLES_FILE_BYTES) >> 20);
        return format!(
            "The file is too complex: with its aliases written out it can have {nodes} keys and values, \
             {mebibytes} MiB of text and {DEPTH} levels"
        );
    }
    let message = UserMessageFormatter.format_message(error);
    if message.starts_with("null is not allowed") {
        return "This needs a value. To mean the word null or a ~, put it in quotes".into();
    }
    if let Some(expected) = message.strip_prefix("unknown variant `~`, expected ") {
        return format!("This needs a value: {expected}");
    }
    // To YAML, a bare {self_user_id} is a mapping.
    let hint =
        if message.starts_with("invalid type: map, expected a string") { ". Put a placeholder in quotes" } else { "" };
    format!("{message}{hint}")
}
