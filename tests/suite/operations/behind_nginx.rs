//! The manual's nginx example, with only its addresses and certificate changed.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};

use serde_json::json;

use super::{ROLES, role, sign_in};
use crate::harness::{Installation, PATIENCE, Program, remit, run};

const MANUAL: &str = include_str!("../../../docs/deployment.md");

struct Nginx {
    program: Program,
    url: String,
}

fn example(number: usize) -> &'static str {
    MANUAL.split("```nginx\n").nth(number).unwrap().split_once("\n```").unwrap().0
}

impl Nginx {
    fn new(site: &str, upstream: &str) -> Self {
        let program = Program::new("nginx");
        program.make_certificates();
        let site = site.replace("/etc/ssl/roles.example.com", &program.file("server"));
        assert!(site.contains("http://127.0.0.1:3000"));
        fs::write(program.file("site.conf"), site.replace("http://127.0.0.1:3000", upstream)).unwrap();
        Self { url: program.start(&[]), program }
    }

    fn curl(&self, path: &str) -> Command {
        let mut curl = Command::new("curl");
        curl.args(["--silent", "--show-error", "--noproxy", "*", "--max-time", &PATIENCE.as_secs().to_string()]);
        curl.args(["--cacert", &self.program.file("ca.pem"), &format!("{}{path}", self.url)]);
        curl
    }

    fn status(&self, path: &str, header: &str) -> String {
        run(self.curl(path).args(["--header", header, "--output", "/dev/null", "--write-out", "%{http_code}"])).ok()
    }
}

#[tokio::test]
#[ignore = "needs nginx and OpenSSL"]
async fn the_longest_names_and_filters_pass_and_no_log_keeps_a_link() {
    let installation = Installation::new().await;
    let (server, owner) = installation.serve();
    let nginx = Nginx::new(example(1), &server.url);
    let (cookie, token) = (sign_in(&server.client()).await, format!("Authorization: Bearer {}", installation.token));

    let name = format!("{}/", "𠮷".repeat(255));
    owner.post(ROLES, role(&name, json!([]))).await.expect(201);
    let encoded: String = url::form_urlencoded::byte_serialize(name.as_bytes()).collect();
    let page = format!("/roles/{encoded}");
    assert_eq!(nginx.status(&page, &format!("Cookie: {cookie}")), "200");
    // The way to the sign-in page repeats the name, encoded twice.
    assert!(server.client().get(&page).await.header("location").len() > 4_096);
    assert_eq!(nginx.status(&page, "Accept: text/html"), "303");
    let filters: String = (0..1_000).map(|number| format!("user_id={number:036}&")).collect();
    assert_eq!(nginx.status(&format!("/v1/acme/user/?{filters}"), &token), "200");

    drop(server);
    let link = "/set-password?token=hush";
    assert_eq!(nginx.status(link, &format!("Referer: {}{link}", nginx.url)), "502");
    for log in ["log", "access.log"] {
        assert!(!nginx.program.read(log).contains("hush"), "{log}");
    }
}

#[test]
#[ignore = "needs nginx and OpenSSL"]
fn the_start_of_an_answer_arrives_before_its_end_is_sent() {
    let upstream = TcpListener::bind("127.0.0.1:0").unwrap();
    let nginx = Nginx::new(example(1), &format!("http://{}", upstream.local_addr().unwrap()));
    let mut curl = nginx.curl("/import/apply").arg("--no-buffer").stdout(Stdio::piped()).spawn().unwrap();
    let (mut stream, _) = upstream.accept().unwrap();
    BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
    stream.write_all(b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n7\r\n1 of 2\n\r\n").unwrap();
    let mut lines = BufReader::new(curl.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next().as_deref(), Some("1 of 2"));
    stream.write_all(b"0\r\n\r\n").unwrap();
    assert!(curl.wait().unwrap().success());
}

#[tokio::test]
#[ignore = "needs nginx and OpenSSL"]
async fn plan_reaches_a_server_under_a_path_once_its_private_authority_is_trusted() {
    let installation = Installation::new().await;
    let (server, _) = installation.serve_with(&["--public-url", "https://tools.example.com/remit"]);
    let nginx = Nginx::new(&example(1).replace("location /", example(2)), &server.url);
    let command = |arguments: &str, authority: &str| {
        let mut command = remit(&installation.database);
        command.env_clear().env("SSL_CERT_FILE", nginx.program.file(authority)).env("REMIT_TOKEN", &installation.token);
        run(command.args(arguments.split(' ')).args(["--org", "acme", "--url", &format!("{}/remit", nginx.url)]))
    };
    fs::write(installation.database.folder().join("roles.yaml"), command("export", "ca.pem").ok()).unwrap();
    assert!(command("plan roles.yaml", "ca.pem").ok().ends_with("No changes."));
    command("plan roles.yaml", "other-ca.pem").fails("SSL_CERT_FILE");
    command("plan roles.yaml", "lost.pem").fails("lost.pem");

    let described = run(&mut nginx.curl("/.well-known/authzen-configuration/remit/v1/acme")).ok();
    assert!(described.contains("\"https://tools.example.com/remit/v1/acme\""), "{described}");
}
