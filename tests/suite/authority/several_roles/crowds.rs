//! Where an edit reaches many people, the judge looks only at those whom it could wrong. The verdicts must be the same.

use super::*;

/// More than the judge takes one by one, and more than it reads at once.
const CROWD: usize = 1_050;

/// Each with their roles, and whether the help desk may put a Deny of reading on them, and lift one of editing.
const PEOPLE: [(&str, &[&str], [bool; 2]); 10] = [
    ("junior", &["Travel"], [true, true]),
    ("director", &["Chief"], [false, false]),
    ("deactivated", &["Chief"], [false, false]),
    ("extra", &["Empty", "Editor"], [false, false]),
    ("member", &["Empty"], [false, false]),
    ("mixed", &["Travel", "Payroll"], [false, false]),
    ("accountant", &["Payroll"], [true, false]),
    ("colleague", &["Desk"], [false, true]),
    ("split", &["Clerk", "Reader"], [false, true]),
    ("lent", &["Empty"], [true, false]),
];

/// The answer to each edit, with each of [`PEOPLE`] in turn among `size` others who stand in nobody's way.
async fn verdicts(size: usize) -> Vec<(u16, Json)> {
    let firm = Firm::new().await;
    let (service, owner) = (&firm.app.service, &firm.owner);
    let desk = firm.hire("desk", &["Desk"]).await;
    firm.app.define(base_role("Basics", &[])).await;
    firm.app.define(heir("Badge", "Basics", &[deny(EDIT)])).await;
    // The roles alone cannot clear its holders, so they are read too.
    firm.app.define(new_role("Helper", &[allow(READ), allow(MODIFY_ROLE)])).await;
    let ids: Vec<String> = (0..size).map(|number| format!("a{number}")).collect();
    let crowd = ids.iter().map(|id| NewUser { id: Some(id.clone()), ..new_user(id, "Helper") });
    service.add_users(&firm.app.boss().await, crowd.collect()).await.unwrap();
    firm.group("All", &["Badge", "Pause"], &[]).await;
    owner.post("/group/All/member/", json!({"user_ids": ids})).await.expect(200);
    for (id, roles, _) in PEOPLE {
        firm.hire(id, roles).await;
    }
    firm.group("Editors", &["Editor"], &["member"]).await;
    owner.post("/user/deactivated", json!({"active": false})).await.expect(204);
    let lent = User { id: "lent".into(), ..firm.app.owner.clone() };
    service.give_temporary_grant(&firm.app.boss().await, temporary(&lent, allow("Doc:*"))).await.unwrap();

    let grants = |grants: &[Grant]| json!({"permission_grants": grants});
    let roles = |roles: &[&str]| json!({"role_names": roles});
    // Whether it lifts, where it goes, what it says, and what undoes it.
    let edits = [
        (false, "/role/Badge", grants(&[deny(EDIT), deny(READ)]), grants(&[deny(EDIT)])),
        (false, "/role/Basics", grants(&[deny(READ)]), grants(&[])),
        (false, "/group/All", roles(&["Badge", "Pause", "NoRead"]), roles(&["Badge", "Pause"])),
        (true, "/role/Badge", grants(&[]), grants(&[deny(EDIT)])),
        (true, "/group/All", roles(&["Badge"]), roles(&["Badge", "Pause"])),
    ];
    let mut verdicts = Vec::new();
    for (id, _, allowed) in PEOPLE {
        owner.add(id, "All", None).await.expect(200);
        for (lifts, path, edit, undoing) in &edits {
            let reply = desk.post(path, edit.clone()).await;
            let expected = if allowed[usize::from(*lifts)] { 200 } else { 403 };
            assert_eq!(reply.status, expected, "{id} among {size}, {path} {edit}: {}", reply.text);
            verdicts.push((reply.status, reply.json()["message"].clone()));
            owner.post(path, undoing.clone()).await.expect(200);
        }
        owner.remove(id, "All").await.expect(204);
    }
    verdicts
}

#[tokio::test]
async fn an_edit_that_reaches_a_crowd_gets_the_verdict_that_it_gets_among_few() {
    assert_eq!(verdicts(CROWD).await, verdicts(2).await);
}
