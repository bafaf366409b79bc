//! Importing extra roles and groups.

use std::sync::Mutex;

use jiff::SignedDuration;
use remit::internals::sheet::{Choice, ListChoice, ListMode};
use serde_json::{Value, json};

use crate::harness::world::*;

/// With the groups "EU desk", of Agents, and "Social" and "Secret", which have no roles.
pub async fn world() -> World {
    let world = World::new().await;
    for (name, roles) in [("EU desk", json!(["Agent"])), ("Social", json!([])), ("Secret", json!([]))] {
        world.owner.post("/group/", json!({"name": name, "role_names": roles})).await.expect(201);
    }
    world
}

async fn last_change(world: &World) -> Value {
    world.owner.read("/audit/?refused=false&limit=1").await["entries"][0].clone()
}

/// Previews and then applies, checks that the two agree, and gives the rows.
pub async fn import(world: &World, api: &Api, query: &str, file: &str) -> Value {
    let send = async |more: &str| api.send(&format!("/assignment/import?{query}{more}"), "text/csv", file).await;
    let before = last_change(world).await;
    let preview = send("&dry_run=true").await.expect(200).json();
    assert_eq!(last_change(world).await, before);
    let outcomes = each(&preview["rows"], "outcome");
    let has = |outcome: &str| outcomes.iter().any(|each| each == outcome);
    let report = send("&dry_run=false").await.expect(if has("error") { 422 } else { 200 }).json();
    assert_eq!(last_change(world).await != before, has("change") && !has("error"));
    for field in ["outcome", "message", "invited", "extra_roles", "groups"] {
        assert_eq!(each(&preview["rows"], field), each(&report["rows"], field));
    }
    report["rows"].clone()
}

/// Each row's outcome, or for an error some words of its message.
#[track_caller]
pub fn assert_outcomes(rows: &Value, expected: &[&str]) {
    assert_eq!(rows.as_array().unwrap().len(), expected.len());
    for (row, expected) in rows.as_array().unwrap().iter().zip(expected) {
        let is_that_error = row["outcome"] == "error" && text(&row["message"]).contains(expected);
        assert!(if expected.contains(' ') { is_that_error } else { row["outcome"] == *expected }, "{expected}: {row}");
    }
}

pub async fn members(world: &World, group: &str) -> Vec<Value> {
    each(&world.owner.read(&format!("/group/{}/member/", encoded(group))).await["members"], "user_id")
}

async fn join(world: &World, group: &str, user_id: &str, duration: Option<&str>) {
    let body = json!({"user_ids": [user_id], "duration": duration});
    world.owner.post(&format!("/group/{}/member/", encoded(group)), body).await.expect(200);
}

async fn holder_of(world: &World, name: &str, grants: Value) -> Api {
    world.app.add_role(name, grants).await;
    let user = with(new_user(&format!("{name}@acme.example"), name), json!({"user_id": name}));
    world.owner.post("/user/", user).await.expect(201);
    world.as_user(name).await
}

fn in_days(world: &World, days: i64) -> String {
    format!("{:.0}", world.app.clock.now() + SignedDuration::from_hours(24 * days))
}

#[tokio::test]
async fn a_call_that_does_not_ask_leaves_the_lists_unread_and_says_so() {
    let world = world().await;
    let file = "Email,Role,Groups\nnat@acme.example,Agent,Social;Everyone\n";
    let report = world.owner.send("/assignment/import", "text/csv", file).await.expect(200).json();
    assert_eq!(
        report["rows"],
        json!([{"line": 2, "email": "nat@acme.example", "role_name": "Agent", "outcome": "change"}])
    );
    assert!(text(&report["notes"][0]["message"]).contains("(\"Groups\") was not read"));
    assert!(members(&world, "Social").await.is_empty());

    let wrong = [
        ("groups=yes", "groups"),
        ("groups_column=C", "groups_column"),
        ("keep_roles=true", "file"),
        ("groups=add&keep_roles=true&role=Agent", "keep_roles"),
        ("extra_roles=add", "file"),
    ];
    for (query, field) in wrong {
        world.owner.send(&format!("/assignment/import?{query}"), "text/csv", file).await.invalid(field);
    }
}

