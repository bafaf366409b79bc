//! The servers that a Postgres URL names, and the ways to connect to each.

use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::postgres::PgConnectOptions;

use super::tls::Tls;
use super::url::{self, Parameters};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);

pub struct Server {
    /// For messages.
    pub address: String,
    /// With TLS and without, as far as `sslmode` allows, the preferred one first.
    pub ways: Vec<PgConnectOptions>,
    pub timeout: Duration,
}

/// An error is a clause.
pub fn named_in(url: &str) -> Result<Vec<Server>, String> {
    let mut parameters = url::read(url)?;
    let seconds = parameters.shift_remove("connect_timeout").map_or(Ok(0), |seconds| seconds.parse::<i32>());
    let timeout = match seconds.map_err(|_| "connect_timeout is not a number of seconds")? {
        ..=0 => CONNECT_TIMEOUT,
        seconds => Duration::from_secs(seconds.unsigned_abs().into()),
    };
    let lists = ["host", "hostaddr", "port"].map(|name| (name, parameters.shift_remove(name).unwrap_or_default()));
    let count = lists[..2].iter().map(|(_, list)| list.split(',').count()).max().unwrap_or(1);
    let server = |index: usize| {
        let mut parameters = parameters.clone();
        for (name, list) in &lists {
            let value = match list.split(',').collect::<Vec<_>>()[..] {
                [only] if only.is_empty() || *name == "port" => only,
                ref values if values.len() == count => values[index],
                _ => return Err(format!("it names {count} servers, but not as many values for {name}")),
            };
            parameters.extend((!value.is_empty()).then(|| (name.to_string(), value.into())));
        }
        Server::new(&parameters, timeout)
    };
    (0..count).map(server).collect()
}

impl Server {
    fn new(parameters: &Parameters, timeout: Duration) -> Result<Self, String> {
        if parameters.get("port").is_some_and(|port| port.parse::<u16>().is_err()) {
            return Err("the port is not a number up to 65535".into());
        }
        // Only from a URL does sqlx fill in the rest from `PG…` variables and the password file.
        let mut query = ::url::form_urlencoded::Serializer::new(String::new());
        query.extend_pairs(parameters.iter().filter(|(name, _)| *name != "sslmode"));
        let options: PgConnectOptions =
            format!("postgres:///?{}", query.finish()).parse().map_err(|cause| match cause {
                sqlx::Error::Configuration(cause) => cause.to_string(),
                other => other.to_string(),
            })?;
        // Poolers refuse to pass extra_float_digits on, and Remit stores no floats.
        let options = options.extra_float_digits(None).disable_statement_logging();
        let host = options.get_socket().map_or(options.get_host().into(), |folder| folder.display().to_string());
        let is_socket = host.starts_with('/');
        let Tls { modes, roots } = if is_socket { Tls::NONE } else { Tls::of(parameters)? };
        let way = |&mode| options.clone().ssl_mode(mode).ssl_root_cert_from_pem(roots.clone());
        let address = match options.get_port() {
            port if is_socket => format!("{host}/.s.PGSQL.{port}"),
            port if host.contains(':') => format!("[{host}]:{port}"),
            port => format!("{host}:{port}"),
        };
        Ok(Self { address, ways: modes.iter().map(way).collect(), timeout })
    }
}
