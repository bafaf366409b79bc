//! Settings as containers and hosting platforms give them.

use std::fs;

use futures_util::future::join_all;
use serde_json::json;

use super::{ROLES, import, role};
use crate::harness::{Database, Installation, ORG, OWNER, PASSWORD, Process, remit, run};

#[tokio::test]
async fn sqlite_needs_no_folder_but_its_own() {
    let installation = Installation::on(Database::sqlite(), 3_000).await;
    let database = &installation.database;
    // SQLite finds this folder writable, as root finds any, but has no room for a file's name after so long a path.
    let unusable = database.folder().join(vec!["x".repeat(200); 3].join("/"));
    fs::create_dir_all(&unusable).unwrap();
    let command = |arguments: &str| {
        let mut command = remit(database);
        command.args(arguments.split(' ')).env("SQLITE_TMPDIR", &unusable);
        command
    };
    let server = Process::start(&mut command("serve"));
    let owner = server.client().with_token(&installation.token);
    let rows: String = (0..3_000).map(|number| format!("u{number},DefaultSupportRole\n")).collect();
    assert_eq!(import(&owner, format!("user_id,role\n{rows}")).send().await.unwrap().status(), 200);
    owner.get("/v1/acme/user/?sort_by=-last_name&continuation_token=2900").await.expect(200);
    run(&mut command("backup copy")).ok();
    run(&mut command("restore copy --database-url sqlite://restored.db")).ok();
}

#[tokio::test]
async fn a_shared_cache_is_ignored_with_a_warning() {
    let installation = Installation::on(Database::sqlite(), 0).await;
    let url = format!("{}?mode=rwc&cache=shared", installation.database.url);
    let (server, owner) = installation.serve_with(&["--rate-limits", "off", "--database-url", &url]);
    let write_and_read = async |number: usize| {
        owner.post(ROLES, role(&format!("Role {number}"), json!([]))).await.expect(201);
        owner.get("/v1/acme/audit/").await.expect(200);
    };
    join_all((0..40).map(write_and_read)).await;
    assert!(server.log().contains("cache=shared is ignored"));
}

#[test]
fn database_url_by_itself_draws_a_warning_that_names_the_setting() {
    let database = Database::sqlite();
    let command = |arguments: &str| {
        let mut command = remit(&database);
        command.args(arguments.split(' ')).env_remove("REMIT_DATABASE_URL").env("DATABASE_URL", "sqlite://hush.db");
        command
    };
    let log = Process::start(&mut command("serve")).log();
    assert!(log.contains("REMIT_DATABASE_URL") && log.contains("sqlite://remit.db") && !log.contains("hush"), "{log}");
    assert!(run(&mut command("init --org acme --email ada@acme.example")).stderr.contains("REMIT_DATABASE_URL"));
    assert_eq!(run(&mut command("audit verify --database-url sqlite://remit.db")).stderr, "");
    assert!(!database.folder().join("hush.db").exists());
}

#[tokio::test]
async fn every_secret_can_come_from_a_file() {
    let database = Database::new().await;
    let key = "a signing key of more than thirty-two bytes";
    let write = |name: &str, secret: &str| fs::write(database.folder().join(name), format!("{secret}\r\n")).unwrap();
    let secrets =
        [("DATABASE_URL", &*database.url), ("SIGNING_KEY", key), ("METRICS_TOKEN", "scraper"), ("PASSWORD", PASSWORD)];
    let command = |arguments: &str| {
        let mut command = remit(&database);
        command.args(arguments.split(' ')).env_remove("REMIT_DATABASE_URL").env("NO_PROXY", "*");
        for (name, secret) in secrets {
            write(name, secret);
            command.env(format!("REMIT_{name}_FILE"), name);
        }
        command
    };
    run(&mut command(&format!("init --org {ORG} --email {OWNER}"))).ok();
    let server = Process::start(&mut command("serve"));
    super::sign_in(&server.client()).await;
    server.client().with_token("scraper").get("/metrics").await.expect(200);
    write("token", &database.remit(&["token", "--org", ORG, "--user", OWNER, "--signing-key", key]).ok());
    run(command("export --org acme").env("REMIT_URL", &server.url).env("REMIT_TOKEN_FILE", "token")).ok();

    write("empty", "");
    let verify = |name: &str, value: &str| run(command("audit verify").env(name, value));
    verify("REMIT_SIGNING_KEY", key).fails("not both");
    verify("REMIT_SIGNING_KEY_FILE", "empty").fails("REMIT_SIGNING_KEY_FILE names: it is empty");
    verify("REMIT_DATABASE_URL_FILE", "lost").fails("Cannot use lost");
    run(&mut command("audit verify --database-url sqlite://flag.db")).fails("no database at flag.db");
}

#[tokio::test]
async fn a_public_url_s_path_is_in_what_the_api_gives_out_and_optional_in_what_it_gets() {
    const PUBLIC: &str = "https://tools.example/it/remit";
    let installation = Installation::new().await;
    let (server, owner) = installation.serve_with(&["--public-url", &format!("{PUBLIC}/")]);
    owner.post(ROLES, role("EU/West", json!([]))).await.expect(201);
    for base in ["/it/remit", ""] {
        owner.get(&format!("{base}/healthz")).await.expect(200);
        owner
            .post(&format!("{base}{ROLES}EU%2FWest"), json!({ "description": format!("At {base}/.") }))
            .await
            .expect(200);
        assert_eq!(owner.get(&format!("{base}/openapi.json")).await.json()["servers"], json!([{ "url": PUBLIC }]));
        assert!(owner.get(&format!("{base}/docs")).await.text.contains("href=\"/it/remit/openapi.json\""));
    }
    for path in ["/it/remithealthz", "/it/healthz", "/it/remit/it/remit/healthz"] {
        owner.get(path).await.expect(404);
    }
    for path in ["/it/remit", "/it/remit/", "/it/remit?from=mail"] {
        owner.get(path).await.expect(303);
    }
    for path in ["/.well-known/authzen-configuration/it/remit", "/it/remit/.well-known/authzen-configuration"] {
        let described = owner.get(&format!("{path}/v1/acme")).await.expect(200).json();
        assert_eq!(described["policy_decision_point"], format!("{PUBLIC}/v1/acme"));
    }

    let user = json!({ "email": "new@acme.example", "first_name": "A", "last_name": "B", "role_name": "EU/West" });
    let invited = owner.post("/it/remit/v1/acme/user/", user).await.expect(201).json();
    let reset = installation.database.remit(&["reset-password", "--org", ORG, "--user", OWNER, "--public-url", PUBLIC]);
    for link in [invited["verify_link"].as_str().unwrap(), &reset.ok()] {
        assert!(link.starts_with(&format!("{PUBLIC}/set-password?")), "{link}");
        server.client().get(link.strip_prefix("https://tools.example").unwrap()).await.expect(200);
    }
}
