//! Reading and exporting the audit log.

use jiff::SignedDuration;
use remit::internals::service::NewUser;
use serde_json::{Value, json};

use crate::harness::PASSWORD;
use crate::harness::world::*;

#[tokio::test]
async fn entries_say_who_did_what_and_are_filtered_and_paged() {
    let mut world = World::new().await;
    let key = world.owner.key("Lead").await;
    world.wait(SignedDuration::from_hours(48)).await;
    let start = world.app.service.now();
    let lee = world.bearing(&text(&world.sign_in(&key, "lee").await.json()["id_token"]));
    lee.assign("nat", "Agent").await.expect(200);
    lee.assign("ada", "Agent").await.expect(403);
    world.owner.post("/user/nat", json!({"first_name": "Nat"})).await.expect(204);
    let entries = async |query: &str| world.owner.read(&format!("/audit/?{query}")).await["entries"].clone();

    let entry = entries("kind=role.assign&refused=false").await[0].clone();
    let expected = json!({
        "seq": entry["seq"], "at": entry["at"], "hash": entry["hash"], "kind": "role.assign", "refused": false,
        "actor": {"org_id": "acme", "user_id": "lee", "label": "lee@acme.example"},
        "channel": "api_key", "api_key_id": key.id, "target": {"type": "user", "id": "nat", "label": "nat@acme.example"},
        "summary": "Gave nat@acme.example the role “Agent”.", "before": "Nobody", "after": "Agent",
    });
    assert_eq!(entry, expected);
    let found: [(&str, &[&str]); 8] = [
        (&format!("since={start}"), &["user.update", "role.assign", "role.assign", "auth.sign_in"]),
        (&format!("since={start}&until={}", text(&entry["at"])), &["auth.sign_in"]),
        ("actor=LEE@acme.example&kind=", &["role.assign", "role.assign"]),
        ("target=nat", &["user.update", "role.assign", "user.invite"]),
        ("actor=lee&target=ada@acme.example&refused=true", &["role.assign"]),
        ("until=2020-01-01", &[]),
        ("target=aGENT&until=9999-12-31", &["role.create"]),
        ("since=9999-12-31", &[]),
    ];
    for (query, kinds) in found {
        assert_eq!(each(&entries(query).await, "kind"), kinds, "{query}");
    }
    assert!(world.owner.get("/audit/?kind=role.asign").await.invalid("kind").contains("“role.assign”?"));
    world.owner.get("/audit/?acter=lee").await.invalid("acter");

    // Entries that arrive between pages shift nothing.
    let (all, mut paged, mut next) = (each(&entries("").await, "seq"), Vec::new(), String::new());
    loop {
        let page = world.owner.read(&format!("/audit/?limit=7{next}")).await;
        paged.extend(each(&page["entries"], "seq"));
        world.token("ann").await;
        let Some(token) = page["continuation_token"].as_i64() else { break };
        next = format!("&continuation_token={token}");
    }
    assert_eq!(paged, all);
}

#[tokio::test]
async fn exports_hold_every_entry_as_text_and_no_secret() {
    let world = World::new().await;
    let crowd = (0..1_100).map(|index| NewUser {
        email: format!("{index}@acme.example"),
        role_name: "Nobody".into(),
        ..NewUser::default()
    });
    world.app.service.add_users(&world.app.caller(&world.app.owner).await, crowd.collect()).await.unwrap();
    let key = world.owner.key("Lead").await;
    let token = text(&world.sign_in(&key, "ann").await.json()["id_token"]);
    let link = text(&world.owner.post("/user/", new_user("pat@acme.example", USER)).await.json()["verify_link"]);
    let link_secret = link.split_once("token=").unwrap().1;
    world.app.service.redeem_link(link_secret, PASSWORD).await.unwrap();
    world.owner.post("/role/", new_role("=1+1, \"é\"", json!([]))).await.expect(201);

    let lines = world.owner.get("/audit/?format=jsonl").await.expect(200);
    assert_eq!(lines.header("content-type"), "application/x-ndjson");
    let entries: Vec<Value> = lines.text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(json!(entries[..100]), world.owner.read("/audit/").await["entries"]);
    assert!(entries.len() > 1_100 && entries.iter().rev().zip(1..).all(|(entry, seq)| entry["seq"] == seq));

    let sheet = world.owner.get("/audit/?format=csv").await.expect(200);
    assert_eq!(sheet.header("content-disposition"), "attachment; filename=\"acme-audit.csv\"");
    let rows: Vec<std::collections::HashMap<String, String>> =
        csv::Reader::from_reader(sheet.text.as_bytes()).deserialize().map(Result::unwrap).collect();
    assert_eq!(rows.len(), entries.len());
    assert_eq!((rows[0]["target"].as_str(), &json!(rows[0]["after"])), ("'=1+1, \"é\"", &entries[0]["after"]));
    assert_eq!(world.owner.get("/audit/?format=csv&kind=api_key.create").await.text.lines().count(), 2);

    for secret in [key.text.rsplit('_').next().unwrap(), &token, link_secret, PASSWORD, "$argon2"] {
        assert!(!lines.text.contains(secret) && !sheet.text.contains(secret), "{secret} is in an export");
    }
    world.as_user("lee").await.get("/audit/?format=csv").await.refused(403, "forbidden");
}

#[tokio::test]
async fn a_new_version_always_shows_what_differs() {
    let world = World::new().await;
    let logged = async |grants: Value| {
        world.owner.set_grants("Agent", grants).await;
        let entry = world.owner.read("/audit/?limit=1").await["entries"][0].clone();
        (text(&entry["before"]), text(&entry["after"]))
    };
    logged(json!([read_in("eu"), read_in("us")])).await;
    let described = with(read_in("eu"), json!({"description": "For the Berlin desk"}));
    let (before, after) = logged(json!([described, read_in("us")])).await;
    assert!(before.contains("eu") && after == format!("{before} (For the Berlin desk)"), "{before} / {after}");
    let (before, after) = logged(json!([read_in("us"), described])).await;
    assert!(before != after && before.lines().count() == after.lines().count(), "{before} / {after}");
}
