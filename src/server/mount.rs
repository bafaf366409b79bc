//! Serving under the public URL's path. Routes know nothing of it, so it is taken off each request that has it.

use axum::http::Uri;

/// AuthZEN puts this between the host and the whole path of a decision point.
const DISCOVERY: &str = "/.well-known/authzen-configuration";

/// `None` if `uri` is not under `base`, as when the proxy has taken it off or a probe comes directly.
pub fn without_base(uri: &Uri, base: &str) -> Option<Uri> {
    let target = uri.path_and_query().filter(|_| !base.is_empty())?.as_str();
    let inner = match target.strip_prefix(DISCOVERY).and_then(|rest| rest.strip_prefix(base)) {
        Some(point) if point.starts_with("/v1/") => format!("{DISCOVERY}{point}"),
        _ => match target.strip_prefix(base)? {
            rest if rest.starts_with('/') => rest.into(),
            rest if rest.is_empty() || rest.starts_with('?') => format!("/{rest}"),
            _ => return None,
        },
    };
    inner.parse().ok()
}
