//! Importing assignments. The forms that a file can take are tested with the sheet reader.

use serde_json::{Value, json};

use crate::harness::Reply;
use crate::harness::world::*;

async fn import(api: &Api, query: &str, rows: &str) -> Reply {
    api.send(&format!("/assignment/import{query}"), "text/csv", format!("Email,Role\n{rows}")).await
}

async fn assignments(world: &World) -> Vec<Value> {
    each(&world.owner.read("/user/").await["users"], "role_name")
}

#[tokio::test]
async fn a_dry_run_gives_the_report_that_applying_does() {
    let world = World::new().await;
    let (lee, before) = (world.as_user("lee").await, assignments(&world).await);
    let file = format!("NAT@acme.example, agent\n\nann@acme.example,Agent\nada@acme.example,{ADMIN}\n");
    let rows = json!([
        {"line": 2, "email": "nat@acme.example", "role_name": "Agent", "outcome": "change"},
        {"line": 4, "email": "ann@acme.example", "role_name": "Agent", "outcome": "unchanged"},
        {"line": 5, "email": "ada@acme.example", "role_name": ADMIN, "outcome": "unchanged"},
    ]);
    assert_eq!(import(&lee, "?dry_run=true", &file).await.expect(200).json(), json!({"applied": false, "rows": rows}));
    for (query, field) in [("?dryrun=true", "dryrun"), ("?dry_run", "dry_run"), ("?dry_run=yes", "dry_run")] {
        import(&lee, query, &file).await.invalid(field);
    }
    assert_eq!(assignments(&world).await, before);

    assert_eq!(import(&lee, "?dry_run=false", &file).await.expect(200).json(), json!({"applied": true, "rows": rows}));
    assert!(world.owner.may_read("nat", "eu").await);
    let logged = world.owner.read("/audit/?kind=role.assign").await["entries"].clone();
    assert_eq!(each(&logged, "summary"), ["Gave nat@acme.example the role “Agent”."]);
}

#[tokio::test]
async fn one_bad_row_applies_nothing() {
    let world = World::new().await;
    let (lee, before) = (world.as_user("lee").await, assignments(&world).await);
    let bad_rows = [
        ("ghost@acme.example,Agent", "no user"),
        ("ann@acme.example,Agnet", "Did you mean “Agent”?"),
        ("ann@acme.example,DefaultAdmin", "Did you mean “DefaultAdministratorRole”?"),
        ("ann@acme.example,", "no role"),
        ("ann@acme.example,Lead", "does not outrank"),
        ("ada@acme.example,Agent", "does not outrank"),
        ("nat@acme.example,Nobody", "Line 2"),
    ];
    for (row, cause) in bad_rows {
        let file = format!("nat@acme.example,Agent\n{row}\n");
        let refusal = import(&lee, "", &file).await.refused(422, "invalid");
        assert_eq!(each(&refusal["rows"], "outcome"), ["change", "error"]);
        assert!(refusal["applied"] == false && text(&refusal["rows"][1]["message"]).contains(cause), "{refusal}");
        assert_eq!(import(&lee, "?dry_run=true", &file).await.expect(200).json()["rows"], refusal["rows"]);
    }
    let abdication = import(&world.owner, "", "owner@acme.example,Agent\n").await.refused(422, "invalid");
    assert!(text(&abdication["rows"][0]["message"]).contains("last active owner"));
    assert_eq!(assignments(&world).await, before);
}

#[tokio::test]
async fn the_body_is_the_file_whatever_it_is_called() {
    let world = World::new().await;
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row_matrix(0, 0, [["User ID", "Role Name"], ["nat", "Lead"]]).unwrap();
    let file = workbook.save_to_buffer().unwrap();
    let send = async |content_type: &str, body: &[u8]| world.owner.send("/assignment/import", content_type, body).await;
    assert!(send("multipart/form-data; boundary=x", &file).await.invalid("file").contains("not a form"));
    assert!(send("text/csv", b"%PDF-1.7").await.invalid("file").contains("PDF"));
    send("text/csv", b"").await.invalid("file");
    send("application/x-www-form-urlencoded", &file).await.expect(200);
    assert_eq!(world.owner.user("nat").await["role_name"], "Lead");
}
