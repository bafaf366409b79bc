//! Running Remit: starting, stopping, crashing, being watched and being flooded.

mod behind_nginx;
mod crashes;
#[cfg(target_os = "linux")]
mod exhaustion;
pub mod load;
mod logs;
mod on_postgres;
mod outgoing_proxy;
mod probes;
mod safeguards;
mod settings;
mod slow_clients;
mod stalls;
mod starting;

use reqwest::Method;
use serde_json::{Value, json};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use crate::harness::{Client, ORG, OWNER, PASSWORD, PATIENCE, Reply};

const ROLES: &str = "/v1/acme/role/";

fn role(name: &str, grants: Value) -> Value {
    json!({ "role_name": name, "description": "For a test.", "frontend_view": "client", "permission_grants": grants })
}

fn import(client: &Client, file: impl Into<reqwest::Body>) -> reqwest::RequestBuilder {
    client.request(Method::POST, "/v1/acme/assignment/import").header("content-type", "text/csv").body(file)
}

/// Whether the client may read roles.
async fn check(client: &Client) -> Reply {
    client.post("/v1/acme/access/check", json!({ "permission_name": "Role:GetRole" })).await
}

/// A connection on which `start` has been sent.
async fn connect(url: &str, start: &str) -> TcpStream {
    let mut stream = TcpStream::connect(url.strip_prefix("http://").unwrap()).await.unwrap();
    stream.write_all(start.as_bytes()).await.unwrap();
    stream
}

/// All that comes until the server hangs up.
async fn rest_of(stream: &mut (impl AsyncReadExt + Unpin)) -> String {
    let mut bytes = Vec::new();
    // A reset is a hang-up too.
    tokio::time::timeout(PATIENCE / 4, stream.read_to_end(&mut bytes)).await.expect("the server hangs up").ok();
    String::from_utf8_lossy(&bytes).into()
}

/// The head of a request that creates a role.
fn head_of_post(token: &str, length: usize) -> String {
    format!(
        "POST {ROLES} HTTP/1.1\r\nHost: remit\r\nAuthorization: Bearer {token}\r\nContent-Type: application/json\r\n\
         Content-Length: {length}\r\nExpect: 100-continue\r\n\r\n"
    )
}

/// Signs the owner in to the console, and gives the `Cookie` header to go on with.
async fn sign_in(client: &Client) -> String {
    let reply = client.submit("/sign-in", &[("org", ORG), ("email", OWNER), ("password", PASSWORD)]).await.expect(303);
    let cookies = reply.headers.get_all("set-cookie").iter();
    cookies.map(|cookie| cookie.to_str().unwrap().split(';').next().unwrap()).collect::<Vec<_>>().join("; ")
}
