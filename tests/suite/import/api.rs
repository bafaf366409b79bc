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

#[tokio::test]
async fn a_workbook_with_people_on_two_sheets_needs_one_named() {
    let world = World::new().await;
    let mut workbook = rust_xlsxwriter::Workbook::new();
    workbook.add_worksheet().write_row_matrix(0, 0, [["Email", "Role"], ["ann@acme.example", "Lead"]]).unwrap();
    let second = workbook.add_worksheet().set_name("Night shift").unwrap();
    second.write_row(0, 0, ["nat@acme.example", "Agent"]).unwrap();
    let (file, before) = (workbook.save_to_buffer().unwrap(), assignments(&world).await);
    let send = async |query: &str| world.owner.send(&format!("/assignment/import{query}"), "", &file[..]).await;

    assert!(send("").await.invalid("file").contains("sheet="));
    assert!(send("?sheet=Day").await.invalid("file").contains("No sheet is named"));
    assert!(send("?sheet=Night+shift").await.invalid("file").contains("user_column="));
    assert_eq!(assignments(&world).await, before);

    let report = send("?sheet=Night+shift&user_column=A&role_column=B").await.expect(200).json();
    let message = "Read only the sheet \"Night shift\", and not \"Sheet1\" (lists people).";
    assert_eq!(report["notes"], json!([{"kind": "unread_sheets", "message": message}]));
    assert_eq!(world.owner.user("nat").await["role_name"], "Agent");
    assert_eq!(world.owner.user("ann").await["role_name"], "Agent");
}

#[tokio::test]
async fn one_role_for_all_follows_the_rules_of_any_other() {
    let world = World::new().await;
    let lee = world.as_user("lee").await;
    let file = "userPrincipalName,mail\nnat@acme.example,\n";
    let send = async |query: &str| lee.send(&format!("/assignment/import{query}"), "text/csv", file).await;
    assert!(send("").await.invalid("file").contains("The role column is missing"));
    for (query, field) in [("?role=Agent&role_column=B", "role"), ("?role=+", "role"), ("?first_line=0", "first_line")]
    {
        send(query).await.invalid(field);
    }
    for (role, cause) in [("Lead", "does not outrank"), ("Agnet", "Did you mean")] {
        let refusal = send(&format!("?role={role}")).await.refused(422, "invalid");
        assert!(text(&refusal["rows"][0]["message"]).contains(cause), "{refusal}");
        assert_eq!(each(&refusal["notes"], "kind"), ["columns"]);
    }
    send("?role=agent").await.expect(200);
    assert_eq!(world.owner.user("nat").await["role_name"], "Agent");
}

#[tokio::test]
async fn the_organizations_roles_and_users_settle_an_encoding() {
    let world = World::new().await;
    world.app.add_role("Касса", json!([])).await;
    world.owner.post("/user/", new_user("paweł@acme.example", "Nobody")).await.expect(201);
    let files = [
        (encoding_rs::WINDOWS_1251, "nat@acme.example", "Касса", "Windows-1251"),
        (encoding_rs::WINDOWS_1250, "paweł@acme.example", "Agent", "Windows-1250"),
    ];
    for (encoding, email, role, name) in files {
        let file = encoding.encode(&format!("Email;Role\r\n{email};{role}\r\n")).0.into_owned();
        let report = world.owner.send("/assignment/import", "text/csv", file).await.expect(200).json();
        assert_eq!(report["rows"], json!([{"line": 2, "email": email, "role_name": role, "outcome": "change"}]));
        assert!(text(&report["notes"][0]["message"]).contains(name), "{report}");
    }
}

#[tokio::test]
async fn an_encoding_that_the_roles_leave_open_must_be_named() {
    let world = World::new().await;
    for role in ["Team è", "Team č"] {
        world.app.add_role(role, json!([])).await;
    }
    let file = b"Email,Role\nnat@acme.example,Team \xe8\n";
    let send = async |query: &str| world.owner.send(&format!("/assignment/import{query}"), "text/csv", &file[..]).await;
    assert!(send("").await.invalid("file").contains("encoding="));
    assert!(send("?encoding=morse").await.invalid("file").contains("\"morse\""));
    send("?encoding=windows-1250").await.expect(200);
    assert_eq!(world.owner.user("nat").await["role_name"], "Team č");
}
