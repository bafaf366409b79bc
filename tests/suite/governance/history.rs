//! What someone held at a time in the past.

use fastrand::Rng;
use jiff::{SignedDuration, Timestamp};
use remit::internals::model::clock::days;
use serde_json::{Value, json};

use crate::harness::rounds;
use crate::harness::world::*;

async fn at(world: &World, user_id: &str, time: impl ToString) -> Value {
    world.owner.read(&format!("/user/{user_id}/role/?at={}", time.to_string())).await
}

/// A moment with a minute on each side in which nothing changes.
fn mark(world: &World) -> Timestamp {
    world.app.clock.advance(SignedDuration::from_mins(2));
    world.app.clock.now() - SignedDuration::from_mins(1)
}

/// Without the ends, which for the past are the real ones.
fn held(answer: &Value) -> Vec<String> {
    let one = |role: &Value| {
        let is_on = role["active_until"].is_string();
        format!("{} {} {} {} {is_on}", role["role_name"], role["via"], role["group_name"], role["max_duration"])
    };
    let mut held = Vec::from_iter(answer["roles"].as_array().unwrap().iter().map(one));
    held.sort();
    held
}

/// Some are refused, such as taking what is not held.
async fn change_something(world: &World, random: &mut Rng) {
    let (owner, role) = (&world.owner, random.choice(["Agent", "Nobody", "Other"]).unwrap());
    let (group, duration) = (random.choice(["Day", "Night"]).unwrap(), random.choice([None, Some("PT150M")]).unwrap());
    let reply = match random.u8(..16) {
        0 => owner.assign("ann", role).await,
        1 => owner.post("/user/ann/role/", json!({"role_name": role, "duration": duration})).await,
        2 | 3 => {
            let eligible = json!({"role_name": role, "duration": duration, "eligible": true, "max_duration": "PT4H"});
            owner.post("/user/ann/role/", eligible).await
        }
        4 => owner.delete(&format!("/user/ann/role/{role}")).await,
        5 | 6 => {
            owner.post(&format!("/group/{group}/member/"), json!({"user_ids": ["ann"], "duration": duration})).await
        }
        7 => owner.delete(&format!("/group/{group}/member/ann")).await,
        8 => owner.post(&format!("/group/{group}"), json!({"role_names": [role], "eligible_roles": []})).await,
        9 => {
            let eligible = json!([{"role_name": role, "max_duration": "PT4H"}]);
            owner.post(&format!("/group/{group}"), json!({"role_names": [], "eligible_roles": eligible})).await
        }
        10 => {
            owner.delete(&format!("/group/{group}")).await.expect(204);
            owner.post("/group/", json!({"name": group, "role_names": [role]})).await
        }
        11..=14 => {
            let activation = json!({"role_name": role, "duration": "PT150M", "justification": "On call."});
            world.as_user("ann").await.post("/me/activation/", activation).await
        }
        _ => world.as_user("ann").await.delete(&format!("/me/activation/{role}")).await,
    };
    assert!(reply.status < 500, "{reply:?}");
}

#[tokio::test]
async fn the_past_is_what_was_listed_at_the_time() {
    let mut world = World::new().await;
    world.app.add_role("Other", json!([allow(DELETE)])).await;
    for group in ["Day", "Night"] {
        world.owner.add_group(group, &["Other"], &["ann"]).await;
    }
    let (random, mut seen) = (&mut Rng::with_seed(1), Vec::new());
    for _ in 0..rounds(150) {
        change_something(&world, random).await;
        seen.push((mark(&world), held(&world.owner.read("/user/ann/role/").await)));
        world.wait(SignedDuration::from_mins(58)).await;
        if random.u8(..5) == 0 {
            world.app.service.clean_up().await.unwrap();
        }
    }
    world.wait(days(60)).await;
    world.app.service.clean_up().await.unwrap();
    for (step, (time, then)) in seen.iter().enumerate() {
        assert_eq!(&held(&at(&world, "ann", time).await), then, "step {step}");
    }
    assert!(seen.iter().flat_map(|(_, then)| then).any(|role| role.ends_with("true")), "no role was ever turned on");
}

#[tokio::test]
async fn a_past_role_has_its_present_or_last_name_and_its_real_end() {
    let world = World::new().await;
    let owner = &world.owner;
    world.app.add_role("Brief", json!([])).await;
    owner.post("/user/ann/role/", json!({"role_name": "Brief", "duration": "P30D"})).await.expect(200);
    let before = mark(&world);
    owner.delete("/user/ann/role/Brief").await.expect(204);
    owner.delete("/role/Brief").await.expect(204);
    owner.post("/role/Agent/rename", json!({"name": "Helper"})).await.expect(200);
    owner.post("/user/ann", json!({"active": false})).await.expect(204);
    let after = mark(&world);
    owner.post("/user/ann", json!({"active": true})).await.expect(204);

    let then = at(&world, "ann", before).await;
    assert_eq!(
        (each(&then["roles"], "role_name"), &then["active"]),
        (vec![json!("Helper"), json!("Brief")], &json!(true))
    );
    assert!((before..after).contains(&text(&then["roles"][1]["expires_at"]).parse::<Timestamp>().unwrap()));
    let then = at(&world, "ann", after).await;
    assert_eq!((each(&then["roles"], "role_name"), &then["active"]), (vec![json!("Helper")], &json!(false)));
}

#[tokio::test]
async fn a_date_means_its_end_and_the_future_is_refused() {
    let mut world = World::new().await;
    world.wait(days(2)).await;
    world.owner.assign("ann", "Lead").await.expect(200);
    let date = |offset: i64| (world.app.clock.now() + days(offset)).strftime("%Y-%m-%d").to_string();
    assert_eq!(at(&world, "ann", date(-3)).await, json!({"roles": [], "active": false}));
    for (offset, role) in [(-1, "Agent"), (0, "Lead")] {
        assert_eq!(each(&at(&world, "ann", date(offset)).await["roles"], "role_name"), [role]);
    }
    for bad in [date(1).as_str(), "yesterday", "2026-02-30"] {
        world.owner.get(&format!("/user/ann/role/?at={bad}")).await.invalid("at");
    }
    let nat = world.as_user("nat").await;
    let (now, then) = (nat.get("/user/ann/role/").await, nat.get(&format!("/user/ann/role/?at={}", date(-1))).await);
    assert!(then.status >= 400 && then.status == now.status, "{then:?}");
}
