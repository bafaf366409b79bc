//! What `sslmode` and the certificate options mean to libpq, in sqlx's terms.

use std::path::{Path, PathBuf};
use std::{env, fs};

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{CertificateError, Error as TlsError};
use sqlx::postgres::PgSslMode;

use super::url::Parameters;

const SYSTEM: &str = "system";

pub struct Tls {
    /// To be tried in this order.
    pub modes: &'static [PgSslMode],
    /// The authorities to trust, as PEM.
    pub roots: Vec<u8>,
}

impl Tls {
    pub const NONE: Self = Self { modes: &[PgSslMode::Disable], roots: Vec::new() };

    /// An error is a clause.
    pub fn of(parameters: &Parameters) -> Result<Self, String> {
        let setting = |name: &str| {
            let inherited = || env::var(format!("PG{}", name.to_uppercase())).ok();
            parameters.get(name).cloned().or_else(inherited).filter(|value| !value.is_empty())
        };
        let named = setting("sslrootcert");
        let is_system = named.as_deref() == Some(SYSTEM);
        let mode = setting("sslmode").unwrap_or_else(|| if is_system { "verify-full" } else { "prefer" }.into());
        let unknown =
            |_| format!("sslmode must be disable, allow, prefer, require, verify-ca or verify-full, not {mode}");
        let mode: PgSslMode = mode.parse().map_err(unknown)?;
        if !matches!(mode, PgSslMode::Disable) {
            for name in ["sslcert", "sslkey"] {
                setting(name).map(|source| read(name, &source)).transpose()?;
            }
        }
        let own_roots = || named.clone().or_else(default_root_file).map(|source| authorities(&source)).transpose();
        let (modes, roots): (&[PgSslMode], _) = match mode {
            PgSslMode::VerifyFull if is_system => (&[PgSslMode::VerifyFull], system_authorities()),
            _ if is_system => return Err("sslrootcert=system needs sslmode=verify-full".into()),
            PgSslMode::Disable => return Ok(Self::NONE),
            PgSslMode::Allow => (&[PgSslMode::Disable, PgSslMode::Require], Vec::new()),
            PgSslMode::Prefer => (&[PgSslMode::Prefer, PgSslMode::Disable], Vec::new()),
            PgSslMode::Require => match named.as_deref() {
                Some(file) if !is_pem(file) && Path::new(file).try_exists().is_ok_and(|exists| !exists) => {
                    tracing::warn!(
                        "The sslrootcert file {file} does not exist, so Postgres's certificate is not checked."
                    );
                    (&[PgSslMode::Require], Vec::new())
                }
                _ => own_roots()?.map_or((&[PgSslMode::Require], Vec::new()), |roots| (&[PgSslMode::VerifyCa], roots)),
            },
            PgSslMode::VerifyCa => (
                &[PgSslMode::VerifyCa],
                own_roots()?.ok_or("sslmode=verify-ca needs an authority's file in sslrootcert")?,
            ),
            PgSslMode::VerifyFull => (&[PgSslMode::VerifyFull], own_roots()?.unwrap_or_else(system_authorities)),
        };
        Ok(Self { modes, roots })
    }
}

fn default_root_file() -> Option<String> {
    let file: PathBuf = env::home_dir()?.join(".postgresql/root.crt");
    file.to_str().filter(|_| file.exists()).map(Into::into)
}

/// A `PGSSL…` variable may hold a file's content in place of its name.
fn is_pem(source: &str) -> bool {
    source.trim_start().starts_with("-----BEGIN")
}

fn read(option: &str, source: &str) -> Result<Vec<u8>, String> {
    if is_pem(source) {
        return Ok(source.into());
    }
    fs::read(source).map_err(|cause| format!("the {option} file {source} cannot be read: {cause}"))
}

fn authorities(source: &str) -> Result<Vec<u8>, String> {
    let pem = read("sslrootcert", source)?;
    match CertificateDer::from_pem_slice(&pem) {
        Ok(_) => Ok(pem),
        Err(_) => Err("sslrootcert holds no certificate in PEM format".into()),
    }
}

fn system_authorities() -> Vec<u8> {
    let mut certificates = rustls_native_certs::load_native_certs().certs;
    // sqlx gives up at the first one that it cannot use.
    certificates.retain(|certificate| rustls::RootCertStore::empty().add(certificate.clone()).is_ok());
    let pem =
        |der| format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", BASE64_STANDARD.encode(der));
    certificates.iter().map(pem).collect::<String>().into()
}

/// Why TLS failed, as a clause. `None` if `error` is about something else.
pub fn failure(error: &sqlx::Error) -> Option<String> {
    let cause: &TlsError = match error {
        sqlx::Error::Tls(cause) => return Some(cause.to_string()),
        sqlx::Error::Io(cause) => cause.get_ref()?.downcast_ref()?,
        _ => return None,
    };
    let advice = match cause {
        TlsError::InvalidCertificate(CertificateError::UnknownIssuer | CertificateError::BadSignature) => {
            ". Its certificate is not from a trusted authority: name that authority's file in sslrootcert"
        }
        TlsError::InvalidCertificate(CertificateError::NotValidForNameContext { .. }) => {
            ". Use a host among the certificate's subject alternative names, or sslmode=verify-ca"
        }
        TlsError::InvalidCertificate(CertificateError::Other(_)) => {
            ". The server needs an X.509 version 3 certificate that is not also an authority's (CA:FALSE)"
        }
        _ => "",
    };
    Some(format!("{cause}{advice}"))
}
