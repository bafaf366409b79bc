//! The resources that an application tells Remit about.

use std::collections::BTreeSet;

use fastrand::Rng;
use remit::internals::store::count_statements;
use serde_json::{Value, json};

use crate::harness::office::{self, NewResource, PageRequest, Question, UserValue, regrant};
use crate::harness::world::*;
use crate::harness::{Reply, TestApp, rounds};
use crate::naive::random::{Vocabulary, pick};

fn ticket(id: &str, attributes: Value) -> Value {
    json!({"type": "Ticket", "id": id, "attributes": attributes})
}

async fn write(api: &Api, resources: &[Value]) -> Reply {
    api.post("/resource/", json!({"resources": resources})).await
}

async fn ann_reads(api: &Api, id: &str, attributes: Value) -> Value {
    let question = json!({"user_id": "ann", "permission_name": READ, "resource_id": id, "attributes": attributes});
    api.post("/access/check", question).await.expect(200).json()["allowed"].clone()
}

#[tokio::test]
async fn a_check_takes_what_is_stored_where_the_request_gives_nothing() {
    let World { owner, app: _app } = &World::new().await;
    let both = [ticket("a/1", json!({"region": "eu", "priority": 2})), ticket("b", json!({"region": "us"}))];
    write(owner, &both).await.expect(200);
    assert_eq!(owner.read("/resource/?type=Ticket").await["resources"], json!(both));
    let cases = [
        ("a/1", json!({}), true),
        ("a/1", json!({"region": null}), true),
        ("a/1", json!({"region": "us"}), false),
        ("b", json!({}), false),
        ("b", json!({"region": "eu"}), true),
        ("unknown", json!({}), false),
    ];
    for (id, given, allowed) in cases {
        assert_eq!(ann_reads(owner, id, given.clone()).await, allowed, "{id} with {given}");
    }

    write(owner, &[ticket("a/1", json!({"priority": 3}))]).await.expect(200);
    assert_eq!(ann_reads(owner, "a/1", json!({})).await, false);
    owner.delete("/resource/Ticket/a%2F1").await.expect(204);
    owner.delete("/resource/Ticket/a%2F1").await.refused(404, "not_found");
    assert_eq!(each(&owner.read("/resource/").await["resources"], "id"), ["b"]);
    let logged = owner.read("/audit/?kind=resource.write").await["entries"].clone();
    assert_eq!(each(&logged, "summary"), ["Wrote Ticket a/1.", "Wrote 2 resources of Ticket."]);
}

#[tokio::test]
async fn one_bad_resource_writes_none() {
    let World { owner, app: _app } = &World::new().await;
    let bad = [
        (json!({"type": "Tikcet", "id": "2"}), "type", "Did you mean “Ticket”?"),
        (json!({"type": "User", "id": "2"}), "type", "not a category"),
        (ticket("1", json!({})), "id", "same type and id"),
        (ticket(" 2", json!({})), "id", "no space"),
        (ticket("2", json!({"regoin": "eu"})), "attributes.regoin", "Did you mean “region”?"),
        (ticket("2", json!({"priority": "high"})), "attributes.priority", "takes an integer"),
        (ticket("2", json!({"org_id": "globex"})), "attributes.org_id", "by itself"),
        (ticket("2", json!({"region": "é".repeat(600)})), "attributes.region", "1,024 bytes"),
    ];
    for (resource, field, cause) in bad {
        let message = write(owner, &[ticket("1", json!({})), resource]).await.invalid(&format!("resources[1].{field}"));
        assert!(message.contains(cause), "{message}");
    }
    let many = Vec::from_iter((0..1_001).map(|id| ticket(&id.to_string(), json!({"region": "eu"}))));
    write(owner, &many).await.invalid("resources");
    assert_eq!(owner.read("/resource/").await["resources"], json!([]));
    assert_eq!(write(owner, &many[1..]).await.expect(200).json(), json!({"written": 1_000}));
}

#[tokio::test]
async fn only_someone_who_reaches_every_record_writes_one() {
    let world = World::new().await;
    let (ann, writing) = (world.as_user("ann").await, allow("Access:ModifyResources"));
    write(&world.owner, &[ticket("1", json!({"region": "us"}))]).await.expect(200);
    let cases = [
        (json!([allow("Ticket:*")]), "Access:ModifyResources"),
        (json!([writing, read_in("eu"), allow(DELETE)]), READ),
        (json!([writing, allow(READ)]), DELETE),
        (json!([writing, allow("Ticket:*"), when(deny(DELETE), "region", "us")]), DELETE),
    ];
    for (grants, lacking) in cases {
        world.owner.set_grants("Agent", grants).await;
        for reply in
            [write(&ann, &[ticket("1", json!({"region": "eu"}))]).await, ann.delete("/resource/Ticket/1").await]
        {
            assert!(text(&reply.refused(403, "forbidden")["message"]).contains(lacking));
        }
    }
    world.as_user("nat").await.get("/resource/").await.refused(403, "forbidden");
    world.owner.set_grants("Agent", json!([writing, allow("Ticket:*")])).await;
    write(&ann, &[ticket("1", json!({"region": "eu"}))]).await.expect(200);
}

