//! URLs, TLS and waiting, each against a Postgres of its own.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};
use std::process::Command;

use crate::harness::{Database, Finished, Installation, Process, Program, eventually, remit, run};

/// Its `postgres` database has an organization.
struct Server {
    program: Program,
    port: u16,
    password: String,
    /// The home and working folder of the commands.
    home: Database,
}

impl Server {
    fn new() -> Self {
        let (program, home) = (Program::new("postgres"), Database::sqlite());
        let url = url::Url::parse(&program.start(&[])).unwrap();
        home.remit(&["init", "--org", "acme", "--email", "ada@acme.example", "--database-url", url.as_str()]).ok();
        Self { program, port: url.port().unwrap(), password: url.password().unwrap().into(), home }
    }

    /// Restarts it with TLS, for the clients that this line of `pg_hba.conf` admits.
    fn admit(&self, rule: &str) {
        let program = &self.program;
        program.stop();
        if !fs::exists(program.file("ca.pem")).unwrap() {
            program.make_certificates();
            chown(program.file("server.key"), Some(fs::metadata(program.folder()).unwrap().uid()), None).unwrap();
        }
        let tls =
            "ssl = on\nssl_cert_file = '../server.pem'\nssl_key_file = '../server.key'\nssl_ca_file = '../ca.pem'";
        fs::write(program.file("data/postgresql.auto.conf"), tls).unwrap();
        fs::write(program.file("data/pg_hba.conf"), rule).unwrap();
        program.start(&[]);
    }

    /// A command that reads the database. `PORT` and `FOLDER` in `url` stand for the server's.
    fn command(&self, url: &str) -> Command {
        let url =
            url.replace("PORT", &self.port.to_string()).replace("FOLDER", self.program.folder().to_str().unwrap());
        let mut command = remit(&self.home);
        command.env_clear().env("HOME", self.home.folder()).args(["audit", "verify", "--database-url", &url]);
        command
    }

    fn with_options(&self, options: &str) -> Command {
        self.command(&format!("postgres://postgres:{}@127.0.0.1:PORT/postgres?{options}", self.password))
    }

    fn connect(&self, options: &str) -> Finished {
        run(&mut self.with_options(options))
    }
}

#[test]
#[ignore = "needs Postgres's server programs and OpenSSL"]
fn every_sslmode_means_what_it_does_to_libpq() {
    let server = Server::new();
    for mode in ["disable", "allow", "prefer"] {
        server.connect(&format!("sslmode={mode}")).ok();
    }
    server.connect("sslmode=require").fails("does not support TLS");
    server.connect("ssl=true").fails("does not support TLS");

    server.admit("hostnossl all all 127.0.0.1/32 password");
    server.connect("sslmode=prefer").ok();
    server.connect("sslmode=require").fails("pg_hba.conf");

    server.admit("hostssl all all 127.0.0.1/32 password");
    const UNTRUSTED: &str = "not from a trusted authority";
    for (options, failure) in [
        ("sslmode=disable", Some("pg_hba.conf")),
        ("sslmode=allow", None),
        ("sslmode=prefer", None),
        ("sslmode=require", None),
        ("sslmode=require&sslrootcert=FOLDER/ca.pem&host=other.test&hostaddr=127.0.0.1", None),
        ("sslmode=require&sslrootcert=FOLDER/other-ca.pem", Some(UNTRUSTED)),
        ("ssl-mode=require&ssl-ca=FOLDER/other-ca.pem", Some(UNTRUSTED)),
        ("sslmode=verify-ca&sslrootcert=FOLDER/ca.pem&host=other.test&hostaddr=127.0.0.1", None),
        ("sslmode=verify-ca&sslrootcert=FOLDER/other-ca.pem", Some(UNTRUSTED)),
        ("sslmode=verify-ca", Some("needs an authority's file")),
        ("sslmode=verify-full&sslrootcert=FOLDER/ca.pem", None),
        ("sslmode=verify-full&sslrootcert=FOLDER/ca.pem&host=db.test&hostaddr=127.0.0.1", None),
        ("sslmode=verify-full&sslrootcert=FOLDER/ca.pem&host=other.test&hostaddr=127.0.0.1", Some("alternative names")),
        ("sslmode=verify-full&sslrootcert=FOLDER/other-ca.pem", Some(UNTRUSTED)),
        ("sslmode=verify-full", Some(UNTRUSTED)),
        ("sslmode=verify-full&sslrootcert=nowhere.pem", Some("sslrootcert file nowhere.pem cannot be read")),
        ("sslmode=verify-full&sslrootcert=FOLDER/ca.key", Some("no certificate")),
        ("sslrootcert=system", Some(UNTRUSTED)),
        ("sslmode=require&sslrootcert=system", Some("needs sslmode=verify-full")),
        ("sslmode=always", Some("sslmode must be")),
    ] {
        let finished = server.connect(options);
        match failure {
            Some(cause) => drop(finished.fails(cause)),
            None => assert_eq!((finished.code, &*finished.stderr), (Some(0), ""), "{options}"),
        }
    }
    let unchecked = server.connect("sslmode=require&sslrootcert=nowhere.pem");
    assert!(unchecked.code == Some(0) && unchecked.stderr.contains("nowhere.pem does not exist"), "{unchecked:?}");

    let (ours, other) = (server.program.file("ca.pem"), server.program.file("other-ca.pem"));
    let with_system_root = |options| run(server.with_options(options).env("SSL_CERT_FILE", &ours));
    with_system_root("sslrootcert=system").ok();
    with_system_root("sslmode=verify-full").ok();
    with_system_root("sslmode=verify-full&sslrootcert=FOLDER/other-ca.pem").fails(UNTRUSTED);
    run(server.with_options("").env("PGSSLMODE", "require").env("PGSSLROOTCERT", &other)).fails(UNTRUSTED);
    fs::create_dir(server.home.folder().join(".postgresql")).unwrap();
    fs::copy(&ours, server.home.folder().join(".postgresql/root.crt")).unwrap();
    server.connect("sslmode=verify-ca").ok();

    server.admit("hostssl all all 127.0.0.1/32 cert");
    server.connect("sslmode=require").fails("client certificate");
    server.connect("sslmode=require&sslcert=FOLDER/client.pem&sslkey=lost.key").fails("sslkey file lost.key");
    server.connect("sslmode=verify-full&sslcert=FOLDER/client.pem&sslkey=FOLDER/client.key").ok();
}

