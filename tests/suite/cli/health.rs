use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::thread;

use crate::harness::{Database, Finished, Process, remit, run};

/// Runs the command against a server that reads one request, sends `answer` and hangs up.
fn against(database: &Database, answer: &'static str) -> Finished {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap().to_string();
    let server = thread::spawn(move || {
        let (mut stream, _) = listener.accept().unwrap();
        let lines = BufReader::new(&stream).lines().map(Result::unwrap);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        stream.write_all(answer.as_bytes()).unwrap();
        head
    });
    let finished = database.remit(&["health", "--listen", &address]);
    assert!(finished.stderr.contains(&address), "{finished:?}");
    assert_eq!(server.join().unwrap()[0], "GET /readyz HTTP/1.1");
    finished
}

#[test]
fn health_finds_the_server_by_its_own_setting_and_uses_no_proxy() {
    let database = Database::sqlite();
    let server = Process::serve(&database);
    let proxy = TcpListener::bind("127.0.0.1:0").unwrap();
    let (port, proxy_url) = (server.url.rsplit(':').next().unwrap(), format!("http://{}", proxy.local_addr().unwrap()));
    for host in ["127.0.0.1", "0.0.0.0"] {
        let mut command = remit(&database);
        command.arg("health").env("REMIT_LISTEN", format!("{host}:{port}"));
        command.env("ALL_PROXY", &proxy_url).env_remove("NO_PROXY").env_remove("no_proxy");
        assert_eq!(run(&mut command).ok(), "ready");
    }
}

#[test]
fn health_fails_unless_the_server_is_ready_and_opens_no_database() {
    let database = Database::sqlite();
    against(&database, "HTTP/1.1 503 Service Unavailable\r\nContent-Length: 0\r\n\r\n").fails("it answers 503");
    against(&database, "").fails("No answer");
    assert!(!database.file().exists());
}
