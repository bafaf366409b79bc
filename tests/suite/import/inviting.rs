//! Inviting the people whom an import does not know.

use serde_json::json;

use super::lists::{assert_outcomes, import, members, world};
use crate::harness::world::*;

const HEADER: &str = "Email,First name,Last name,Role,User ID,Groups\n";

#[tokio::test]
async fn strangers_are_invited_only_when_asked_and_get_no_link() {
    let world = world().await;
    let file = format!(
        "{HEADER}Zoe@acme.example,Zoë,Roy,nobody,u-7,EU desk\nkim@acme.example,,,Agent,,\n\
         ZOE@acme.example,,,,,Social\nann@acme.example,Other,Name,Agent,,\n"
    );
    let lee = world.as_user("lee").await;
    assert_outcomes(&import(&world, &lee, "groups=add", &file).await, &["no user", "no user", "no user", "unchanged"]);

    let rows = import(&world, &lee, "groups=add&invite=true", &file).await;
    assert_outcomes(&rows, &["change", "change", "change", "unchanged"]);
    assert_eq!(each(&rows, "invited"), [json!(true), json!(true), json!(null), json!(null)]);
    let zoe = world.owner.user(&text(&rows[0]["user_id"])).await;
    assert_eq!(
        [&zoe["user_id"], &zoe["first_name"], &zoe["last_name"], &zoe["role_name"]],
        ["u-7", "Zoë", "Roy", "Nobody"]
    );
    assert_eq!(world.owner.user(&text(&rows[1]["user_id"])).await["email"], "kim@acme.example");
    assert!(world.owner.may_read("u-7", "eu").await);
    assert_eq!(members(&world, "Social").await, ["u-7"]);
    assert_eq!(world.owner.user("ann").await["first_name"], "");
    assert!(!rows.to_string().contains("token"));
    let logged = each(&world.owner.read("/audit/?kind=user.invite&limit=2").await["entries"], "summary");
    assert_eq!(logged, ["Invited kim@acme.example as “Agent”.", "Invited zoe@acme.example as “Nobody”."]);

    assert_outcomes(&import(&world, &lee, "groups=add&invite=true", &file).await, &["unchanged"; 4]);
}

#[tokio::test]
async fn each_invitation_follows_the_rules_of_a_single_one() {
    let world = world().await;
    let own = json!({"owner_id": {"type": "Equals", "value": "{self_user_id}"}});
    world.app.add_role("Self-serve", json!([{"permission_name": DELETE, "conditions": own}])).await;
    let grants = json!([allow("User:*"), {"permission_name": DELETE, "conditions": own}]);
    world.app.add_role("Host", grants).await;
    world.owner.assign("ann", "Host").await.expect(200);
    world.owner.delete("/user/nat").await.expect(204);

    let (host, long) = (world.as_user("ann").await, "x".repeat(300));
    let cases = [
        ("kim@acme.example,,,Self-serve,,", "change"),
        ("a@acme.example,,,Lead,,", "does not outrank"),
        ("b@acme.example,,,Self-serve,u-1,", "act as this user"),
        ("c@acme.example,,,,,Social", "needs a role"),
        ("d@acme.example,,,Nobdy,,", "no role named"),
        ("not an address,,,Nobody,,", "The email is not valid"),
        (&format!("e@acme.example,{long},,Nobody,,"), "The first name is not valid"),
        ("f@acme.example,#N/A,,Nobody,,", "a formula's error"),
        ("g@acme.example,,,Nobody,lee,", "is taken"),
        ("h@acme.example,,,Nobody,nat,", "never reused"),
        ("i@acme.example,,,Nobody,u-2,", "change"),
        ("j@acme.example,,,Nobody,u-2,", "is taken"),
        ("i@acme.example,,,Nobody,u-3,", "another id"),
        ("k@acme.example,,,Nobody,lee@acme.example,", "another user's email"),
        (",,,Nobody,u-4,", "no user with the id"),
        ("l@acme.example,,,Nobody,,EU desk", "does not outrank"),
    ];
    let file = HEADER.to_owned() + &cases.map(|(row, _)| row).join("\n");
    assert_outcomes(&import(&world, &host, "groups=add&invite=true", &file).await, &cases.map(|(_, outcome)| outcome));

    world.owner.set_grants("Host", json!([allow("Role:AssignRole")])).await;
    host.send("/assignment/import?invite=true", "text/csv", file).await.refused(403, "forbidden");
}