#[tokio::test]
#[ignore = "needs Postgres's server programs"]
async fn a_url_is_read_as_libpq_reads_it() {
    let server = Server::new();
    let admin = Database::postgres(&format!("postgres://postgres:{}@127.0.0.1:{}", server.password, server.port)).await;
    admin
        .execute("CREATE USER plain SUPERUSER PASSWORD 'hush'; CREATE USER odd SUPERUSER PASSWORD 'hush#?+:@&='")
        .await;
    admin.execute("CREATE USER \"ann@corp\" SUPERUSER PASSWORD 'hush/+%'").await;
    let socket = server.program.folder().to_str().unwrap().replace('/', "%2F");
    for url in [
        "postgresql://odd:hush#?+:@&=@127.0.0.1:PORT/postgres",
        "postgres://ann%40corp:hush%2F+%25@127.0.0.1:PORT/postgres",
        "postgres://127.0.0.1:PORT?user=ann@corp&dbname=postgres&password=hush%2F+%25",
        "postgres://plain:hush@/postgres?host=FOLDER&port=PORT&sslmode=require",
        "postgres://plain:hush@:PORT/postgres?host=FOLDER",
        &format!("postgres://plain:hush@{socket}:PORT/postgres"),
        "postgres://plain:hush@/postgres?host=FOLDER/data,127.0.0.1&port=PORT&target_session_attrs=read-write",
        &format!("postgres://plain:hush@{socket}:1,127.0.0.1:PORT/postgres"),
        "postgres://plain:hush@127.0.0.1:PORT/postgres?connect_timeout=60&options=-c+search_path%3Dpublic&",
    ] {
        let finished = run(&mut server.command(url));
        assert_eq!((finished.code, &*finished.stderr), (Some(0), ""), "{url}");
    }
    run(server.command("postgres://plain@127.0.0.1:PORT/postgres").env("PGPASSWORD", "hush")).ok();

    for (url, cause) in [
        ("postgres://plain:hush/up@127.0.0.1:PORT/postgres", "%2F"),
        ("postgres://127.0.0.1:PORT/hush@127.0.0.1:PORT/postgres", "%2F"),
        ("postgres://plain:hush%ff@127.0.0.1:PORT/postgres", "%25"),
        ("postgres://plain:hush@127.0.0.1:99999/postgres", "the port is not a number"),
        ("postgres://plain:hush@/postgres?host=FOLDER,FOLDER&port=1,2,3", "2 servers"),
        ("postgres://plain:hushed@127.0.0.1:PORT/postgres", "password authentication failed"),
        ("postgres://plain:hush@127.0.0.1:PORT/elsewhere", "\"elsewhere\" does not exist"),
        ("postgres://plain:hush@/postgres?host=FOLDER/data&port=PORT", "data/.s.PGSQL."),
        ("postgres://plain:hush@127.0.0.1:PORT/postgres?options=-c default_transaction_read_only=on", "read-only"),
    ] {
        assert!(!run(&mut server.command(url)).fails(cause).stderr.contains("hush"), "{url}");
    }

    let warned = server.connect("ssl_mode=verify-full&channel_binding=require&sslpassword=hush");
    let warnings: Vec<&str> = warned.stderr.lines().collect();
    assert!(warned.code == Some(0) && warnings.len() == 3 && !warned.stderr.contains("hush"), "{warned:?}");
    assert!(
        warnings[0].contains("ssl_mode") && warnings[0].contains("sslmode") && warnings[1].contains("channel_binding")
    );
}

#[tokio::test]
#[ignore = "needs Postgres's server programs"]
async fn a_server_started_before_postgres_says_that_it_waits_and_comes_up_with_it() {
    let postgres = Program::new("postgres");
    let Installation { database, token } = Installation::on(Database::postgres(&postgres.start(&[])).await, 0).await;
    postgres.stop();
    database.remit(&["serve", "--database-wait", "1"]).fails("Waiting up to").fails("refused");

    let [patient, mut stopped] =
        [(); 2].map(|()| Process::spawn(remit(&database).args(["serve", "--database-wait", "600"])));
    for server in [&patient, &stopped] {
        eventually("it says that it waits", async || server.log().contains("Waiting up to")).await;
    }
    stopped.terminate();
    assert!(stopped.wait().success());
    postgres.start(&[]);
    patient.listening().client().with_token(&token).get(super::ROLES).await.expect(200);

    let wrong = format!("{}?password=wrong", database.url);
    let refused = database.remit(&["serve", "--database-wait", "60", "--database-url", &wrong]).fails("authentication");
    assert!(!refused.stderr.contains("Waiting up to"), "{refused:?}");
}
