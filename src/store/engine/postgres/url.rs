//! Reads a Postgres URL as libpq does, which is not as a browser would: the host may be empty, a folder or a list, and
//! `#`, `+` and a password's `?` mean nothing special.

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;

use crate::model::words::did_you_mean;

pub type Parameters = IndexMap<String, String>;

const SUPPORTED: [&str; 13] = [
    "application_name",
    "connect_timeout",
    "dbname",
    "host",
    "hostaddr",
    "options",
    "password",
    "port",
    "sslcert",
    "sslkey",
    "sslmode",
    "sslrootcert",
    "user",
];

/// The parameters by libpq's names. An error is a clause, and repeats nothing that could be part of a password.
pub fn read(url: &str) -> Result<Parameters, String> {
    let (_, rest) = url.trim().split_once("://").ok_or("it must start with postgres://")?;
    let (credentials, rest) = split_credentials(rest);
    let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
    let (servers, database) = rest.split_once('/').unwrap_or((rest, ""));
    let (user, password) = credentials.split_once(':').unwrap_or((credentials, ""));
    let (hosts, ports): (Vec<_>, Vec<_>) = servers.split(',').map(host_and_port).unzip();

    let has_bad_port = ports.iter().any(|port| !port.is_empty() && port.parse::<u16>().is_err());
    let has_later_host = database.split_once('@').is_some_and(|(_, after)| after.contains(['/', ':']));
    if has_later_host || has_bad_port && (database.contains('@') || query.contains('@')) {
        return Err("a / ends the user name and password, so write one that is part of them as %2F".into());
    }

    let mut parameters = Parameters::new();
    let (hosts, ports) = (hosts.join(","), ports.join(","));
    for (name, value) in [("user", user), ("password", password), ("host", &hosts), ("port", &ports)] {
        parameters.insert(name.into(), decode(value)?);
    }
    parameters.insert("dbname".into(), decode(database.trim_start_matches('/'))?);
    for pair in query.split('&').filter(|pair| !pair.is_empty()) {
        let Some((name, value)) = pair.split_once('=') else {
            tracing::warn!("The database URL has an option without a value, which is ignored.");
            continue;
        };
        let name = decode(name)?;
        // No setting of Postgres needs a plus sign, and encoders of forms write the space in `-c name=value` as one.
        let value = decode(&if name.starts_with("options") { value.replace('+', " ") } else { value.into() })?;
        match (current_name(&name), value.as_str()) {
            ("ssl", "true") | ("requiressl", "1") => drop(parameters.insert("sslmode".into(), "require".into())),
            (name, _) if is_supported(name) => drop(parameters.insert(name.into(), value)),
            // These ask for what Remit does anyway.
            ("channel_binding" | "gssencmode", "disable" | "prefer")
            | ("target_session_attrs", "any" | "read-write" | "primary") => {}
            (name, _) => {
                let is_near = |known: &&str| strsim::osa_distance(&name.to_lowercase(), known) <= 2;
                let advice = did_you_mean(name, SUPPORTED.into_iter().filter(is_near));
                tracing::warn!("The database URL's option {name:?} is not supported, and is ignored.{advice}");
            }
        }
    }
    parameters.retain(|_, value| !value.is_empty());
    Ok(parameters)
}

/// The user and password, if any, and what follows their `@`.
fn split_credentials(text: &str) -> (&str, &str) {
    let before_path = text.split('/').next().unwrap_or_default();
    let Some(first) = before_path.find('@') else { return ("", text) };
    let option = text[..first].split_once('?').and_then(|(_, query)| query.split_once('='));
    if option.is_some_and(|(name, _)| is_supported(current_name(name))) {
        return ("", text);
    }
    // No host has an @, so any further one belongs to the password.
    let last = first + before_path[first..].split('?').next().and_then(|rest| rest.rfind('@')).unwrap_or_default();
    (&text[..last], &text[last + 1..])
}

fn host_and_port(server: &str) -> (&str, &str) {
    match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((address, rest)) => (address, rest.strip_prefix(':').unwrap_or(rest)),
        None => server.split_once(':').unwrap_or((server, "")),
    }
}

fn decode(text: &str) -> Result<String, String> {
    let decoded = percent_decode_str(text).decode_utf8().ok().filter(|decoded| !decoded.contains('\0'));
    decoded.map(Into::into).ok_or_else(|| "it has a % code that is not text, so write a % itself as %25".into())
}

/// sqlx has other spellings for some options.
fn current_name(name: &str) -> &str {
    match name {
        "ssl-mode" => "sslmode",
        "ssl-root-cert" | "ssl-ca" => "sslrootcert",
        "ssl-cert" => "sslcert",
        "ssl-key" => "sslkey",
        name => name,
    }
}

/// sqlx's `statement-cache-capacity` is not: at 0 it sends statements in a way that a pooler can mix up.
fn is_supported(name: &str) -> bool {
    SUPPORTED.contains(&name) || name.starts_with("options[")
}
