//! The names that applications already have for their permissions.

use serde_json::{Value, json};

use crate::harness::world::*;

const NAMES: [&str; 11] = [
    "user:read",
    "role:edit",
    "organization:read",
    "user:getuserinfo",
    "repo:issues:write",
    "repo:push",
    "orders.create",
    "2fa:reset",
    "billing/invoice:read",
    "Microsoft.Compute/disks/read",
    "@acme/ui:publish+tag#1",
];

async fn world() -> World {
    let world = World::new().await;
    for name in NAMES {
        world.owner.post("/permission/", json!({"name": name})).await.expect(201);
    }
    world
}

async fn may(world: &World, permission: &str) -> bool {
    let question = json!({"user_id": "ann", "permission_name": permission});
    world.owner.post("/access/check", question).await.expect(200).json()["allowed"] == true
}

#[tokio::test]
async fn they_work_in_paths_and_in_the_roles_file() {
    let world = world().await;
    world.owner.set_grants("Agent", json!(["orders.*", "repo:issues:*", "@acme/*"].map(allow))).await;
    let file = world.owner.get("/definition?format=yaml").await.expect(200).text;
    world.owner.set_grants("Agent", json!([])).await;
    for name in NAMES {
        let path = format!("/permission/{}", encoded(name));
        assert_eq!(world.owner.post(&path, json!({"description": "New"})).await.expect(200).json()["name"], name);
        world.owner.delete(&path).await.expect(204);
    }
    world.owner.send("/definition", "application/yaml", file.clone()).await.expect(200);
    assert_eq!(world.owner.get("/definition?format=yaml").await.text, file);
    assert!(may(&world, "orders.create").await);
}

#[tokio::test]
async fn a_wildcard_allows_the_names_that_start_with_it() {
    let world = world().await;
    let cases: [(&str, &[&str]); 6] = [
        ("user:*", &["user:read", "user:getuserinfo"]),
        ("User:*", &["User:GetUserInfo"]),
        ("repo:*", &["repo:issues:write", "repo:push"]),
        ("repo:issues:*", &["repo:issues:write"]),
        ("orders.*", &["orders.create"]),
        ("billing/*", &["billing/invoice:read"]),
    ];
    for (wildcard, expected) in cases {
        world.owner.set_grants("Agent", json!([allow(wildcard)])).await;
        for name in NAMES.into_iter().chain(["User:GetUserInfo"]) {
            assert_eq!(may(&world, name).await, expected.contains(&name), "{wildcard} {name}");
        }
    }
    for (wrong, meant) in [("orders:*", "orders.*"), ("repo*", "repo:*"), ("repo:*:write", "repo:issues:write")] {
        let refusal =
            world.owner.post("/role/", new_role("Wrong", json!([allow(wrong)]))).await.refused(422, "invalid");
        assert_eq!(refusal["errors"][0]["suggestion"], meant);
    }
}

#[tokio::test]
async fn a_name_that_is_malformed_or_a_slip_of_case_is_refused() {
    let world = world().await;
    let add = async |name: &str| world.owner.post("/permission/", json!({"name": name})).await;
    for name in ["read", "repo:", ":read", "orders.", "../x", "repo:*", "a*:b", "a b:c", "=a:b", "a:b\n", "Rоle:x"] {
        add(name).await.invalid("name");
    }
    for name in ["USER:write", "user:Read", "User:getuserinfo", "Repo:wiki:edit", "repo:Issues:read", "Orders.list"] {
        assert!(text(&add(name).await.refused(409, "conflict")["message"]).contains("letter case"), "{name}");
    }
    add("User:Read").await.expect(201);
}

#[tokio::test]
async fn authzen_finds_them_by_type_and_action() {
    let world = world().await;
    let cases = [
        ("user", "read", "user:read"),
        ("billing/invoice", "read", "billing/invoice:read"),
        ("repo", "issues:write", "repo:issues:write"),
        ("repo:issues", "write", "repo:issues:write"),
        ("orders", "create", "orders.create"),
        ("order", "orders.create", "orders.create"),
        ("Microsoft.Compute/disks", "read", "Microsoft.Compute/disks/read"),
        ("anything", "2fa:reset", "2fa:reset"),
    ];
    for (_, _, granted) in cases {
        world.owner.set_grants("Agent", json!([allow(granted)])).await;
        let ask = |(kind, action, _)| json!({"resource": {"type": kind, "id": "1"}, "action": {"name": action}});
        let batch = json!({"subject": {"type": "user", "id": "ann"}, "evaluations": cases.map(ask)});
        let answer = world.owner.post("/access/v1/evaluations", batch).await.expect(200).json();
        assert_eq!(each(&answer["evaluations"], "decision"), cases.map(|(.., meant)| Value::from(meant == granted)));
    }
}
