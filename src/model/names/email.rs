//! Email addresses: how one is cleaned, and when two spellings are the same address.

use idna::AsciiDenyList;
use idna::uts46::{Hyphens, Uts46};
use unicode_normalization::UnicodeNormalization;

use super::{Checked, at_most};

const EMAIL_CHARS: usize = 254;

/// Unicode's default ignorable code points, such as the soft hyphens, joiners and direction marks that come along when
/// text is copied. Stored keys depend on this list, so changing it takes a migration.
pub fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}'
        | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{3164}'
        | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}' | '\u{fff0}'..='\u{fff8}' | '\u{1bca0}'..='\u{1bca3}'
        | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}')
}

/// In lower case but not cleaned, which is how release 0.1 stored addresses.
pub fn email_as_typed(text: &str) -> String {
    text.trim().to_lowercase().nfc().collect()
}

/// The spelling under which an address is stored. Phones and spreadsheets curl the apostrophe of o'neil@example.com.
pub fn clean_email(text: &str) -> String {
    email_as_typed(text).replace(is_invisible, "").replace('’', "'").trim().nfc().collect()
}

/// The same for all spellings of an address: cleaned, with the domain in Unicode.
pub fn email_key(text: &str) -> String {
    let email = clean_email(text);
    let in_unicode = |domain: &str| {
        let (domain, outcome) = Uts46::new().to_unicode(domain.as_bytes(), AsciiDenyList::URL, Hyphens::Allow);
        outcome.ok().map(|()| domain.replace(is_invisible, "").nfc().collect())
    };
    with_domain(&email, in_unicode).unwrap_or(email)
}

/// The address with its domain as the DNS has it, if that is another spelling.
pub fn email_in_punycode(text: &str) -> Option<String> {
    with_domain(&email_key(text), |domain| idna::domain_to_ascii(domain).ok())
}

/// `None` unless the domain is an international one that `respell` can read.
fn with_domain(email: &str, respell: impl Fn(&str) -> Option<String>) -> Option<String> {
    let (local, domain) = email.rsplit_once('@')?;
    let fits = |text: &str| at_most(text, EMAIL_CHARS).is_ok();
    let is_international = !domain.is_ascii() || domain.contains("xn--");
    let domain = (is_international && fits(domain)).then(|| respell(domain))??;
    fits(&domain).then(|| format!("{local}@{domain}"))
}

/// The key of a user's id that could be taken for an address.
pub fn id_as_email(id: &str) -> Option<String> {
    id.contains('@').then(|| email_key(id))
}

pub fn email(text: &str) -> Checked {
    let email = clean_email(text);
    at_most(&email, EMAIL_CHARS)?;
    let plain = !email.chars().any(|c| c.is_whitespace() || c.is_control() || "<>(),;:\"[]\\".contains(c));
    let domain_ok = |domain: &str| !domain.contains('@') && domain.split('.').all(|label| !label.is_empty());
    match email.split_once('@') {
        Some((local, domain)) if plain && !local.is_empty() && domain_ok(domain) => Ok(email),
        _ => Err("This is not an email address such as name@example.com.".into()),
    }
}
