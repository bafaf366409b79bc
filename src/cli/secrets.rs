//! Settings that are secret. Each variable has a twin, `NAME_FILE`, that names a file holding its value.

use std::env::{self, VarError};
use std::fs;
use std::path::PathBuf;

use super::output::{Failure, Outcome};

/// A secret that has no flag, because other users of the machine can read a process's arguments.
pub fn from_variable(name: &str) -> Outcome<Option<String>> {
    match env::var(name) {
        Err(VarError::NotUnicode(_)) => Err(Failure(format!("{name} is not valid UTF-8."))),
        given => or_from_file(name, given.ok().filter(|secret| !secret.is_empty())),
    }
}

/// `given` is from the flag or from the variable `name`.
pub fn or_from_file(name: &str, given: Option<String>) -> Outcome<Option<String>> {
    let Some(path) = env::var_os(format!("{name}_FILE")).filter(|path| !path.is_empty()).map(PathBuf::from) else {
        return Ok(given);
    };
    if let Some(given) = given.filter(|given| !given.is_empty()) {
        let is_from_flag = env::var(name).ok().as_ref() != Some(&given);
        return if is_from_flag {
            Ok(Some(given))
        } else {
            Err(Failure(format!("Set {name} or {name}_FILE, not both.")))
        };
    }
    let unusable = |cause: String| Failure(format!("Cannot use {}, which {name}_FILE names: {cause}.", path.display()));
    let text = fs::read_to_string(&path).map_err(|cause| unusable(cause.to_string()))?;
    match text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']) {
        "" => Err(unusable("it is empty".into())),
        secret => Ok(Some(secret.into())),
    }
}