#[tokio::test]
async fn a_write_leaves_what_is_known_of_users_in_memory() {
    let World { owner, app } = &World::new().await;
    let ann = app.service.user(&app.boss().await, "ann").await.unwrap().user.clone();
    let statements = async || count_statements(app.caller(&ann)).await.1;
    write(owner, &[ticket("1", json!({}))]).await.expect(200);
    let [_, usual] = [statements().await, statements().await];
    let revision = async || app.database.number("SELECT revision FROM organizations").await;
    let before = revision().await;
    write(owner, &[ticket("2", json!({}))]).await.expect(200);
    assert_eq!((statements().await, revision().await), (usual, before));
}

#[tokio::test]
async fn searches_find_exactly_what_the_check_allows() {
    let app = TestApp::new().await;
    let [text, integer] = ["string", "integer"].map(|kind| json!({"type": kind}));
    app.add_permission(office::READ, json!({"folder": text, "amount": integer, "resource_id": text})).await;
    app.add_user_attribute("desk", "string").await;
    app.holder_of("ann", &[]).await;
    for (name, desk) in [("bo", "a/"), ("cy", "A/"), ("di", "é/x")] {
        app.person(name, "ann").await;
        let edit = [("desk".into(), Some(UserValue::One(desk.into())))].into();
        app.service.set_attributes(&app.boss().await, name, &edit, None).await.unwrap();
    }
    let folders = ["", "a", "a/", "a/b", "A/", "a%", "a_", "é/x", "\u{10ffff}z"].map(|text| Some(text.into()));
    let amounts = [i64::MIN, -1, 0, 9, 10, i64::MAX].map(|number| Some(office::Value::Integer(number)));
    let mut resources = Vec::new();
    for (row, folder) in folders.into_iter().chain([None]).enumerate() {
        for (column, amount) in amounts.iter().cloned().chain([None]).enumerate() {
            let attributes = [("folder".into(), folder.clone()), ("amount".into(), amount)].into();
            resources.push(NewResource { kind: "Doc".into(), id: format!("{row}-{column}"), attributes });
        }
    }
    app.service.write_resources(&app.boss().await, resources.clone()).await.unwrap();
    let texts = |texts: &[&str]| texts.iter().map(|&text| text.into()).collect();
    let vocabulary = Vocabulary {
        patterns: vec![office::READ],
        attributes: vec![
            ("folder", texts(&["", "a", "a/", "a%", "é", "\u{10ffff}", "{self_user.desk}"])),
            ("amount", [i64::MIN, -1, 9, 10, i64::MAX].map(office::Value::Integer).into()),
            ("resource_id", texts(&["1-", "2-3", "3"])),
        ],
        ordered: vec!["folder", "amount", "resource_id"],
    };
    let about = |id: Option<&String>| Question { resource_id: id.cloned(), ..office::question(office::READ, &[]) };
    let (people, mut partial) = (["ann", "bo", "cy", "di"], 0);
    for seed in 0..rounds(60) as u64 {
        let rng = &mut Rng::with_seed(seed);
        let grants = vocabulary.clone().narrowed(rng).storable_role(rng);
        app.service.modify_role(&app.boss().await, "ann", regrant(&grants)).await.unwrap();
        let (caller, user, service) = (&app.boss().await, pick(rng, &people), &app.service);
        let allows = async |user, id| service.check(caller, Some(user), &about(Some(id)), false).await.unwrap().allowed;
        let (mut allowed, mut found, mut has_more) = (Vec::new(), Vec::<String>::new(), true);
        for each in &resources {
            allowed.extend(allows(user, &each.id).await.then(|| each.id.clone()));
        }
        while has_more {
            let from = (found.last().map_or("", String::as_str), 25);
            let page = service.reached_resources(caller, Some(user), &about(None), from, false).await.unwrap();
            has_more = page.has_more;
            found.extend(page.items.into_iter().map(|each| each.id));
        }
        assert_eq!(found, allowed, "seed {seed}: {user} with {grants:?}");
        partial += usize::from((1..resources.len()).contains(&allowed.len()));

        let id = &rng.choice(&resources).unwrap().id;
        let listed = service.who(caller, &about(Some(id)), PageRequest::first(10)).await.unwrap().users.items;
        let listed = BTreeSet::from_iter(listed.iter().map(|user| user.id.as_str()));
        for user in people {
            assert_eq!(listed.contains(user), allows(user, id).await, "seed {seed}: {user} on {id} with {grants:?}");
        }
    }
    assert!(partial > rounds(20), "only {partial} roles allowed some resources and not others");
}
