//! What a command prints, and how it ends.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use crate::model::Error;

pub type Outcome<T = ExitCode> = Result<T, Failure>;

/// A sentence for the operator.
pub struct Failure(pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error.hidden_cause().map_or_else(|| error.to_string(), |cause| format!("{error} Cause: {cause}.")))
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self(format!("{error}."))
    }
}

/// Prints a line. Unlike `println!`, it does not panic on a closed pipe.
pub fn say(line: impl Display) -> Outcome {
    writeln!(io::stdout(), "{line}")?;
    Ok(ExitCode::SUCCESS)
}
