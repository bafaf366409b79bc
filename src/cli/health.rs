//! `health`, for a container that has no other program to ask with.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use clap::Args;
use ureq::Agent;

use super::database::DEFAULT_LISTEN;
use super::output::{Failure, Outcome, say};

const WAIT: Duration = Duration::from_secs(5);

#[derive(Args)]
#[command(after_help = "Example:\n  remit health --listen 127.0.0.1:3000")]
pub struct Health {
    /// The address and port that the server listens on
    #[arg(long, env = "REMIT_LISTEN", value_name = "ADDRESS", default_value = DEFAULT_LISTEN)]
    listen: String,
}

impl Health {
    pub fn run(self) -> Outcome {
        let address = self.listen.parse().map_or(self.listen, |address| reachable(address).to_string());
        let config = Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        let agent: Agent = config.timeout_global(Some(WAIT)).build().into();
        let answer = agent.get(format!("http://{address}/readyz")).call();
        match answer.map_err(|cause| Failure(format!("No answer from {address}: {cause}.")))?.status().as_u16() {
            200 => say("ready"),
            status => Err(Failure(format!("The server at {address} is not ready: it answers {status}."))),
        }
    }
}

fn reachable(listened_on: SocketAddr) -> SocketAddr {
    let ip: IpAddr = match listened_on.ip() {
        ip if !ip.is_unspecified() => return listened_on,
        IpAddr::V4(_) => Ipv4Addr::LOCALHOST.into(),
        IpAddr::V6(_) => Ipv6Addr::LOCALHOST.into(),
    };
    SocketAddr::new(ip, listened_on.port())
}