#[tokio::test]
async fn adding_takes_nothing_away_and_rows_of_one_person_add_up() {
    let world = world().await;
    join(&world, "Secret", "nat", None).await;
    join(&world, "Social", "nat", Some("P1D")).await;
    let end = in_days(&world, 7);
    let file = format!(
        "Email,Groups,Extra roles\nnat@acme.example,social,\nnat@acme.example,eu desk (until {end}),\nann@acme.example,,Nobody\n"
    );
    let (lee, query) = (world.as_user("lee").await, "groups=add&extra_roles=add");
    let rows = import(&world, &lee, query, &file).await;
    assert_outcomes(&rows, &["unchanged", "change", "change"]);
    assert_eq!(rows[1]["groups"], json!([{"name": "EU desk", "action": "add", "expires_at": end}]));
    assert_eq!(rows[2]["extra_roles"], json!([{"name": "Nobody", "action": "add", "expires_at": null}]));
    assert!(world.owner.may_read("nat", "eu").await);
    assert_eq!(members(&world, "Secret").await, ["nat"]);
    assert_eq!(world.owner.user("nat").await["role_name"], "Nobody");
    let logged = each(&world.owner.read("/audit/?limit=2").await["entries"], "summary");
    assert_eq!(
        logged,
        ["Gave ann@acme.example the extra role “Nobody”.", "Added nat@acme.example to the group “EU desk”."]
    );
    assert_outcomes(&import(&world, &lee, query, &file).await, &["unchanged"; 3]);

    let keeping =
        import(&world, &lee, "groups=add&keep_roles=true", "Email,Role,Groups\nann@acme.example,CEO,Social\n");
    assert_outcomes(&keeping.await, &["change"]);
}

#[tokio::test]
async fn replacing_makes_the_cell_the_whole_list_of_what_the_caller_sees() {
    let world = world().await;
    let secret = json!({"group_name": {"type": "Equals", "value": "Secret"}});
    let blind = json!({"action": "Deny", "permission_name": "User:GetGroup", "conditions": secret});
    let clerk = holder_of(&world, "clerk", json!([allow(READ), allow("User:*"), blind])).await;
    for group in ["Secret", "Social", "EU desk"] {
        join(&world, group, "nat", Some("P1D")).await;
        join(&world, group, "ann", None).await;
    }
    let rows =
        import(&world, &clerk, "groups=replace", "Email,Groups\nnat@acme.example,Social\nann@acme.example,\n").await;
    assert_eq!(each(&rows[0]["groups"], "action"), ["change_end", "remove"]);
    assert_eq!(each(&rows[1]["groups"], "name"), ["EU desk", "Social"]);
    assert_eq!(members(&world, "Secret").await, ["ann", "nat"]);
    assert_eq!(members(&world, "Social").await, ["nat"]);
    assert!(members(&world, "EU desk").await.is_empty());

    let rows = import(&world, &clerk, "groups=add", "Email,Groups\nlee@acme.example,Secret\n").await;
    assert_outcomes(&rows, &["no group named “Secret”"]);
    assert!(!text(&rows[0]["message"]).contains("mean “Secret”"));
    clerk
        .send("/assignment/import", "text/csv", "Email,Role\nnat@acme.example,Agent\n")
        .await
        .refused(403, "forbidden");
}

#[tokio::test]
async fn each_refused_row_is_marked_and_nothing_is_applied() {
    let world = world().await;
    world.app.add_role("Muted", json!([{"action": "Deny", "permission_name": DELETE}])).await;
    world.app.add_role("Cleaner", json!([allow(DELETE)])).await;
    world.app.add_user("cleo@acme.example", "Cleaner").await;
    world.app.add_user("max@acme.example", "Cleaner").await;
    let query = "groups=replace&extra_roles=replace";
    let header = "Email,Role,Extra roles,Groups\n";
    import(&world, &world.owner, query, &format!("{header}max@acme.example,,Muted,\n")).await;
    join(&world, "Social", "ann", None).await;

    let lee = world.as_user("lee").await;
    let bad_rows = [
        ("ann@acme.example,,,Socail", "Did you mean “Social”?"),
        ("ann@acme.example,,Agnet,", "Did you mean “Agent”?"),
        ("ann@acme.example,,Lead,", "does not outrank"),
        ("lee@acme.example,,,Social", "Nobody gives themself"),
        ("cleo@acme.example,,Muted,", "put a Deny on"),
        ("max@acme.example,,,", "lift a Deny"),
        ("ann@acme.example,,,Social (until 2020-01-01)", "has passed, but"),
        ("ann@acme.example,,,Social (until 2999-01-01)", "ten years"),
        (&format!("nat@acme.example,,,Social (until {})", in_days(&world, 1)), "Line 2 gives “Social” another end"),
    ];
    for (row, cause) in bad_rows {
        let rows = import(&world, &lee, query, &format!("{header}nat@acme.example,Agent,,Social\n{row}\n")).await;
        assert_outcomes(&rows, &["change", cause]);
    }
    let together = format!("{header}cleo@acme.example,,Muted,\nada@acme.example,,,Social\nmax@acme.example,,,\n");
    assert_outcomes(&import(&world, &lee, query, &together).await, &["put a Deny on", "change", "lift a Deny"]);
}

