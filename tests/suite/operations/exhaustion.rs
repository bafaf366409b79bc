//! A server short of disk or memory. The caps are set with util-linux's `prlimit`.

use std::process::Command;

use reqwest::Method;
use serde_json::{Map, Value, json};
use tokio::task::JoinSet;

use super::{ROLES, check, import, role, sign_in};
use crate::harness::{Client, Database, Installation, Process, Reply, eventually, remit, rounds, run};

/// It is set from the start, since the allocator otherwise reserves more addresses than this at once.
const MEMORY_CAP: &str = "--data=536870912";

fn limit(server: &Process, limit: &str) {
    run(Command::new("prlimit").args(["--pid", &server.id().to_string(), limit])).ok();
}

/// `remit serve` under the memory cap, with two threads whatever the machine, and with an error instead of a signal for
/// a file too large.
fn serve(installation: &Installation) -> (Process, Client) {
    let (plain, mut shell) = (remit(&installation.database), Command::new("sh"));
    shell.env_clear().envs(plain.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let serve = "serve --rate-limits off --trusted-proxies 127.0.0.1";
    shell.args(["-c", &format!("trap '' XFSZ; exec prlimit {MEMORY_CAP} \"$0\" {serve}")]);
    let server = Process::start(shell.arg(plain.get_program()).env("TOKIO_WORKER_THREADS", "2"));
    let owner = server.client().with_token(&installation.token);
    (server, owner)
}

fn peak_mib(server: &Process) -> usize {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.id())).unwrap();
    status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<usize>().unwrap() >> 10
}

#[tokio::test]
async fn a_full_disk_refuses_writes_keeps_answering_checks_and_needs_no_restart() {
    let installation = Installation::on(Database::sqlite(), 0).await;
    let (server, owner) = serve(&installation);
    let create = async |number: usize| owner.post(ROLES, role(&format!("Role {number}"), json!([]))).await;
    limit(&server, "--fsize=300000:unlimited");
    let mut created = 0;
    while create(created).await.status == 201 {
        created += 1;
        assert!(created < 100, "the disk never filled");
    }
    // Now not even the log can be written.
    limit(&server, "--fsize=0:unlimited");
    assert_eq!(create(created).await.expect(503).json()["code"], "unavailable");
    assert_eq!(check(&owner).await.expect(200).json()["allowed"], true);

    limit(&server, "--fsize=unlimited");
    create(created).await.expect(201);
    assert_eq!(owner.get(ROLES).await.json()["roles"].as_array().unwrap().len(), 4 + created + 1);
    installation.database.remit(&["audit", "verify"]).ok();
}

fn with_condition(condition: Value) -> Value {
    role("Large", json!([{ "permission_name": "Role:GetRole", "conditions": { "role_name": condition } }]))
}

#[tokio::test]
async fn every_limit_is_named_in_its_refusal_under_a_memory_cap() {
    let installation = Installation::new().await;
    let full_catalog = "INSERT INTO permissions WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n \
        WHERE i < 5000) SELECT 'acme', 'App:Do' || i, '', '{}' FROM n";
    installation.database.execute(full_catalog).await;
    let (server, owner) = serve(&installation);

    let conditions: Map<_, _> = (0..17).map(|number| (format!("a{number}"), json!({ "value": "x" }))).collect();
    let evaluation = json!({ "subject": { "type": "user", "id": "u" }, "action": { "name": "App:Do1" },
        "resource": { "type": "App", "id": "1" } });
    let too_large = [
        (ROLES, role("Large", json!(vec![json!({ "permission_name": "*" }); 1_001])), "1,000 grants"),
        (ROLES, role("Large", json!([{ "permission_name": "*", "conditions": conditions }])), "16 conditions"),
        (ROLES, with_condition(json!({ "values": vec!["x"; 1_001] })), "1,000 values"),
        (ROLES, with_condition(json!({ "value": "x".repeat(1_025) })), "1,024 characters"),
        ("/v1/acme/role/DefaultUserRole", json!({ "description": "x".repeat(4_097) }), "4,096 characters"),
        (
            "/v1/acme/permission/",
            json!({ "name": "App:More", "description": "", "attributes": {} }),
            "5,000 permissions",
        ),
        (ROLES, role(&"x".repeat(2 << 20), json!([])), "2 MiB"),
        ("/v1/acme/access/v1/evaluations", json!({ "evaluations": vec![evaluation; 1_001] }), "1,000"),
    ];
    let requests = too_large.map(|(path, body, limit)| (owner.request(Method::POST, path).json(&body), limit));
    let imports = [
        (import(&owner, vec![b'x'; (20 << 20) + 1]), "20 MiB"),
        (import(&owner, format!("user_id,role\n{}", "a,b\n".repeat(100_001))), "100,000 rows"),
        (import(&owner, zip_bomb()), "200 MiB"),
    ];
    for (request, limit) in requests.into_iter().chain(imports) {
        let reply = Reply::to(request).await;
        assert!([400, 413, 422].contains(&reply.status) && reply.text.contains(limit), "{limit}: {reply:?}");
    }
    assert_eq!(owner.get(ROLES).await.json()["roles"].as_array().unwrap().len(), 4);
    assert!(peak_mib(&server) < 200, "{} MiB", peak_mib(&server));
}

