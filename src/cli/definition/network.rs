//! The way to a server: whose certificates to trust, and which proxy to go through. Both are set as for curl.

use std::env;
use std::net::IpAddr;
use std::sync::Arc;

use ipnet::IpNet;
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Proxy, ProxyProtocol};
use url::{Host, Url};

use crate::cli::output::{Failure, Outcome};

/// Trusts the public authorities, and the system's or those in `SSL_CERT_FILE` and `SSL_CERT_DIR`.
pub fn tls() -> TlsConfig {
    let own = rustls_native_certs::load_native_certs();
    for cause in &own.errors {
        tracing::warn!("Some trusted certificates cannot be read: {cause}.");
    }
    let roots = own.certs.iter().chain(webpki_root_certs::TLS_SERVER_ROOT_CERTS);
    #[allow(deprecated, reason = "ring lacks post-quantum key exchange, but it is the one that sqlx uses too")]
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    TlsConfig::builder()
        .root_certs(RootCerts::from(roots.map(|root| Certificate::from_der(root).to_owned())))
        .unversioned_rustls_crypto_provider(provider)
        .build()
}

pub struct ChosenProxy {
    pub proxy: Proxy,
    /// For error messages, and so without its password.
    pub description: String,
}

pub fn proxy_for(server: &Url) -> Outcome<Option<ChosenProxy>> {
    // Not HTTP_PROXY, which a request's `Proxy` header sets under CGI.
    let for_scheme: &[&str] =
        if server.scheme() == "https" { &["https_proxy", "HTTPS_PROXY"] } else { &["http_proxy"] };
    let Some((variable, address)) = first_set(for_scheme).or_else(|| first_set(&["all_proxy", "ALL_PROXY"])) else {
        return Ok(None);
    };
    let (_, exceptions) = first_set(&["no_proxy", "NO_PROXY"]).unwrap_or_default();
    let mut exceptions = exceptions.split([',', ' ', '\t']).filter(|exception| !exception.is_empty());
    if server.host().is_some_and(|host| exceptions.any(|exception| covers(exception, &host))) {
        return Ok(None);
    }
    let invalid = |_| Failure(format!("{variable} is not a proxy's address, such as http://proxy.example.com:3128."));
    let proxy = Proxy::new(address.trim()).map_err(invalid)?;
    if !matches!(proxy.protocol(), ProxyProtocol::Http | ProxyProtocol::Https) {
        tracing::warn!("{variable} names a SOCKS proxy, which Remit cannot use. Connecting without it.");
        return Ok(None);
    }
    let description = format!("the proxy {}:{}, which {variable} names", proxy.host(), proxy.port());
    Ok(Some(ChosenProxy { proxy, description }))
}

fn first_set(variables: &[&'static str]) -> Option<(&'static str, String)> {
    variables.iter().find_map(|&name| Some((name, env::var(name).ok().filter(|value| !value.is_empty())?)))
}

/// An exception is a domain with all that is under it, an address, a network, or a start followed by `*`.
fn covers(exception: &str, host: &Host<&str>) -> bool {
    let exception = exception.to_ascii_lowercase();
    if let Some(start) = exception.strip_suffix('*') {
        return host.to_string().starts_with(start);
    }
    let address = match *host {
        Host::Ipv4(address) => IpAddr::from(address),
        Host::Ipv6(address) => address.into(),
        Host::Domain(name) => {
            let rest = name.trim_end_matches('.').strip_suffix(exception.trim_start_matches('*').trim_matches('.'));
            return rest.is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
        }
    };
    let exception = exception.trim_matches(['[', ']']);
    exception.parse() == Ok(address) || exception.parse::<IpNet>().is_ok_and(|network| network.contains(&address))
}