#[tokio::test]
async fn owners_stay_people_by_their_primary_role_and_limits_hold() {
    let world = world().await;
    let account = world.owner.post("/service_account/", json!({"name": "Robot", "role_name": "Nobody"})).await;
    let robot = text(&account.expect(201).json()["user_id"]);
    let mut names = Vec::new();
    for index in 0..50 {
        names.push(world.app.add_role(&format!("R{index}"), json!([])).await.name.clone());
    }
    let send = async |rows: String| {
        import(&world, &world.owner, "extra_roles=add", &format!("User ID,Role,Extra roles\n{rows}")).await
    };
    assert_outcomes(&send(format!("nat,,{}\n{robot},,Agent\n", names.join(";"))).await, &["change", "change"]);
    let rows = send(format!("nat,,Agent\n{robot},{OWNER},\nann,,{OWNER}\n")).await;
    assert_outcomes(&rows, &["at most 50 extra roles", "cannot be an owner", "only be someone's primary role"]);
    assert_eq!(rows[1]["email"], "Robot");
}

#[tokio::test]
async fn lists_are_judged_for_the_user_as_the_move_leaves_them() {
    let world = world().await;
    let agents = json!({"role_name": {"type": "Equals", "value": "Agent"}});
    let of_agents = json!({"permission_name": "User:ModifyGroupMembers", "conditions": agents});
    let grants = json!([allow(READ), allow("Role:*"), allow("User:GetUserInfo"), allow("User:GetGroup"), of_agents]);
    let clerk = holder_of(&world, "clerk", grants).await;
    let send = async |row: &str| import(&world, &clerk, "groups=add", &format!("Email,Role,Groups\n{row}\n")).await;
    assert_outcomes(&send("ann@acme.example,Nobody,Social").await, &["does not allow User:ModifyGroupMembers"]);
    assert_outcomes(&send("nat@acme.example,Agent,Social").await, &["change"]);
}

#[tokio::test]
async fn a_file_that_reaches_the_caller_is_judged_without_their_roles_that_end() {
    let world = world().await;
    world.owner.post("/user/ann/role/", json!({"role_name": "Lead", "duration": "PT1H"})).await.expect(200);
    join(&world, "Social", "ann", None).await;
    let (ann, others) = (world.as_user("ann").await, "Email,Groups\nnat@acme.example,Social\n");
    let rows = import(&world, &ann, "groups=replace", &format!("{others}ann@acme.example,\n")).await;
    assert_outcomes(&rows, &["would outlast your roles", "change"]);
    assert_outcomes(&import(&world, &ann, "groups=replace", others).await, &["change"]);
}

#[tokio::test]
async fn an_end_that_has_passed_gives_nothing() {
    let mut world = world().await;
    let file = format!("Email,Groups\nnat@acme.example,EU desk (until {})\n", in_days(&world, 1));
    assert_outcomes(&import(&world, &world.owner, "groups=replace", &file).await, &["change"]);
    world.wait(SignedDuration::from_hours(25)).await;
    assert!(!world.owner.may_read("nat", "eu").await);
    let rows = import(&world, &world.owner, "groups=replace", &file).await;
    assert_outcomes(&rows, &["unchanged"]);
    assert!(text(&rows[0]["message"]).contains("not given"));
}

#[tokio::test]
async fn progress_runs_through_every_stage_and_a_stale_preview_removes_nothing() {
    let world = world().await;
    let (service, owner) = (&world.app.service, world.app.caller(&world.app.owner).await);
    let newcomers: String = (0..2_500).map(|index| format!("p{index}@acme.example,Nobody,Social\n")).collect();
    let file = format!("Email,Role,Groups\nnat@acme.example,Agent,Social\n{newcomers}");
    let lists = [ListChoice::default(), ListChoice { mode: Some(ListMode::Replace), column: None }];
    let choice = Choice { lists, invite: true, ..Choice::default() };
    let reading = &service.read_sheet(&owner, file.as_bytes(), &choice).await.unwrap();
    let shown = async || service.preview_import(&owner, reading).await.unwrap().fingerprint();

    let first = shown().await;
    join(&world, "Secret", "nat", None).await;
    let stale = service.import(&owner, reading, Some(&first), &|_, _| {}).await;
    assert!(stale.unwrap_err().to_string().contains("after the preview"));

    let heard = Mutex::new(Vec::new());
    let listen = |done, total| heard.lock().unwrap().push((done, total));
    assert!(service.import(&owner, reading, Some(&shown().await), &listen).await.unwrap().applied);
    assert_eq!(heard.into_inner().unwrap(), [0, 2_000, 2_500, 2_501, 4_501, 5_002].map(|done| (done, 5_002)));
    assert_eq!(world.owner.read("/group/Social").await["member_count"], 2_501);
}
