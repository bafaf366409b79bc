//! Whether `remit export` goes through a proxy.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use crate::harness::{Installation, remit, run};

/// The address of a proxy that lets nothing through.
fn refusing_proxy() -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            BufReader::new(&stream).lines().map_while(Result::ok).find(String::is_empty);
            stream.write_all(b"HTTP/1.1 403 Forbidden\r\nContent-Length: 0\r\n\r\n").ok();
        }
    });
    address
}

#[tokio::test]
async fn proxy_variables_are_read_as_curl_reads_them_and_a_failure_names_the_proxy() {
    let installation = Installation::new().await;
    let (server, _) = installation.serve();
    let proxy = refusing_proxy();
    let export = |url: &str, variable: &str, others: &[(&str, &str)]| {
        let mut command = remit(&installation.database);
        command.env_clear().env("REMIT_TOKEN", &installation.token).env(variable, format!("http://ada:hush@{proxy}"));
        run(command.envs(others.iter().copied()).args(["export", "--org", "acme", "--url", url]))
    };
    let (by_address, by_name) = (&server.url, &server.url.replace("127.0.0.1", "localhost"));
    for (url, exceptions, is_direct) in [
        (by_address, "localhost, 127.0.0.1", true),
        (by_address, "a.example 127.0.0.0/8,", true),
        (by_address, "*", true),
        (by_name, "a.example , LocalHost.", true),
        (by_name, ".localhost", true),
        (by_address, "", false),
        (by_address, "localhost, 0.0.1, 10.0.0.0/8, ::1", false),
        (by_name, "host, 127.0.0.1, .", false),
    ] {
        let finished = export(url, "http_proxy", &[("NO_PROXY", exceptions)]);
        assert_eq!(finished.code == Some(0), is_direct, "{exceptions}: {finished:?}");
        assert_eq!(finished.stderr.contains(&format!("the proxy {proxy}, which http_proxy names")), !is_direct);
        assert!(!finished.stderr.contains("hush"));
    }
    export(by_address, "http_proxy", &[("no_proxy", "a.example"), ("NO_PROXY", "*")]).fails("the proxy");
    export(by_address, "ALL_PROXY", &[("http_proxy", "")]).fails("which ALL_PROXY names");
    export(&by_address.replace("http", "https"), "HTTPS_PROXY", &[]).fails("which HTTPS_PROXY names");
    export(by_address, "HTTPS_PROXY", &[]).ok();
    export(by_address, "HTTP_PROXY", &[]).ok();
    export(by_address, "ALL_PROXY", &[("http_proxy", "not an address")]).fails("http_proxy is not a proxy's address");
    let socks = export(by_address, "ALL_PROXY", &[("all_proxy", &format!("socks5://{proxy}"))]);
    assert!(socks.code == Some(0) && socks.stderr.contains("SOCKS"), "{socks:?}");
}
