//! What ids, names and free text may look like. Each check gives the value to store, or the cause.

#[cfg(feature = "ssr")]
mod email;

use super::limits::{DESCRIPTION_CHARS, NAME_CHARS};
use super::words::number;
use crate::policy::fold;

pub type Checked<T = String> = Result<T, String>;

/// Path segments that stand where a role's name would.
const ROLE_ROUTES: [&str; 4] = [".", "..", "temporary_permission_grant", "temporary_permission_grants"];

pub fn at_most(text: &str, limit: usize) -> Checked<()> {
    if text.len() > limit && text.chars().count() > limit {
        return Err(format!("This is longer than the limit of {} characters.", number(limit)));
    }
    if text.contains('\0') {
        return Err("This contains a NUL character.".into());
    }
    Ok(())
}

/// One trimmed line that is not empty.
pub fn line(text: &str) -> Checked {
    let text = text.trim();
    at_most(text, NAME_CHARS)?;
    if text.is_empty() {
        return Err("This cannot be empty.".into());
    }
    if text.chars().any(char::is_control) {
        return Err("This cannot contain control characters, such as tabs or line breaks.".into());
    }
    Ok(text.into())
}

pub fn description(text: &str) -> Checked {
    // Browsers send a text area's line breaks as CRLF; the same text must not count as a change.
    let text = text.trim().replace("\r\n", "\n").replace('\r', "\n");
    at_most(&text, DESCRIPTION_CHARS).map(|()| text)
}

pub fn role_description(text: &str) -> Checked {
    description(text).and_then(|text| if text.is_empty() { Err("Say what the role is for.".into()) } else { Ok(text) })
}

pub fn role_name(text: &str) -> Checked {
    let name = line(text)?;
    let folded = fold(&name);
    if folded.is_empty() || ROLE_ROUTES.contains(&folded.as_str()) {
        return Err(format!("“{name}” cannot be a role's name, because the API's routes use it."));
    }
    Ok(name)
}

#[cfg(feature = "ssr")]
pub use email::*;
#[cfg(feature = "ssr")]
pub use server::*;

#[cfg(feature = "ssr")]
mod server {
    use unicode_normalization::UnicodeNormalization;
    use unicode_normalization::char::is_combining_mark;

    use super::{Checked, NAME_CHARS, at_most, fold, is_invisible};
    use crate::policy::{Halves, SEPARATORS};

    const PERMISSION_PUNCTUATION: &str = "_-.:/@+#";

    /// Path segments that stand where a user's id would.
    const USER_ROUTES: [&str; 4] = [".", "..", "search", "signin_with_api_key"];

    fn shaped(text: &str, first: fn(&char) -> bool, punctuation: &str) -> bool {
        text.chars().next().is_some_and(|c| first(&c))
            && text.chars().all(|c| c.is_ascii_alphanumeric() || punctuation.contains(c))
    }

    pub fn org_id(text: &str) -> Checked {
        let lower_case = !text.bytes().any(|byte| byte.is_ascii_uppercase());
        if shaped(text, char::is_ascii_lowercase, "-") && lower_case && (2..=63).contains(&text.len()) {
            return Ok(text.into());
        }
        Err("Use 2 to 63 lower-case letters, digits and hyphens, starting with a letter.".into())
    }

    /// ASCII, so that it fits in a header and both databases fold it alike.
    pub fn user_id(text: &str) -> Checked {
        let is_word = |word: &str| !word.is_empty() && word.bytes().all(|byte| byte.is_ascii_graphic());
        if !text.split(' ').all(is_word) || text.len() > NAME_CHARS {
            return Err(format!(
                "Use 1 to {NAME_CHARS} ASCII letters, digits and punctuation marks, with only single spaces between them."
            ));
        }
        if text.starts_with("{self_") {
            return Err(format!("“{text}” cannot be a user's id, because a condition would read it as a placeholder."));
        }
        if USER_ROUTES.contains(&text) {
            return Err(format!("“{text}” cannot be a user's id, because the API's routes use it."));
        }
        Ok(text.into())
    }

    pub fn group_name(text: &str) -> Checked {
        let name = super::line(text)?;
        if ["", ".", ".."].contains(&fold(&name).as_str()) {
            return Err(format!("“{name}” cannot be a group's name, because it cannot stand in a path."));
        }
        Ok(name)
    }

    pub fn guardrail_name(text: &str) -> Checked {
        group_name(text).map_err(|cause| cause.replace("a group's name", "a guardrail's name"))
    }

    /// Why someone asks for access, or turns it on.
    pub fn justification(text: &str) -> Checked {
        super::description(text)
            .and_then(|text| if text.is_empty() { Err("Say why you need it.".into()) } else { Ok(text) })
    }

    pub fn permission_name(text: &str) -> Checked {
        at_most(text, NAME_CHARS)?;
        let Halves { category, action, .. } = Halves::of(text);
        if !shaped(category, |c| c.is_ascii_alphanumeric() || "_@".contains(*c), PERMISSION_PUNCTUATION)
            || !shaped(action, |c| !SEPARATORS.contains(c), PERMISSION_PUNCTUATION)
        {
            return Err("Write Category:Action, such as Invoice:Approve, repo:issues:write or orders.create, with \
                        ASCII letters, digits and _ - . : / @ + #"
                .into());
        }
        Ok(text.into())
    }

    pub fn attribute_name(text: &str) -> Checked {
        if shaped(text, |c| c.is_ascii_alphabetic() || *c == '_', "_.-") && text.len() <= 64 {
            return Ok(text.into());
        }
        Err("An attribute's name has up to 64 letters, digits and _ . -, starting with a letter or _.".into())
    }

    /// The ids of roles, keys and temporary grants: 24 lower-case hex digits.
    pub fn object_id(text: &str) -> Checked {
        if text.len() == 24 && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')) {
            return Ok(text.into());
        }
        Err("An id is 24 lower-case hex digits.".into())
    }

    /// Text without case, accents or invisible marks. Done here, not in SQL, so that both databases find the same rows.
    pub fn search_key(text: &str) -> String {
        let mut key = String::new();
        for c in fold(text).nfd().filter(|&c| !is_combining_mark(c) && !c.is_control() && !is_invisible(c)) {
            // These letters have no decomposition, yet people type them without the stroke.
            match c {
                'ø' => key.push('o'),
                'ł' => key.push('l'),
                'đ' | 'ð' => key.push('d'),
                'ı' => key.push('i'),
                'ħ' => key.push('h'),
                'æ' => key.push_str("ae"),
                'œ' => key.push_str("oe"),
                'þ' => key.push_str("th"),
                '’' => key.push('\''),
                other => key.push(other),
            }
        }
        key
    }
}