/// A workbook whose parts unpack to 210 MiB.
fn zip_bomb() -> Vec<u8> {
    use std::io::{Cursor, Write};
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet();
    let mut zip = zip::ZipWriter::new_append(Cursor::new(workbook.save_to_buffer().unwrap())).unwrap();
    zip.start_file("part", zip::write::SimpleFileOptions::default().compression_level(Some(1))).unwrap();
    zip.write_all(&vec![b' '; 1 << 20]).unwrap();
    (2..211).for_each(|number| zip.deep_copy_file("part", &format!("xl/worksheets/sheet{number}.xml")).unwrap());
    zip.finish().unwrap().into_inner()
}

#[tokio::test]
async fn deep_json_is_refused_by_every_route_under_a_memory_cap() {
    let installation = Installation::new().await;
    let (server, owner) = serve(&installation);
    let document = owner.get("/openapi.json").await.json();
    let takes_json = |item: &Value| item["post"]["requestBody"]["content"]["application/json"].is_object();
    let paths: Vec<_> = document["paths"].as_object().unwrap().iter().filter(|(_, item)| takes_json(item)).collect();
    assert!(paths.len() >= 10);
    for (path, _) in paths {
        let path = path.replace("{organization}", "acme").replace(['{', '}'], "");
        for field in ["unknown", "attributes", "permission_grants", "context"] {
            for opening in ["[", "{\"a\":"] {
                let body = format!("{{\"{field}\":{}", opening.repeat(50_000));
                let request = owner.request(Method::POST, &path).header("content-type", "application/json");
                let reply = Reply::to(request.body(body)).await;
                assert!([400, 422].contains(&reply.status), "{path} {field}: {reply:?}");
            }
        }
    }
    assert!(peak_mib(&server) < 200, "{} MiB", peak_mib(&server));
}

#[tokio::test(flavor = "multi_thread")]
async fn a_flood_of_sign_ins_stays_in_bounded_memory_while_checks_are_answered() {
    let installation = Installation::new().await;
    let (server, owner) = serve(&installation);
    // Hashed all at once, these would take 2.8 GiB. Each has an address of its own, so that no throttle stops it.
    let mut flood = JoinSet::new();
    for visitor in 0..150 {
        let client = server.client();
        flood.spawn(async move {
            for round in 0..rounds(1) {
                let client = client.with_header("x-forwarded-for", &format!("2001:db8:{visitor}:{round:x}::1"));
                let email = format!("guess{visitor}.{round}@acme.example");
                let reply =
                    client.submit("/sign-in", &[("org", "acme"), ("email", &email), ("password", "guess")]).await;
                assert!([401, 429].contains(&reply.status), "{reply:?}");
            }
        });
    }
    let mut checks = 0;
    let is_over = async || {
        assert_eq!(check(&owner).await.expect(200).json()["allowed"], true);
        checks += 1;
        std::iter::from_fn(|| flood.try_join_next()).for_each(Result::unwrap);
        flood.is_empty()
    };
    eventually("the flood is over", is_over).await;
    assert!(checks > 1, "no check was answered before the flood's end");
    assert!(peak_mib(&server) < 250, "{} MiB", peak_mib(&server));
    sign_in(&server.client()).await;
}
